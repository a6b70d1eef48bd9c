"""`welfare.multidimensional_gini`: Banerjee's index by period and group."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.figures import Lines
from schemas.names import listing, quoted
from schemas.specs.welfare.multidimensional_gini import MultidimensionalGiniSpec
from services.models.core.arrays import Floats, Integers
from services.models.core.context import Context, Data
from services.models.core.output import Output, from_rows
from services.models.welfare.banerjee import Attributes
from services.models.welfare.design import Design, Domain, breakdowns, domains, split
from services.models.welfare.distribution import Distribution, distribution_of
from services.models.welfare.rows import refuse_where, scaled, usable_rows, weights
from services.models.welfare.statistics import Figures, Statistic, estimate_all

MEASURES = ("gini_multidimensional", "gini_total", "eigenvalue_share")

_OVER_TIME = Lines(
    title="The two indices over time",
    table="measures",
    unless={"measure": ["eigenvalue_share"]},
    x="time",
    y=["estimate"],
    lower="ci_lower",
    upper="ci_upper",
    series=["measure"],
    facets=["group"],
)

Rows = list[dict[str, Any]]


class Period:
    """One period's rows, as a whole and by group, with each variable's order for its cap."""

    def __init__(self, parts: list[Domain], x: Floats, winsorize: float) -> None:
        self.parts, self._x, self._level = parts, x, 1 - winsorize
        rows = parts[0].rows
        self._orders: list[Integers] = [rows[np.argsort(c[rows])] for c in x.T] if winsorize else []

    def groups(self, w: Floats) -> Iterator[tuple[Domain, Attributes]]:
        """Each domain's attributes under these weights."""
        caps = [
            Distribution(c[o], w[o]).quantile(self._level)
            for c, o in zip(self._x.T, self._orders, strict=False)
        ]
        for domain in self.parts:
            x = self._x[domain.rows]
            yield domain, Attributes(np.minimum(x, caps, out=x) if caps else x, w[domain.rows])


def estimate(data: Data, spec: MultidimensionalGiniSpec, context: Context) -> Output:
    """Measure the inequality of several attributes together."""
    sample = usable_rows(data, spec, context, spec.variables, filter(None, [spec.time]))
    w, design = weights(sample, spec), Design(sample, spec, context)
    x = np.empty((len(w), len(spec.variables)))
    for j, term in enumerate(spec.variables):
        x[:, j] = scaled(sample, term, spec.equivalence_scale, spec.size, spec.children)
        refuse_where(sample, x[:, j] < 0, term, "is negative")
    # Rows are sorted once by their total, so that a resample finds that order ready.
    order, columns = np.argsort(x.sum(axis=1)), breakdowns(sample, spec, context)
    by_time = list(split(sample.groups(spec.time), order)) if spec.time else [(None, order)]
    context.require("max_horizon", len(by_time), "periods")
    periods = [Period(domains(columns, rows, time), x, spec.winsorize) for time, rows in by_time]
    tables = _describe(periods, w, spec, context)

    def compute(w: Floats) -> Iterator[tuple[Domain, dict[str, Statistic]]]:
        return ((d, _measures(found)) for period in periods for d, found in period.groups(w))

    figures = estimate_all(compute, w, design, spec, context)
    measures = (
        domain.keys
        | {"measure": name}
        | figures.columns((domain, name))
        | {"n_obs": len(domain.rows)}
        for domain, name in figures.values
    )
    summary = {"n_obs": len(w), "population": w.sum(), **design.summary}
    rows = {"measures": list(measures), **tables, "trends": _trends(figures)}
    over_time = [_OVER_TIME] * (len(periods) > 1)
    return Output(summary, {name: from_rows(found) for name, found in rows.items()}, [*over_time])


def _measures(found: Attributes) -> dict[str, Statistic]:
    values = (distribution.gini().value for distribution in _curves(found).values())
    return dict(zip(MEASURES, map(Statistic, (*values, found.eigenvalue_share)), strict=True))


