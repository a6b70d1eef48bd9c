"""`demand.sur`: the fit, its tests and its tables."""

from collections.abc import Callable
from functools import partial
from itertools import compress

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output, grid, keyed, stack
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import HypothesisTest, run_tests, tabulate_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.linear import column_norms
from services.models.demand import reporting
from services.models.demand.estimator import Fit, fit_system, residual_covariance
from services.models.demand.restrictions import Restrictions
from services.models.demand.sur.equations import Equations, read_equations
from services.models.demand.sur.spec import SurSpec


def estimate(data: Data, spec: SurSpec, context: Context) -> Output:
    """Fit a system of regressions under linear restrictions."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    equations = read_equations(sample, spec)
    system, names = equations.system, equations.names
    reporting.check_clusters(system.clusters, context)
    reporting.check_size(len(system.names), system.clusters, context)
    imposed = Restrictions(len(system.names), equations.read(spec.restrictions))
    fit = fit_system(system, imposed, spec, spec.method)
    context.progress(0.5)
    _warn_of_null_errors(fit, names, context)
    covariance = residual_covariance(system, fit.coefficients) * np.outer(~fit.exact, ~fit.exact)
    return Output(
        reporting.summarize(fit, context) | {"n_equations": len(names)} | window.dates(sample.used),
        {
            "coefficients": stack(
                keyed(_coefficients(fit, i), equation=name) for i, name in enumerate(names)
            ),
            "tests": tabulate_tests(run_tests(_tests(fit, equations, spec), context)),
            "equations": _equations(fit, equations),
            "residual_covariance": grid(equation=names, other=names)
            | {
                "covariance": covariance.ravel(),
                "correlation": reporting.correlations(covariance).ravel(),
            },
        },
        kept=_kept(fit),
    )


def _kept(fit: Fit) -> Arrays:
    equations, terms = zip(*fit.system.names, strict=True)
    kept = keep_estimates(fit.estimates(terms, fit.coefficients, fit.slopes), equation=equations)
    if fit.spec.small_sample:  # Each equation has a t distribution of its own.
        kept["coefficient_df"] = fit.df[fit.system.equation].astype(float)
    return kept


def _warn_of_null_errors(fit: Fit, names: list[str], context: Context) -> None:
    if fit.exact.any():
        detail = Message(
            "The regressors fit {equations:quoted} exactly, so the errors and tests there are "
            "null. Check that the outcome varies and is not made from the regressors.",
            equations=compress(names, fit.exact),
        )
        context.warn("perfect_fit", detail)
    vanished = np.isnan(fit.coefficient_variances) & ~fit.exact[fit.system.equation]
    if vanished.any():
        detail = Message(
            "A single row or cluster decides each of {terms:quoted}, so its error is null.",
            terms=(f"{name}:{term}" for name, term in compress(fit.system.names, vanished)),
        )
        context.warn("single_cluster_group" if fit.spec.cluster else "perfect_fit", detail)


def _coefficients(fit: Fit, equation: int) -> Columns:
    own = np.flatnonzero(fit.system.equation == equation)
    terms: Columns = {"term": [fit.system.names[position][1] for position in own.tolist()]}
    variances = fit.coefficient_variances[own]
    return terms | reporting.estimate_columns(fit.coefficients[own], variances, fit, equation)


def _equations(fit: Fit, equations: Equations) -> Columns:
    system = fit.system
    table = reporting.equation_table(
        equations.names,
        ssr=column_norms(system.reduced_residuals(fit.coefficients)) ** 2,
        variation=equations.variation,
        divisor=fit.df if fit.spec.small_sample else system.n_obs,
    )
    if equations.order is not None:
        residuals = system.residuals(fit.coefficients) * ~fit.exact
        table |= reporting.durbin_watson(residuals[equations.order])
    return table


def _tests(
    fit: Fit, equations: Equations, spec: SurSpec
) -> dict[str, Callable[[], HypothesisTest]]:
    free = partial(fit_system, fit.system, Restrictions(fit.imposed.size), spec)
    ols = reporting.for_testing(partial(free, "ols"))
    unrestricted = reporting.for_testing(partial(free, spec.method))
    tests = {"diagonal_covariance": lambda: reporting.diagonal_covariance(ols())}
    if spec.restrictions:
        null = Message("The imposed restrictions hold.")
        tests["restrictions"] = lambda: unrestricted().wald(fit.imposed.equalities, null)
        if spec.iterate and spec.method == "sur":
            tests["restrictions_lr"] = lambda: fit.likelihood_ratio(unrestricted(), null)
    return tests | {
        name: partial(fit.wald, equations.read(texts), Message("{text}", text="; ".join(texts)))
        for name, texts in spec.hypotheses.items()
    }
