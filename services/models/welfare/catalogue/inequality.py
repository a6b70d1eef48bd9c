"""The catalogue entries of `welfare.inequality` and `welfare.multidimensional_gini`."""

from functools import partial

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Estimates, Lines
from schemas.specs.welfare.inequality import InequalitySpec
from schemas.specs.welfare.multidimensional_gini import MultidimensionalGiniSpec
from services.models.core import vocabulary
from services.models.core.entry import Model
from services.models.welfare.catalogue import common

_SLICE = {"quantile": "A slice of the population; 1 is the poorest."}
_CURVE = {
    "population_share": "The share of the population in it and the poorer slices.",
    "cumulative_share": "Their share of the total.",
}

INEQUALITY = Model(
    name="welfare.inequality",
    title="Inequality",
    description="The Gini, entropy and Atkinson indices, ratios of shares and of quantiles, and "
    "Lorenz curves, by group, with decompositions and the errors of the survey's design.",
    spec=InequalitySpec,
    estimator="services.models.welfare.inequality:estimate",
    example=partial(common.simulated_survey, **common.SPENDING, **common.SAMPLED),
    roles=common.ROLES,
    summary=common.DESIGN,
    tables={
        "measures": TableInfo(
            title="Inequality",
            keys=common.GROUP
            | {
                "measure": "`mean`, `median`, `gini`, `ge(a)`, `atkinson(e)`, `p90_p10`, "
                "`s80_s20` or `palma`."
            },
            columns=common.MEASURED,
        ),
        "lorenz": TableInfo(
            title="Lorenz curve",
            keys=common.GROUP | _SLICE,
            columns=_CURVE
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
            title="Lorenz curves",
            table="lorenz",
            x="population_share",
            y=["cumulative_share"],
            series=["by", "group"],
            diagonal=True,
        ),
        Estimates(
            title="Gini by group",
            table="measures",
            where={"measure": ["gini"]},
            label=["by", "group"],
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
        single_cluster_stratum=common.LONE_CLUSTER,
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
        common.QUANTILE,
        *common.CONVENTIONS,
    ],
    references=[
        "Atkinson (1970), On the measurement of inequality, Journal of Economic Theory 2.",
        "Shorrocks (1980), The class of additively decomposable inequality measures, Econometrica "
        "48.",
        common.RAO_WU,
    ],
)

_WHEN = {"time": "The period, if there is `time`."}
_MEASURE = {"measure": "`gini_multidimensional`, `gini_total` (of the sum) or `eigenvalue_share`."}

MULTIDIMENSIONAL_GINI = Model(
    name="welfare.multidimensional_gini",
    title="Multidimensional Gini",
    description="Banerjee's index of the inequality of several attributes together, whose weights "
    "come from the data, beside the Gini of their sum, by period and group.",
    spec=MultidimensionalGiniSpec,
    estimator="services.models.welfare.multidimensional_gini.model:estimate",
    example=partial(
        common.simulated_survey,
        variables=["food", "housing", "other"],
        equivalence_scale="per_capita",
        bootstrap=50,
        **common.SAMPLED,
    ),
    roles=common.ROLES,
    summary=common.DESIGN,
    tables={
        "measures": TableInfo(
            title="Inequality", keys=_WHEN | common.GROUP | _MEASURE, columns=common.MEASURED
        ),
        "variables": TableInfo(
            title="Attributes",
            keys=_WHEN | common.GROUP | {"variable": "A term."},
            columns={
                "mean": "Its weighted mean.",
                "weight": "Its weight in the score.",
                "gini": "Its own Gini.",
                "concentration": "Its concentration index, with people ranked by the score.",
                "contribution": "Its share of the index.",
            },
        ),
        "correlations": TableInfo(
            title="Correlations",
            keys=_WHEN | {"variable": "A term.", "other": "A later one."},
            columns={"correlation": "Pearson's, weighted.", "p_value": "By t on the rows less 2."},
        ),
        "lorenz": TableInfo(
            title="Lorenz curves",
            keys=_WHEN | common.GROUP | {"measure": "The Gini whose curve it is."} | _SLICE,
            columns=_CURVE,
        ),
        "trends": TableInfo(
            title="Trends",
            keys=common.GROUP | _MEASURE,
            columns={"slope": "Of the estimate on a numeric `time`, by unweighted least squares."},
        ),
    },
    figures=[
        Lines(
            title="Lorenz curves",
            table="lorenz",
            where={"by": ["all"]},
            x="population_share",
            y=["cumulative_share"],
            series=["time"],
            facets=["measure"],
            diagonal=True,
        )
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        single_cluster_stratum=common.LONE_CLUSTER,
        eigenvalue_tied="The top eigenvalue is repeated, so the weights and the index are null.",
        variable_absent="A variable or the weight is 0 throughout a group, whose index is null.",
        nonpositive_correlation="Two variables do not rise together, and the index can mislead.",
        dominant_variable="One of three or more variables has over half the weight.",
    ),
    conventions=[
        "Each variable is divided by its mean. The weights are the leading eigenvector of the "
        "uncentred second moments, scaled to sum to 1, and the index is the Gini of the weighted "
        "sum.",
        "A rare variable with a heavy tail can take over the weights; `winsorize` guards against "
        "that.",
        "Errors come by `bootstrap` only, which finds the weights and ranks the scores afresh in "
        "each resample. The index has no small-sample factor.",
        common.CONVENTIONS[1],
    ],
    references=[
        "Banerjee (2010), A multidimensional Gini index, Mathematical Social Sciences 60.",
        "Abounoori and Roozitalab (2023), Tahghighat-e Eghtesadi 58(1), 1-24.",
    ],
)
