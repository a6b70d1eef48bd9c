"""The catalogue entry of `welfare.multidimensional_gini`."""

from functools import partial

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.welfare import entries
from services.models.welfare.multidimensional_gini.report import REPORT
from services.models.welfare.multidimensional_gini.spec import MultidimensionalGiniSpec

_WHEN = {"time": "The period, if there is `time`."}
_MEASURE = {"measure": "`gini_multidimensional`, `gini_total` (of the sum) or `eigenvalue_share`."}

MODEL = Model(
    name="welfare.multidimensional_gini",
    title="Multidimensional Gini",
    description="Banerjee's index of the inequality of several attributes together, whose weights "
    "come from the data, beside the Gini of their sum, by period and group.",
    spec=MultidimensionalGiniSpec,
    example=partial(
        entries.simulated_survey,
        variables=["food", "housing", "other"],
        equivalence_scale="per_capita",
        bootstrap=50,
        **entries.SAMPLED,
    ),
    report=REPORT,
    roles=entries.ROLES,
    summary=entries.headline(
        gini_multidimensional="The whole sample's index, in the last period.",
        gini_total="Its Gini of the attributes' sum.",
    )
    | entries.DESIGN
    | vocabulary.SAMPLE_DATES,
    tables={
        "measures": TableInfo(
            title="Inequality", keys=_WHEN | entries.GROUP | _MEASURE, columns=entries.MEASURED
        ),
        "variables": TableInfo(
            title="Attributes",
            keys=_WHEN | entries.GROUP | {"variable": "A term."},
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
            keys=_WHEN | entries.GROUP | {"measure": "The Gini whose curve it is."} | entries.SLICE,
            columns=entries.CURVE,
        ),
        "trends": TableInfo(
            title="Trends",
            keys=entries.GROUP | _MEASURE,
            columns={
                "slope": "Of the estimate on a numeric `time`, for each `time_step`, by "
                "unweighted least squares."
            },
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
        "bound_outside_data",
        **entries.DESIGN_WARNINGS,
        eigenvalue_tied="The top eigenvalue is repeated, so the weights and the index are null.",
        variable_absent="A variable is 0 throughout a group, whose index is null.",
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
        *entries.CONVENTIONS[1:],
    ],
    references=[
        "Banerjee (2010), A multidimensional Gini index, Mathematical Social Sciences 60.",
        "Abounoori and Roozitalab (2023), Tahghighat-e Eghtesadi 58(1), 1-24.",
    ],
)
