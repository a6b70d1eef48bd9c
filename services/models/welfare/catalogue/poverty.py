"""The catalogue entries of `welfare.poverty` and `welfare.mpi`."""

from functools import partial

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Estimates, Lines
from schemas.specs.welfare.mpi import MpiSpec
from schemas.specs.welfare.poverty import PovertySpec
from services.models.core import vocabulary
from services.models.core.entry import Model
from services.models.welfare.catalogue import common


def _measure_tables(keys: dict[str, str]) -> dict[str, TableInfo]:
    shares = {
        "n_poor": "The poor among those rows.",
        "population_share": "The group's share of the population.",
        "contribution": "Its share of the whole sample's measure.",
    }
    test = {
        name: vocabulary.INFERENCE[name]
        for name in ("estimate", "std_error", "statistic", "p_value")
    }
    return {
        "measures": TableInfo(
            title="Poverty", keys=common.GROUP | keys, columns=common.MEASURED | shares
        ),
        "differences": TableInfo(
            title="Differences between groups",
            keys=common.GROUP | keys,
            columns={"reference": "The column's first group, which is subtracted."} | test,
        ),
    }


POVERTY = Model(
    name="welfare.poverty",
    title="Poverty by income or spending",
    description="The headcount, gap and severity of Foster, Greer and Thorbecke, and the Watts "
    "index, against an absolute, relative or calorie line, by group and with the errors of the "
    "survey's design.",
    spec=PovertySpec,
    estimator="services.models.welfare.poverty:estimate",
    example=partial(
        common.simulated_survey, **common.SPENDING, line={"method": "relative"}, **common.SAMPLED
    ),
    roles=common.ROLES,
    summary=common.DESIGN | common.LINE,
    tables=_measure_tables({"measure": "`headcount`, `gap`, `severity` or `watts`."}),
    figures=[
        Estimates(
            title="Poverty by group", table="measures", label=["by", "group"], facets=["measure"]
        )
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        single_cluster_stratum=common.LONE_CLUSTER,
        nonpositive_excluded="The Watts index leaves out rows with y at or below 0.",
        line_treated_as_fixed="The linearized errors take a calorie line as known.",
    ),
    conventions=[
        "Poor means strictly below the line. The gap of a negative y is not capped at 1.",
        "An estimated line comes from the whole sample and serves every group. The errors allow "
        "for a relative line being estimated, through a Gaussian kernel density with Silverman's "
        "bandwidth; R's `convey` uses another bandwidth.",
        common.QUANTILE,
        *common.CONVENTIONS,
    ],
    references=[
        "Foster, Greer and Thorbecke (1984), A class of decomposable poverty measures, "
        "Econometrica 52.",
        "Greer and Thorbecke (1986), A methodology for measuring food poverty applied to Kenya, "
        "Journal of Development Economics 24.",
        common.RAO_WU,
    ],
)

_CUTOFF = {"cutoff": "As it was typed."}
_CONTRIBUTION = {
    "contribution": "Its share of `mpi`; null where nobody is poor.",
    "contribution_std_error": "That share's standard error.",
}
_INDICATORS = [
    {"name": "schooling", "deprived": "schooling < 6", "dimension": "education"},
    {"name": "food", "deprived": "food/members < 50", "dimension": "health"},
    {"name": "water", "deprived": "piped_water == 0", "dimension": "home"},
    {"name": "housing", "deprived": "housing/members < 40", "dimension": "home"},
]

MPI = Model(
    name="welfare.mpi",
    title="Multidimensional poverty",
    description="Alkire and Foster's count of who is deprived in several respects at once, with "
    "nested weights, several cutoffs, and what each indicator, dimension and group contributes.",
    spec=MpiSpec,
    estimator="services.models.welfare.mpi.model:estimate",
    example=partial(
        common.simulated_survey,
        indicators=_INDICATORS,
        cutoffs=["1/6", "1/3", "1/2"],
        **common.SAMPLED,
    ),
    roles=common.ROLES,
    summary=common.DESIGN,
    tables=_measure_tables(
        _CUTOFF | {"measure": "`headcount` (H), `intensity` (A) or `mpi` (H A)."}
    )
    | {
        "indicators": TableInfo(
            title="Indicators",
            keys=common.GROUP | _CUTOFF | {"indicator": "Its name."},
            columns={
                "dimension": "Its dimension.",
                "weight": "Its final weight.",
                "uncensored_headcount": "The share of people deprived in it.",
                "censored_headcount": "The share who are both poor and deprived in it.",
                "censored_headcount_std_error": "That share's standard error.",
            }
            | _CONTRIBUTION,
        ),
        "dimensions": TableInfo(
            title="Dimensions",
            keys=common.GROUP | _CUTOFF | {"dimension": "Its name."},
            columns={"weight": "Its weight."} | _CONTRIBUTION,
        ),
        "cutoff_curve": TableInfo(
            title="The whole sample at every cutoff",
            keys={"cutoff": "From 0.05 to 1, whatever `cutoffs` says."},
            columns={"headcount": "H.", "intensity": "A; null if nobody is poor.", "mpi": "H A."},
        ),
    },
    figures=[
        Estimates(
            title="The index by group",
            table="measures",
            where={"measure": ["mpi"]},
            label=["by", "group"],
            series=["cutoff"],
        ),
        Bars(
            title="Contributions by indicator and group",
            table="indicators",
            x="group",
            y=["contribution"],
            series=["indicator"],
            facets=["cutoff", "by"],
            stacked=True,
        ),
        Lines(
            title="Poverty against the cutoff",
            table="cutoff_curve",
            x="cutoff",
            y=["headcount", "intensity", "mpi"],
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        single_cluster_stratum=common.LONE_CLUSTER,
        nobody_poor="Nobody in a group is poor, so its intensity and contributions are null.",
        weight_unused="An indicator has a `weight`, but is alone in its dimension.",
    ),
    conventions=[
        "Poor means a score at or above the cutoff. 0.33 is not 1/3, so type the fraction as text.",
        "A row that lacks any indicator for which it is eligible is dropped.",
        "`classical` uses the formulas of Shiri et al. (2023) as printed, which divide the "
        "variance of `mpi` and `intensity` by m - 1 twice. With one poor row, intensity has no "
        "error.",
        *common.CONVENTIONS,
    ],
    references=[
        "Alkire and Foster (2011), Counting and multidimensional poverty measurement, Journal of "
        "Public Economics 95.",
        "Shiri, Torabi Kahlan, Kalhori Nadrabadi, Aliakbari Saba and Amini (2023), The Economic "
        "Research (Sustainable Growth and Development) 23(1).",
    ],
)
