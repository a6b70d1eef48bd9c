"""`micro.quantile`: from a table and a spec to a labelled result."""

from functools import partial

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.design import report_dropped_terms
from services.models.core.data.magnitudes import require_variation
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import equation_of
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.micro.design import Design, without_constant
from services.models.micro.quantile.covariance import bread, joint_factor
from services.models.micro.quantile.solver import check_loss, fit_quantile
from services.models.micro.quantile.spec import QuantileSpec

_FEWEST_BEYOND = 5


def estimate(data: Data, spec: QuantileSpec, context: Context) -> Output:
    """Fit each quantile of y."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    sample.require([spec.y, *spec.x])
    dropped_rows = sample.report()
    design, y, quantiles = Design.of(sample, spec.x), sample.values(spec.y), spec.quantiles
    require_variation(y, spec.y)
    x, k = design.white, len(design.terms)
    context.require("max_dummies", k * len(quantiles), "coefficients")
    mean_slopes = x.T @ y / len(y)
    is_perfect = check_perfect_fit(y - x @ mean_slopes, y, spec.y, context)
    noise = 1e-9 * np.median(np.abs(y - np.median(y))) + 1e-13 * np.abs(y).max()
    slopes, breads, losses = [], [], []
    for number, quantile in enumerate(quantiles, start=1):
        white = mean_slopes if is_perfect else fit_quantile(x, y, quantile)
        residuals = y - x @ white
        slopes.append(design.basis @ white)
        breads.append(design.basis @ bread(x, residuals, quantile, np.inf if is_perfect else noise))
        losses.append(check_loss(residuals, quantile))
        context.progress(number / len(quantiles))
    if not is_perfect:
        _warn_of_errors(quantiles, breads, len(y), context)
    factor = joint_factor(breads, quantiles, len(y))
    estimates = Estimates.from_factor(design.names * len(quantiles), np.concatenate(slopes), factor)
    keys = [quantile for quantile in quantiles for _ in range(k)]
    tests = {"equal_slopes": partial(_equal_slopes, estimates, k)}
    can_compare = len(quantiles) > 1 and k > 1
    results = run_tests(tests if can_compare else {}, context, perfect_fit=is_perfect)
    tables = {
        "coefficients": {"quantile": keys} | estimates.table(spec.confidence),
        "fits": _fits(y, quantiles, np.array(losses)),
        "tests": tabulate_tests(results),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(design.dropped, context),
    }
    equation = equation_of(
        sample,
        spec,
        y=spec.y,
        x=without_constant(spec.x),
        variants=list(map(str, quantiles)),
        unique=not design.dropped,
    )
    kept = keep_estimates(estimates, quantile=keys) | equation.kept()
    return Output({"n_obs": len(y)} | window.dates(sample.used), tables, kept=kept)


def _warn_of_errors(quantiles: list[float], breads: list[Floats], n: int, context: Context) -> None:
    if tied := [q for q, own in zip(quantiles, breads, strict=True) if np.isnan(own).any()]:
        detail = Message(
            "At the quantiles {quantiles} too many residuals are tied to estimate their density, "
            "so there are no standard errors. The outcome should be continuous.",
            quantiles=tied,
        )
        context.warn("tied_residuals", detail)
    if extreme := [q for q in quantiles if n * min(q, 1 - q) < _FEWEST_BEYOND]:
        detail = Message(
            "Fewer than 5 rows lie beyond the quantiles {quantiles}, so their standard errors "
            "cannot be trusted.",
            quantiles=extreme,
        )
        context.warn("few_observations", detail)


def _fits(y: Floats, quantiles: list[float], losses: Floats) -> Columns:
    constants = np.quantile(y, quantiles, method="inverted_cdf")
    plain = [check_loss(y - value, q) for value, q in zip(constants, quantiles, strict=True)]
    return {"quantile": quantiles, "loss": losses, "pseudo_r_squared": 1 - losses / plain}


def _equal_slopes(estimates: Estimates, k: int) -> HypothesisTest:
    count = len(estimates.values) // k
    contrasts = np.kron(np.diff(np.eye(count), axis=0), np.eye(k)[1:]).astype(float)
    statistic = estimates.restriction_wald(contrasts @ estimates.values, contrasts)
    null = Message("The slopes are the same at every quantile")
    return chi_square_test(statistic, len(contrasts), null)
