"""`panel.gmm`: from a table and a spec to a labelled result."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.terms import Call, parse_term, spell, unlagged, walk
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output
from services.models.core.data.describe import sample_descriptives
from services.models.core.data.design import Sample, report_dropped_terms
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import equation_of, period_dummies
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    chi_square_test,
    run_tests,
    tabulate_tests,
)
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import warn_of_perfect_fit
from services.models.core.numerics.arrays import Floats
from services.models.panel.curves import Curves
from services.models.panel.gmm import specification
from services.models.panel.gmm.instruments import instrument_table
from services.models.panel.gmm.problem import DynamicPanel, GmmFit
from services.models.panel.gmm.spec import GmmSpec


def estimate(data: Data, spec: GmmSpec, context: Context) -> Output:
    """Fit y_it = sum of a_j y_i,t-j + x_it'b + u_i + e_it by GMM."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    sample.require([spec.y, *spec.lag_terms, *spec.x])
    dropped_rows = sample.report(_advice_on_logs(sample, spec))
    panel = DynamicPanel(spec, sample, context)
    fit, removed = _select(panel)
    if fit.is_perfect:
        warn_of_perfect_fit(context, spec.y)
    terms = {name: tree for name, tree in panel.terms.items() if name in fit.estimates.names}
    curves = Curves(fit.estimates, terms, sample, spec.confidence)
    tables = {
        "coefficients": fit.estimates.table(spec.confidence),
        "tests": _tests(panel, fit),
        "long_run": _long_run(panel, fit.estimates),
        **curves.tables(spec.marginal_effects, context),
        "instruments": instrument_table(fit.gmm.instruments),
        "elimination": removed,
        "sample_descriptives": sample_descriptives(sample, {spec.y: parse_term(spec.y)} | terms),
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(panel.dropped_terms, context),
    }
    return Output(_summary(panel, fit) | window.dates(sample.used), tables, kept=_kept(panel, fit))


def _kept(panel: DynamicPanel, fit: GmmFit) -> Arrays:
    """Difference GMM says nothing of the level of y, so it predicts the change."""
    spec = panel.spec
    x, renamed = [*spec.lag_terms, *spec.x], dict[str, str]()
    if spec.time_effects:
        term, renamed = period_dummies(panel.sample, spec.time)
        x.append(term)
    equation = equation_of(
        panel.sample,
        spec,
        y=spec.y,
        x=x,
        renamed=renamed,
        differenced=spec.method == "difference",
        unique=not panel.dropped_terms,
    )
    return keep_estimates(fit.estimates) | equation.kept()


def _advice_on_logs(sample: Sample, spec: GmmSpec) -> str:
    nodes = (node for term in (spec.y, *spec.x) for node in walk(parse_term(term)))
    for node in nodes:
        is_log = isinstance(node, Call) and node.function == "log"
        if is_log and np.isinf(sample.rows.evaluate(node)).any():
            return Message(
                "Logs of values that can be negative lose the weakest entities; "
                "log(z + sqrt(z^2 + 1)) keeps them."
            )
    return ""


def _select(panel: DynamicPanel) -> tuple[GmmFit, Columns]:
    """Fit, and under `eliminate` remove the weakest x and refit until none is left to remove."""
    spec, names = panel.spec, list(panel.names)
    fit = panel.fit(names)
    if spec.eliminate is None:
        return fit, {}
    protected = set(panel.sample.expand([*spec.lag_terms, *spec.keep]).values())
    removable = [name for name, tree in panel.terms.items() if tree not in protected]
    path: dict[str, float] = {}
    while sum(name in panel.terms for name in names) > 1:
        p_values = dict(zip(names, fit.estimates.table(spec.confidence)["p_value"], strict=True))
        weak = [name for name in removable if p_values.get(name, 0) > spec.eliminate]
        if not weak:
            break
        weakest = max(weak, key=p_values.__getitem__)
        path[weakest] = p_values[weakest]
        names.remove(weakest)
        fit = panel.fit(names)
        panel.context.progress(len(path) / len(removable))
    panel.context.warn(
        "selected_model",
        Message("The terms were chosen on these same data, so the p-values are too small."),
    )
    steps = list(range(1, len(path) + 1))
    return fit, {"step": steps, "term": list(path), "p_value": list(path.values())}


