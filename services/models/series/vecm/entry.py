"""The catalogue entry of `series.vecm`."""

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series.vecm.report import REPORT
from services.models.series.vecm.spec import VecmSpec

_RELATION = {"relation": "`ec1`, `ec2` and so on."}
_TERM = {"term": "A variable, or the restricted `const` or `trend`."}
_HORIZON = {"horizon": "0 is impact."}
_BETA = TableInfo(
    title="Cointegrating vectors", keys=_RELATION | _TERM, columns=vocabulary.ESTIMATE
)
_PRINTED = {
    "beta": "a row for each variable, and the columns `ec1`, `ec2` and so on",
    "coefficients": "the rows `ec1`.. and `lag(diff(<variable>), j)`, and a column a variable",
    "residual_covariance": "a row and a column for each variable",
}

MODEL = Model(
    name="series.vecm",
    title="Vector error correction",
    description="Johansen's tests and estimates in five deterministic cases, with restrictions "
    "on alpha and beta, responses with bands, forecasts and policy simulations. It also traces a "
    "system from the estimates that a study prints.",
    spec=VecmSpec,
    example=lambda: entries.example(
        variables=["log(consumption)", "log(income)"], lags=2, rank=1, forecast=8, bootstrap=200
    ),
    roles={
        "main": entries.SERIES.model_copy(update={"required": False}),
        **{
            role: Role(
                description=f"Printed estimates, in place of `main`: {form}.", required=False
            )
            for role, form in _PRINTED.items()
        },
    },
    summary={
        "n_obs": "T, the rows fitted.",
        **vocabulary.SAMPLE_DATES,
        "lags": "The order in levels.",
        "difference_lags": "The lagged differences, one fewer.",
        "rank": "The number of relations.",
        **entries.CRITERIA,
        "p_value_source": "Where the distributions of the rank tests come from.",
        "converged": "Under restrictions, whether the gradient vanishes at the best of 41 starts.",
    },
    tables={
        "rank_test": TableInfo(
            title="Tests of the rank",
            keys={"rank": "The rank under the null."},
            columns={
                "eigenvalue": "Number `rank` + 1.",
                "trace": "The statistic against full rank.",
                "trace_p_value": "Its asymptotic p-value.",
                "trace_critical_5": "Its critical value at 5%.",
                "max_eigenvalue": "The statistic against one relation more.",
                "max_eigenvalue_p_value": "Its asymptotic p-value.",
                "max_eigenvalue_critical_5": "Its critical value at 5%.",
                "trace_corrected": "`trace` times (T - K lags)/T, for short samples.",
                "log_likelihood": "At this rank.",
            },
        ),
        "cointegrating_vector": _BETA,
        "cointegrating_vector_by_rank": vocabulary.extend(
            _BETA, keys={"rank": "From 1 to K - 1."}
        ).model_copy(update={"title": "Unrestricted vectors at each rank"}),
        "relations": TableInfo(
            title="The relations over time",
            keys=_RELATION | entries.TIME,
            columns={"value": "beta' y in that period.", "centred_value": "Less its mean."},
        ),
        "pi": TableInfo(
            title="Long-run matrix",
            keys=entries.EQUATION | _TERM,
            columns={"estimate": "The cell of alpha beta'."},
        ),
        "weak_exogeneity": TableInfo(
            title="Likelihood ratios for a zero row of the unrestricted alpha",
            keys=entries.VARIABLE,
            columns=vocabulary.TEST,
        ),
        **entries.SYSTEM_TABLES,
        "persistence": TableInfo(
            title="Persistence profiles",
            keys=_RELATION | _HORIZON,
            columns={"value": "The variance of the relation's response to all shocks, 1 at first."},
        ),
        "policy_response": TableInfo(
            title="Responses to the instruments",
            keys={"instrument": "What is raised for good.", "response": "What responds."}
            | _HORIZON,
            columns={"value": "The change in its level, while the other instruments stay put."},
        ),
        "simulation": TableInfo(
            title="Dynamic simulation",
            keys=entries.VARIABLE | entries.TIME,
            columns={
                "actual": "As observed.",
                "simulated": "Without errors, given the instruments.",
            },
        ),
    },
    report=REPORT,
    figures=[
        Lines(
            title="Cointegrating relations",
            table="relations",
            x="time",
            y=["centred_value"],
            facets=["relation"],
            baseline=0,
        ),
        *entries.SYSTEM_FIGURES,
        Lines(
            title="Persistence profiles",
            table="persistence",
            x="horizon",
            y=["value"],
            series=["relation"],
        ),
        Lines(
            title="Responses to the instruments",
            table="policy_response",
            x="horizon",
            y=["value"],
            series=["instrument"],
            facets=["response"],
            baseline=0,
            prominence=3,
        ),
        Lines(
            title="Dynamic simulation",
            table="simulation",
            x="time",
            y=["actual", "simulated"],
            facets=["variable"],
        ),
    ],
    warnings=entries.SYSTEM_WARNINGS
    | {
        "unstable_dynamics": "Beyond the K - r unit roots, a root has modulus 1 or more.",
        "critical_values_ignore_x": "The rank tests assume that there is no `x`.",
        "rank_tests_disagree": "The trace and maximum-eigenvalue tests choose different ranks.",
        "beta_not_identified": "The restrictions do not tell the relations apart.",
    },
    conventions=[
        "`lags` is the order in levels, as in Stata, gretl and R's `urca`. EViews and statsmodels "
        "count lagged differences, which is `difference_lags`.",
        "The rank tests use Doornik's p-values, as in gretl, close to EViews'. Stata prints "
        "Osterwald-Lenum's older table. Under `constant` and `trend` they assume that the data "
        "have the linear or quadratic trend which the term allows.",
        "The top r by r block of beta is I, or that of the first r variables for which it is "
        "regular. If restrictions have a value or differ by relation, each relation keeps the "
        "scale that they give it, or else has 1 in its first non-zero cell.",
        "The residual covariance has the divisor T, and so have beta's errors; gretl's are larger "
        "by a degrees-of-freedom factor. Other errors take beta as known and use T - m, where m "
        "counts the relations. The criteria count K m coefficients.",
        "The terms `ec1`.. of `coefficients` hold alpha. The restricted trend is dated t - 1. "
        "`granger` tests the lagged differences only.",
        "Responses are of levels, and need not fade. Each draw keeps the rank and the restrictions "
        "and estimates beta again. Printed estimates give no bands.",
        "An instrument acts only through lags, so other variables start at 0. Equal steps in logs "
        "are not equal sums of money. In an identity, whatever is written like a variable takes "
        "its simulated values; identities are applied in their order, after the equations.",
        *entries.SYSTEM_CONVENTIONS,
    ],
    references=[
        "Doornik (1998), Approximations to the asymptotic distributions of cointegration tests, "
        "Journal of Economic Surveys 12.",
        "Johansen (1995), Likelihood-Based Inference in Cointegrated Vector Autoregressive Models, "
        "Oxford University Press.",
        entries.LUTKEPOHL,
        entries.PESARAN_SHIN,
    ],
)
