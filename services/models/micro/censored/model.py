"""`micro.censored`: from a table and a spec to a labelled result."""

import copy
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import canonical
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.design import Sample, report_dropped_terms
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import Censoring, equation_of
from services.models.core.estimation.inference import Estimates, chi_square_test, tabulate_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.micro.censored.heckman import Heckman
from services.models.micro.censored.scaled import NormalFit
from services.models.micro.censored.spec import CensoredSpec
from services.models.micro.censored.tobit import fit_tobit
from services.models.micro.design import Design, without_constant

SIGMA = "sigma_error"


@dataclass
class _CensoredFit:
    """What a method found. `observed` is the sample of the outcome's equation."""

    observed: Sample
    design: Design
    estimates: Estimates
    equations: list[str]
    summary: dict[str, Any]
    dropped: dict[str, str]
    tests: Columns = field(default_factory=dict)


def estimate(data: Data, spec: CensoredSpec, context: Context) -> Output:
    """Fit the regression of an outcome that is not always seen."""
    window = Window(data["main"], spec, context, spec.entity)
    sample, sets = window.sample(), [spec.cluster] if spec.cluster else []
    if spec.selected:
        sample.require([spec.selected, *(spec.selection_x or [])], sets)
        sample.require([spec.y, *spec.x], among=sample.require_indicator(spec.selected))
    else:
        sample.require([spec.y, *spec.x], sets)
    dropped_rows = sample.report()
    fit = (_heckman if spec.selected else _tobit)(sample, spec, context)
    tables = {
        "coefficients": {"equation": fit.equations} | fit.estimates.table(spec.confidence),
        "tests": fit.tests,
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(fit.dropped, context),
    }
    limits = Censoring(lower=spec.left, upper=spec.right, sigma=f"error:{SIGMA}")
    equation = equation_of(
        fit.observed,
        spec,
        y=spec.y,
        x=without_constant(spec.x),
        renamed={name: f"outcome:{name}" for name in fit.design.names},
        censoring=None if spec.selected else limits,
        unique=not fit.design.dropped,
    )
    n_clusters = len(sample.groups(spec.cluster)) if spec.cluster else None
    return Output(
        {"n_obs": len(sample), "n_clusters": n_clusters} | fit.summary | window.dates(sample.used),
        tables,
        kept=keep_estimates(fit.estimates, equation=fit.equations) | equation.kept(),
    )


def _tobit(sample: Sample, spec: CensoredSpec, context: Context) -> _CensoredFit:
    design, y = Design.of(sample, spec.x), sample.values(spec.y)
    left = -np.inf if spec.left is None else spec.left
    right = np.inf if spec.right is None else spec.right
    fit = fit_tobit(design, np.clip(y, left, right), 1.0 * (y <= left) - (y >= right), spec.y)
    summary = {
        "n_left": np.count_nonzero(y <= left),
        "n_right": np.count_nonzero(y >= right),
        "log_likelihood": fit.log_likelihood,
        SIGMA: fit.values[-1],
    }
    estimates = _with_errors(fit, [*design.names, SIGMA], sample, spec, context)
    equations = ["outcome"] * len(design.terms) + ["error"]
    return _CensoredFit(sample, design, estimates, equations, summary, design.dropped)


def _heckman(sample: Sample, spec: CensoredSpec, context: Context) -> _CensoredFit:
    observed, is_selected = copy.copy(sample), sample.rows.values(str(spec.selected)) == 1
    observed.used = sample.used & is_selected
    if len(observed) in (0, len(sample)):
        detail = f"{quoted(spec.selected)} must be 1 in some of the rows used and 0 in others."
        raise ModelError(detail, code="constant_series")
    design, selection = Design.of(observed, spec.x), Design.of(sample, spec.selection_x or [])
    if {*map(canonical, selection.names)} <= {*map(canonical, design.names)}:
        detail = Message(
            "Every term of the selection is also in `x`, so the correction rests on normality "
            "alone. Add a term that affects selection but not the outcome."
        )
        context.warn("no_exclusion", detail)
    model = Heckman(design, observed.values(spec.y), selection, is_selected[sample.used], spec)
    dropped = design.dropped | {f"selection:{name}": why for name, why in selection.dropped.items()}
    equations = ["outcome"] * len(design.terms) + ["selection"] * len(selection.terms)
    summary: dict[str, Any] = {"n_selected": len(observed)}
    if spec.method == "heckman_two_step":
        if abs(model.rho) > 1:
            detail = Message(
                "The two steps put rho at {rho}, which no correlation can be. The model fits "
                "badly, and its standard errors cannot be trusted.",
                rho=model.rho,
            )
            context.warn("parameter_at_bound", detail)
        summary |= {SIGMA: model.sigma, "rho": model.rho}
        estimates = model.two_step()
        return _CensoredFit(observed, design, estimates, ["outcome", *equations], summary, dropped)
    fit = model.maximum_likelihood(context)
    summary |= {"log_likelihood": fit.log_likelihood, SIGMA: fit.values[-2], "rho": fit.values[-1]}
    names = [*design.names, *selection.names, SIGMA, "rho"]
    estimates = _with_errors(fit, names, sample, spec, context)
    ratio = 2 * (fit.log_likelihood - model.independent_log_likelihood)
    test = chi_square_test(ratio, 1, Message("The errors of the two equations are uncorrelated"))
    tests = tabulate_tests({"independence_lr": test})
    equations += ["error"] * 2
    return _CensoredFit(observed, design, estimates, equations, summary, dropped, tests)


def _with_errors(
    fit: NormalFit, names: list[str], sample: Sample, spec: CensoredSpec, context: Context
) -> Estimates:
    clusters = sample.groups(spec.cluster) if spec.cluster else None
    factor = fit.likelihood.covariance_factor(fit.summit, str(spec.covariance), clusters, context)
    return Estimates.from_factor(names, fit.values, fit.jacobian @ factor)
