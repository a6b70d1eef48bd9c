"""What the entries of `dsge.solve` and `dsge.estimate` share."""

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Figure, Lines
from services.models.core.contract import vocabulary

_SCENARIO = {"scenario": "The experiment; `run_1`, `run_2`, ... for several runs."}
_VARIABLE = {"variable": "A variable of the model."}
_SHOCK = {"shock": "A shock of the model."}


def table(title: str, keys: dict[str, str], **columns: str) -> TableInfo:
    """A table with the key `scenario` in front."""
    return TableInfo(title=title, keys=_SCENARIO | keys, columns=columns)


SUMMARY = {
    "n_variables": "The variables, as declared.",
    "n_shocks": "The shocks, as declared.",
    "order": "The order of `policy`, `irf` and `moments`, which is always 1.",
    "horizon": "The last horizon of the responses.",
    "hp_lambda": "The filter behind the moments; null if there is none.",
    "loglinear": "Whether deviations are in logs.",
    **vocabulary.SAMPLE_DATES,
}

TABLES = {
    "steady_state": table("Steady state", _VARIABLE, value="In levels, also under `loglinear`."),
    "parameters": table(
        "Parameters",
        {"parameter": "A declared parameter."},
        value="Its value once `steady_state_model` has run; null if it has none.",
    ),
    "shocks": table(
        "Shocks",
        _SHOCK,
        std_dev="In the model's units: 0.01 is one per cent only of a variable in logs.",
        position="Its place in `varexo`, which orders the Cholesky factor.",
    ),
    "determinacy": table(
        "Blanchard-Kahn conditions",
        {},
        verdict="`determinate`; else `indeterminate`, `no_stable_solution`, `rank_condition` or "
        "`no_steady_state`.",
        n_unstable="The roots of modulus above 1 + 1e-6, infinite ones included.",
        n_forward="The variables with a lead, counting one for each period of a long lead.",
        forward_variables="Their names.",
        largest_stable_root="The largest modulus among the other roots.",
    ),
    "eigenvalues": table(
        "Eigenvalues",
        {"side": "`stable` or `unstable`.", "rank": "1 is nearest the unit circle."},
        modulus="Its absolute value. Zero and infinite roots are left out.",
        real="Its real part.",
        imaginary="Its imaginary part. A complex pair takes two ranks.",
    ),
    "policy": table(
        "Policy rules",
        _VARIABLE | {"term": "A state such as `k(-1)`, a shock `e` or a past shock `e(-3)`."},
        coefficient="The variable's deviation for a unit of the term.",
    ),
    "irf": table(
        vocabulary.IRF.title,
        vocabulary.IRF.keys,
        value="The deviation from the steady state after a shock of one standard deviation.",
        value_pct="In per cent of the steady state, and null where that is 0; 100 times `value` "
        "under `loglinear`.",
    ),
    "fevd": vocabulary.extend(vocabulary.FEVD, keys=_SCENARIO),
    "moments": table(
        "Theoretical moments",
        _VARIABLE,
        mean="The steady state, in levels.",
        std_dev="The standard deviation; null if a unit root drives it and there is no filter.",
        variance="Its square.",
        autocorrelation="At lag 1.",
        **{f"autocorrelation_{lag}": f"At lag {lag}." for lag in range(2, 6)},
    ),
    "correlations": table(
        "Theoretical correlations",
        _VARIABLE | {"other": "Another, or the same."},
        correlation="In the same period; null for a constant.",
    ),
    "variance_decomposition": table(
        "Variance decomposition",
        _VARIABLE | _SHOCK,
        share="The shock's share of the variance in `moments`, from 0 to 1.",
    ),
}

FIGURES: list[Figure] = [
    Lines(
        title="Impulse responses",
        table="irf",
        x="horizon",
        y=["value"],
        facets=["response", "shock"],
        series=["scenario"],
        baseline=0,
    ),
    Bars(
        title="Variance decomposition",
        table="variance_decomposition",
        x="variable",
        y=["share"],
        series=["shock"],
        facets=["scenario"],
        stacked=True,
    ),
]

SAMPLE_WARNINGS = vocabulary.warnings("rows_dropped", "bound_outside_data", "ragged_edge")
WARNINGS = SAMPLE_WARNINGS | vocabulary.warnings(
    first_order_only="A higher order is asked for, but `policy`, `irf` and `moments` are of first.",
    correlated_shocks="Responses and decompositions depend on the order of `varexo`.",
    unit_root="Some variables never return to their steady state, and have no unfiltered moments.",
    option_ignored="An option of the file's command has no effect; the detail names it.",
    statement_skipped="MATLAB code or another Dynare command was not run; the detail cites lines.",
    statement_may_matter="A line that could change the numbers was not carried out as written.",
    kink_at_steady_state="A `max` or `min` is at a tie, and has its second argument's slopes.",
    steady_state_unchecked="After `steady(nocheck)`, the given steady state leaves residuals.",
    steady_state_free="The static equations leave a variable free, so the guesses decide it.",
)

SEARCH_WARNINGS = vocabulary.warnings(
    "parameter_at_bound",
    "not_converged",
    hessian_not_definite="The Hessian is not negative definite, so there are no standard errors.",
)
TIME = {"time": "The period as the data have it, or the number of the row from 1."}

BLANCHARD_KAHN = (
    "Blanchard and Kahn (1980), The solution of linear difference models under rational "
    "expectations, Econometrica 48."
)
KLEIN = (
    "Klein (2000), Using the generalized Schur form to solve a multivariate linear rational "
    "expectations model, Journal of Economic Dynamics and Control 24."
)
