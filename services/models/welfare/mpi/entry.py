"""The catalogue entry of `welfare.mpi`."""

from functools import partial

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Estimates, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.welfare import entries
from services.models.welfare.mpi.report import REPORT
from services.models.welfare.mpi.spec import MpiSpec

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

MODEL = Model(
    name="welfare.mpi",
    title="Multidimensional poverty",
    description="Alkire and Foster's count of who is deprived in several respects at once, with "
    "nested weights, several cutoffs, and what each indicator, dimension and group contributes.",
    spec=MpiSpec,
    example=partial(
        entries.simulated_survey,
        indicators=_INDICATORS,
        cutoffs=["1/6", "1/3", "1/2"],
        **entries.SAMPLED,
    ),
    report=REPORT,
    roles=entries.ROLES,
    summary={"cutoff": "The one of `cutoffs` nearest 1/3, at which the next figures stand."}
    | entries.headline(headcount="The whole sample's H.", intensity="Its A.", mpi="Its H A.")
    | entries.DESIGN,
    tables=entries.measure_tables(
        _CUTOFF | {"measure": "`headcount` (H), `intensity` (A) or `mpi` (H A)."}
    )
    | {
        "indicators": TableInfo(
            title="Indicators",
            keys=entries.GROUP | _CUTOFF | {"indicator": "Its name."},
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
            keys=entries.GROUP | _CUTOFF | {"dimension": "Its name."},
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
            title="The index by group, at each cutoff",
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
        "test_skipped",
        **entries.DESIGN_WARNINGS,
        nobody_poor="Nobody in a group is poor, so its intensity and contributions are null.",
        weight_unused="An indicator has a `weight`, but is alone in its dimension.",
    ),
    conventions=[
        "Poor means a score at or above the cutoff. 0.33 is not 1/3, so type the fraction as text.",
        "A row that lacks any indicator for which it is eligible is dropped.",
        "`classical` uses the formulas of Shiri et al. (2023) as printed, which divide the "
        "variance of `mpi` and `intensity` by m - 1 twice. With one poor row, intensity has no "
        "error. The errors in the other tables follow the design.",
        *entries.CONVENTIONS,
    ],
    references=[
        "Alkire and Foster (2011), Counting and multidimensional poverty measurement, Journal of "
        "Public Economics 95.",
        "Shiri, Torabi Kahlan, Kalhori Nadrabadi, Aliakbari Saba and Amini (2023), The Economic "
        "Research (Sustainable Growth and Development) 23(1).",
    ],
)
