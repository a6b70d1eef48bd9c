"""The catalogue entry of `welfare.inequality`."""

from functools import partial

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Estimates, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.welfare import entries
from services.models.welfare.inequality.report import REPORT
from services.models.welfare.inequality.spec import InequalitySpec

MODEL = Model(
    name="welfare.inequality",
    title="Inequality",
    description="The Gini, entropy and Atkinson indices, ratios of shares and of quantiles, and "
    "Lorenz curves, by group, with decompositions and the errors of the survey's design.",
    spec=InequalitySpec,
    example=partial(entries.simulated_survey, **entries.SPENDING, **entries.SAMPLED),
    report=REPORT,
    roles=entries.ROLES,
    summary=entries.headline(gini="The whole sample's Gini.", mean="Its mean.") | entries.DESIGN,
    tables={
        "measures": TableInfo(
            title="Inequality",
            keys=entries.GROUP
            | {
                "measure": "`mean`, `median`, `gini`, `ge(a)`, `atkinson(e)`, `p90_p10`, "
                "`s80_s20` or `palma`."
            },
            columns=entries.MEASURED,
        ),
        "lorenz": TableInfo(
            title="Lorenz curve",
            keys=entries.GROUP | entries.SLICE,
            columns=entries.CURVE
            | {"share": "Its own share of the total.", "std_error": "Of the cumulative share."},
        ),
        "decomposition": TableInfo(
            title="Within and between groups",
            keys={"by": "The column.", "measure": "`gini` or an entropy index."},
            columns={
                "total": "The whole sample's index.",
                "within": "The weighted sum of the groups' own.",
                "between": "The index if everyone had their group's mean.",
                "overlap": "The rest, which is 0 for an entropy index.",
            },
        ),
    },
    figures=[
        Lines(
            title="Lorenz curve",
            table="lorenz",
            where={"by": ["all"]},
            x="population_share",
            y=["cumulative_share"],
            diagonal=True,
        ),
        Estimates(
            title="Gini by group",
            table="measures",
            where={"measure": ["gini"]},
            label=["by", "group"],
            baseline=None,
        ),
        Bars(
            title="Within and between groups",
            table="decomposition",
            x="measure",
            y=["within", "between", "overlap"],
            facets=["by"],
            stacked=True,
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        **entries.DESIGN_WARNINGS,
        nonpositive_excluded="Some indices cannot use a y of 0 or below, and left those rows out.",
    ),
    conventions=[
        "Zero and negative values stay wherever the index allows, each index taking its mean from "
        "its own rows: `ge` at or below 0 and `atkinson` from 1 need y > 0, `ge(2)` takes all "
        "rows, and the other two kinds need y >= 0. Stata's `ineqdeco` drops them for every "
        "index.",
        "No index has a small-sample factor. A ratio whose denominator is not positive is null.",
        "`s80_s20` and `palma` are ratios of shares, and split the row on a boundary. `p90_p10` "
        "is a ratio of quantiles; it and `median` have errors only by `bootstrap`.",
        entries.QUANTILE,
        *entries.CONVENTIONS,
    ],
    references=[
        "Atkinson (1970), On the measurement of inequality, Journal of Economic Theory 2.",
        "Shorrocks (1980), The class of additively decomposable inequality measures, Econometrica "
        "48.",
        entries.RAO_WU,
    ],
)
