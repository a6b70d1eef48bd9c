"""`series.ardl`: the orders, the fit in levels, and the tables that follow from it."""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.inference import Estimates, run_tests
from services.models.core.estimation.kept import keep_estimates
from services.models.core.estimation.perfect_fit import check_perfect_fit
from services.models.core.numerics.arrays import Floats, Integers
from services.models.series import design
from services.models.series.ardl.bounds import CASES, bounds_table
from services.models.series.ardl.forms import ArdlForms
from services.models.series.ardl.search import LagBlock, best_counts
from services.models.series.ardl.spec import ArdlSpec
from services.models.series.decisions import decided
from services.models.series.design import Named
from services.models.series.diagnostics import specification_tests
from services.models.series.fit_summary import fit_summary

_RESTRICTED = {"restricted_constant": ["const"], "restricted_trend": ["trend"]}
_CANNOT_PREDICT = (
    "Partial sums depend on the whole past of a series. Build them with data.prepare, and give "
    "them as `x` in place of `asymmetry`."
)


class ArdlData:
    """The series of an ARDL, from which the regressors of any orders can be built."""

    def __init__(self, data: Data, spec: ArdlSpec, context: Context) -> None:
        self.spec, self.context = spec, context
        self.window = window = SeriesWindow(data["main"], spec, context, traded=[spec.y])
        fixed = design.expanded(window, spec.y, spec.fixed)
        window.warn_if_ragged([spec.y], design.expanded(window, spec.y, spec.x) | fixed)
        self.fixed = design.evaluated(window, fixed)
        series = {term: window.values(term) for term in (spec.y, *spec.x)}
        self.span = design.unbroken_span(window, series | self.fixed)
        self.forcing = [
            _partial_sums(window, x) if spec.is_split(x) else {x: series[x]} for x in spec.x
        ]

    def regressors(self, orders: list[int]) -> tuple[Integers, Named]:
        """The rows that these orders can use, and the columns."""
        window, y = self.window, self.spec.y
        width = sum(orders) * 2 + len(self.fixed) + len(orders)
        self.context.require("max_cells", width * len(window), "cells of regressors")
        groups = [design.lags_of(window, y, window.values(y), orders[0])]
        for parts, q in zip(self.forcing, orders[1:], strict=True):
            groups += [{x: z} | design.lags_of(window, x, z, q) for x, z in parts.items()]
        lagged = design.joined(*groups)
        rows = design.with_lags(self.span, lagged)
        terms = design.deterministic_terms(window, self.spec.deterministic, rows[0])
        return rows, design.joined(terms, lagged, self.fixed)

    def choose_orders(self, criterion: str) -> list[int]:
        """The best orders, compared on the rows that the highest can use."""
        most, y = self.spec.max_lags, self.spec.y
        rows, columns = self.regressors([most] * (1 + len(self.forcing)))
        design.require_rows(len(rows), len(columns))
        outcome = design.outcome_of(self.window, y, rows)

        def take(names: list[str]) -> Floats:
            return design.matrix_of(self.window, {name: columns.pop(name) for name in names}, rows)

        blocks = [LagBlock(take([f"lag({y}, {j})" for j in range(2, most + 1)]))]
        for parts in self.forcing:
            names = [f"lag({x}, {j})" for j in range(1, most + 1) for x in parts]
            blocks.append(LagBlock(take(names), len(parts)))
        counts = best_counts(outcome, take(list(columns)), blocks, criterion)
        orders = [counts[0] + 1, *counts[1:]]
        if most in orders:
            detail = Message(
                "The criterion chose {n} lags, the most that were compared. A higher `max_lags` "
                "may fit better.",
                n=most,
            )
            self.context.warn("lags_at_maximum", detail)
        return orders


def estimate(data: Data, spec: ArdlSpec, context: Context) -> Output:
    """Fit an ARDL, and test for a relation between the levels."""
    source = ArdlData(data, spec, context)
    window = source.window
    orders = source.choose_orders(spec.lags) if isinstance(spec.lags, str) else spec.lags
    rows, columns = source.regressors(orders)
    names, x = list(columns), design.matrix_of(window, columns, rows)
    y = design.outcome_of(window, spec.y, rows)
    fit = design.full_rank_fit(x, y, names)
    df = len(y) - len(names)
    design.warn_if_few(df, context)
    is_perfect = check_perfect_fit(fit.residuals, y, spec.y, context, fit.terms_size)
    sigma = np.nan if is_perfect else np.sqrt(fit.ssr / df)
    estimates = Estimates.from_factor(names, fit.coefficients, fit.root * sigma, df)
    q = {x: lags for parts, lags in zip(source.forcing, orders[1:], strict=True) for x in parts}
    forms = ArdlForms(estimates, spec.y, orders[0], q)
    _warn_if_unstable(forms, context)
    tests = specification_tests(x, y, fit, spec.lm_lags, context)
    tables: dict[str, Columns] = {
        "orders": {"variable": [spec.y, *q], "lags": [orders[0], *q.values()]},
        "coefficients": estimates.table(spec.confidence),
        "error_correction": forms.error_correction(list(source.fixed), spec.confidence),
        "long_run": forms.long_run(_RESTRICTED.get(spec.deterministic, []), spec.confidence),
        "multipliers": forms.multipliers(spec.horizon),
        "tests": decided(run_tests(tests, context, perfect_fit=is_perfect), spec.significance),
    }
    if not is_perfect:
        tables |= _level_tests(forms, spec)
    summary = {"n_obs": len(y), **window.dates(rows), "adjustment": forms.adjustment}
    summary |= fit_summary(y, fit, has_constant=True, is_perfect=is_perfect)
    has_trend = spec.deterministic.endswith("trend")
    lagged = [name for name in names[1 + has_trend :] if name not in source.fixed]
    equation = design.kept_equation(
        window,
        rows,
        spec,
        y=spec.y,
        x=[] if spec.asymmetry else [*lagged, *spec.fixed],
        has_trend=has_trend,
        refusal=_CANNOT_PREDICT if spec.asymmetry else None,
    )
    return Output(summary, tables, kept=keep_estimates(estimates) | equation)


def _level_tests(forms: ArdlForms, spec: ArdlSpec) -> dict[str, Columns]:
    f, t = forms.bounds_statistics(_RESTRICTED.get(spec.deterministic, []))
    split = filter(spec.is_split, spec.x)
    return {
        "bounds": bounds_table(f, t, len(forms.forcing), CASES[spec.deterministic]),
        "asymmetry": from_rows(row for x in split for row in forms.asymmetry(x)),
    }


def _partial_sums(window: SeriesWindow, term: str) -> Named:
    """The running sums of a series' rises and of its falls, from 0 at its first value."""
    values = window.values(term)
    known = window.order[np.isfinite(values[window.order])]
    changes = np.diff(values[known], prepend=values[known[0]])
    rises, falls = np.full((2, len(window)), np.nan)
    rises[known], falls[known] = np.maximum(changes, 0).cumsum(), np.minimum(changes, 0).cumsum()
    return {f"{term}:pos": rises, f"{term}:neg": falls}


def _warn_if_unstable(forms: ArdlForms, context: Context) -> None:
    radius = abs(np.roots(forms.polynomial)).max(initial=0)
    if radius >= 1:
        detail = Message(
            "The lags of y have a root of modulus {radius:.4g}, so y does not return to any "
            "long-run level, and the long-run effects have no meaning.",
            radius=radius,
        )
        context.warn("unstable_dynamics", detail)