def _summary(panel: DynamicPanel, fit: GmmFit) -> dict[str, Any]:
    equations, context, gmm = panel.equations, panel.context, fit.gmm
    rows = equations.complete if equations.system else equations.transformed
    n_entities, n_instruments = int(rows.any(axis=0).sum()), gmm.first.weights_rank
    if n_instruments >= n_entities:
        context.warn(
            "too_many_instruments",
            Message(
                "{instruments} instruments for {entities} entities bias the estimates and weaken "
                "Hansen's test. Set `collapse` or `max_instrument_lag`.",
                instruments=n_instruments,
                entities=n_entities,
            ),
        )
    steps = [] if fit.is_perfect else [gmm.first, gmm.second]
    if any(step.weights_rank < len(gmm.instruments) for step in steps if step):
        detail = Message("A weighting matrix is singular, and its pseudo-inverse was used.")
        context.warn("singular_weights", detail)
    radius = np.abs(np.roots([1, *-_lag_coefficients(panel.spec, fit.estimates)])).max(initial=0)
    if radius >= 1:
        detail = Message(
            "The lags of y have a root of modulus {radius:.3f}, so there is no long run.",
            radius=radius,
        )
        context.warn("unstable_dynamics", detail)
    return {
        "n_obs": int(rows.sum()),
        "n_entities": n_entities,
        "n_instruments": n_instruments,
        "spectral_radius": radius,
    }


def _tests(panel: DynamicPanel, fit: GmmFit) -> Columns:
    gmm, estimates = fit.gmm, fit.estimates
    slopes = [name for name in estimates.names if name in panel.terms]
    spec = panel.spec
    changes = panel.changes(fit)

    def serial(order: int) -> HypothesisTest:
        step = gmm.step(spec.steps)
        return specification.serial_correlation(gmm, step, fit.covariance, changes, order)

    chosen: dict[str, Callable[[], HypothesisTest]] = {
        "hansen": partial(specification.hansen, gmm),
        "sargan": partial(specification.sargan, gmm),
        "ar1": partial(serial, 1),
        "ar2": partial(serial, 2),
        "wald": lambda: chi_square_test(
            estimates.wald(slopes), len(slopes), Message("All slopes are 0")
        ),
    }
    if panel.equations.system:
        lagged = [s.equation == "level" and s.first_lag is not None for s in gmm.instruments.sets]
        tested = np.array(lagged)[gmm.instruments.set_of_column]
        chosen["difference_hansen"] = partial(specification.difference_hansen, gmm, tested)
    results = run_tests(chosen, panel.context, perfect_fit=fit.is_perfect)
    if "ar2" in results and results["ar2"].p_value < 0.05:
        panel.context.warn(
            "serial_correlation",
            Message(
                "The differenced errors are correlated at order 2, so lag 2 is no valid "
                "instrument. Add a lag of y, or start the instruments later with "
                "`instrument_lags`."
            ),
        )
    return tabulate_tests(results)


def _lag_coefficients(spec: GmmSpec, estimates: Estimates) -> Floats:
    by_name = dict(zip(estimates.names, estimates.values, strict=True))
    return np.array([by_name.get(term, 0.0) for term in spec.lag_terms])


def _long_run(panel: DynamicPanel, estimates: Estimates) -> Columns:
    """For each v, the sum of the coefficients of v and its lags over 1 less those of y's lags."""
    spec = panel.spec
    typed = {tree: name for name, tree in panel.terms.items()}
    members: dict[str, list[str]] = {}
    for name in estimates.names:
        if name in panel.terms and name not in spec.lag_terms:
            base = unlagged(panel.terms[name])
            members.setdefault(typed.get(base) or _inner_text(name) or spell(base), []).append(name)
    if not members:
        return {}
    sums = np.array([np.isin(estimates.names, names) for names in members.values()], float)
    own_lags = np.isin(estimates.names, spec.lag_terms)
    remainder = 1 - own_lags @ estimates.values
    effects = sums @ estimates.values / remainder
    jacobian = (sums + np.outer(effects, own_lags)) / remainder
    return {"variable": list(members)} | estimates.derive(effects, jacobian, spec.confidence)


def _inner_text(term: str) -> str | None:
    """The v of `lag(v, j)` as it was typed."""
    inside = term.strip().removeprefix("lag").strip()
    if inside == term.strip() or not (inside.startswith("(") and inside.endswith(")")):
        return None
    variable, _, periods = inside[1:-1].rpartition(",")
    variable = (variable if periods.strip().isdecimal() else inside[1:-1]).strip()
    return _inner_text(variable) or variable