def _curves(found: Attributes) -> dict[str, Distribution]:
    return {MEASURES[0]: found.of_score, MEASURES[1]: distribution_of(found.x.sum(axis=1), found.w)}


def _describe(
    periods: list[Period], w: Floats, spec: MultidimensionalGiniSpec, context: Context
) -> dict[str, Rows]:
    tables: dict[str, Rows] = {"variables": [], "correlations": [], "lorenz": []}
    for period in periods:
        for domain, found in period.groups(w):
            _check(domain, found, spec.variables, context, is_whole=domain is period.parts[0])
            if domain is period.parts[0]:
                tables["correlations"] += _correlations(domain, found, spec.variables, context)
            tables["variables"] += _variables(domain, found, spec.variables)
            tables["lorenz"] += (
                domain.keys
                | {"measure": name, "quantile": n, "cumulative_share": curve.lorenz(n / 10).value}
                for name, curve in _curves(found).items()
                for n in range(1, 11)
            )
    return tables


def _check(
    domain: Domain, found: Attributes, names: list[str], context: Context, *, is_whole: bool
) -> None:
    where = quoted(", ".join(str(value) for key, value in domain.keys.items() if key != "by"))
    if empty := [name for name, mean in zip(names, found.means, strict=True) if not mean > 0]:
        if is_whole:
            raise ModelError(f"{listing(empty)} is 0 in every row of {where}. Leave it out.")
        context.warn(
            "variable_absent", f"{listing(empty)} is 0 throughout {where}, whose index is null."
        )
    elif found.is_tied:
        context.warn(
            "eigenvalue_tied", f"In {where} the weights are not unique, so the index is null."
        )
    elif len(names) > 2 and found.weights.max() > 0.5:
        heaviest = quoted(names[found.weights.argmax()])
        detail = (
            f"{heaviest} has over half the weight in some group. Look for outliers, or `winsorize`."
        )
        context.warn("dominant_variable", detail)


def _variables(domain: Domain, found: Attributes, names: list[str]) -> Rows:
    concentrations = found.concentrations()
    contributions = found.weights * concentrations / np.float64(found.of_score.gini().value)
    return [
        domain.keys
        | {"variable": name, "mean": found.means[j], "weight": found.weights[j]}
        | {"gini": distribution_of(found.x[:, j], found.w).gini().value}
        | {"concentration": concentrations[j], "contribution": contributions[j]}
        for j, name in enumerate(names)
    ]


def _correlations(domain: Domain, found: Attributes, names: list[str], context: Context) -> Rows:
    centred = (found.x - found.means) * np.sqrt(found.w)[:, None]
    moments, df = centred.T @ centred, len(centred) - 2
    r = np.clip(moments / np.sqrt(np.outer(np.diag(moments), np.diag(moments))), -1, 1)
    p = 2 * special.stdtr(df, -np.abs(r) * np.sqrt(df / (1 - r**2)))
    pairs = list(combinations(range(len(names)), 2))
    if apart := [f"{names[i]} and {names[j]}" for i, j in pairs if r[i, j] <= 0]:
        detail = f"The index can mislead, since {listing(apart, 3)} do not rise together."
        context.warn("nonpositive_correlation", detail)
    when = {} if domain.time is None else {"time": domain.time}
    return [
        when | {"variable": names[i], "other": names[j], "correlation": r[i, j], "p_value": p[i, j]}
        for i, j in pairs
    ]


def _trends(figures: Figures) -> Rows:
    """The least-squares slope of each series of estimates on a numeric time."""
    series: dict[tuple[str, str, Any], list[tuple[float, float]]] = {}
    for (domain, name), value in figures.values.items():
        if isinstance(domain.time, int | float) and np.isfinite(value):
            series.setdefault((domain.by, domain.group, name), []).append((domain.time, value))
    rows = []
    for (by, group, name), points in series.items():
        times, values = (np.array(points) - np.mean(points, axis=0)).T
        rows.append(
            {"by": by, "group": group, "measure": name, "slope": times @ values / (times @ times)}
        )
    return rows
