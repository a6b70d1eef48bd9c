"""`welfare.multidimensional_gini`: Banerjee's index by period and group."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output, from_rows
from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups, column_of
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats
from services.models.welfare.design import Design, Domain, breakdowns, domains, split
from services.models.welfare.distribution import Distribution, distribution_of
from services.models.welfare.multidimensional_gini.banerjee import Attributes, totals
from services.models.welfare.multidimensional_gini.figures import ONE_PERIOD, OVER_TIME
from services.models.welfare.multidimensional_gini.spec import MultidimensionalGiniSpec
from services.models.welfare.rows import refuse_where, scaled, usable_rows, weights
from services.models.welfare.statistics import (
    Figures,
    Statistic,
    bootstrap,
    withhold_single_clusters,
)

Rows = list[dict[str, Any]]
INDICES = ("gini_multidimensional", "gini_total")


class Period:
    """One period's rows, as a whole and by group, with each variable's order for its cap."""

    def __init__(self, parts: list[Domain], x: Floats, winsorize: float) -> None:
        self.parts, self._x, self._level = parts, x, 1 - winsorize
        rows = parts[0].rows
        orders = [rows[np.argsort(column[rows])] for column in x.T] if winsorize else []
        self._sorted = [(x[order, j], order) for j, order in enumerate(orders)]

    def groups(self, w: Floats) -> Iterator[tuple[Domain, Attributes]]:
        """Each domain's attributes under these weights."""
        caps = [Distribution(y, w[rows]).quantile(self._level) for y, rows in self._sorted]
        for domain in self.parts:
            x = self._x.take(domain.rows, axis=0)
            yield domain, Attributes(np.minimum(x, caps, out=x) if caps else x, w[domain.rows])


def estimate(data: Data, spec: MultidimensionalGiniSpec, context: Context) -> Output:
    """Measure the inequality of several attributes together."""
    window = _window(data, spec, context)
    inside = None if window is None else window.inside
    sample = usable_rows(data, spec, context, spec.variables, filter(None, [spec.time]), inside)
    w, design = weights(sample, spec), Design(sample, spec, context)
    times = sample.groups(spec.time) if spec.time else None
    if window is not None and spec.time:
        times = window.periods.take(sample.used)
    periods = _periods(sample, times, spec, context)

    def groups(w: Floats) -> Iterator[tuple[Domain, Attributes]]:
        return (group for period in periods for group in period.groups(w))

    def compute(w: Floats) -> Iterator[tuple[Domain, dict[str, Statistic]]]:
        return ((domain, _measures(found)) for domain, found in groups(w))

    figures = Figures(spec.confidence, design.df)
    tables: dict[str, Rows] = {"measures": [], "variables": [], "correlations": [], "lorenz": []}
    for domain, found in groups(w):
        _check(domain, found, spec, context)
        figures.add(domain, _measures(found))
        tables["variables"] += _variables(domain, found, spec.variables)
        tables["lorenz"] += _lorenz(domain, found)
        if domain.is_whole:
            tables["correlations"] += _correlations(domain, found, spec.variables, context)
    if spec.bootstrap:
        bootstrap(figures, compute, w, design, spec.bootstrap, context)
    withhold_single_clusters(figures, design, context)
    for domain, name in figures.values:
        columns = figures.columns((domain, name)) | {"n_obs": len(domain.rows)}
        tables["measures"].append(domain.keys | {"measure": name} | columns)
    tables["trends"] = _trends(figures, spec.time_step)
    latest = periods[-1].parts[0]
    return Output(
        figures.headline(latest, {name: name for name in INDICES})
        | {"n_obs": len(w), "population": w.sum(), **design.summary}
        | ({} if window is None else window.dates(sample.used)),
        {name: from_rows(rows) for name, rows in tables.items()},
        list(OVER_TIME if len(periods) > 1 else ONE_PERIOD),
    )


def _window(data: Data, spec: MultidimensionalGiniSpec, context: Context) -> Window | None:
    """The rows' place in time. None if nothing needs it and `time` holds no periods, but names."""
    is_needed = spec.start is not None or spec.end is not None or spec.time_step > 1
    if not (spec.time or is_needed):
        return None
    frame = data["main"]
    try:
        return Window(column_of(frame, spec.time).to_frame() if spec.time else frame, spec, context)
    except ModelError:
        if is_needed:
            raise
        return None


def _periods(
    sample: Sample, times: Groups | None, spec: MultidimensionalGiniSpec, context: Context
) -> list[Period]:
    x = np.empty((len(sample), len(spec.variables)))
    for j, term in enumerate(spec.variables):
        x[:, j] = amounts = scaled(sample, term, spec.equivalence_scale, spec.size, spec.children)
        refuse_where(sample, amounts < 0, term, "is negative")
    # Rows are sorted once by their total, so that a resample finds that order ready.
    order, columns = np.argsort(totals(x)), breakdowns(sample, spec, context)
    by_time = [(None, order)] if times is None else list(split(times, order))
    context.require("max_horizon", len(by_time), "periods")
    return [Period(domains(columns, rows, time), x, spec.winsorize) for time, rows in by_time]


def _measures(found: Attributes) -> dict[str, Statistic]:
    ginis = {name: curve.gini() for name, curve in _curves(found).items()}
    return ginis | {"eigenvalue_share": Statistic(found.eigenvalue_share)}


def _curves(found: Attributes) -> dict[str, Distribution]:
    return {"gini_multidimensional": found.of_score, "gini_total": found.of_total}


def _lorenz(domain: Domain, found: Attributes) -> Rows:
    return [
        domain.keys
        | {"measure": name, "quantile": n, "population_share": n / 10}
        | {"cumulative_share": curve.lorenz(n / 10).value}
        for name, curve in _curves(found).items()
        for n in range(1, 11)
    ]


def _check(
    domain: Domain, found: Attributes, spec: MultidimensionalGiniSpec, context: Context
) -> None:
    names = spec.variables
    if empty := [name for name, mean in zip(names, found.means, strict=True) if not mean > 0]:
        if domain.is_whole:
            capped = " once `winsorize` has capped it" if spec.winsorize else ""
            where = quoted(domain.name, 200)
            raise ModelError(
                f"{listing(empty)} is 0 in every row of {where}{capped}. Leave it out."
            )
        detail = Message(
            "{names:label} is 0 in every row of {group}, after any cap by `winsorize`, so the "
            "index there is null.",
            names=empty,
            group=domain.name,
        )
        context.warn("variable_absent", detail)
    elif found.is_tied:
        detail = Message(
            "In {group} the weights are not unique, so the index is null.", group=domain.name
        )
        context.warn("eigenvalue_tied", detail)
    elif len(names) > 2 and found.weights.max() > 0.5:
        detail = Message(
            "{name:label} has over half the weight in some group. Look for outliers, or "
            "`winsorize`.",
            name=names[found.weights.argmax()],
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
    apart = [
        Message("{one:label} with {other:label}", one=names[i], other=names[j])
        for i, j in pairs
        if r[i, j] <= 0
    ]
    if apart:
        detail = Message(
            "The index can mislead, since some attributes do not rise together: {pairs}.",
            pairs=apart,
        )
        context.warn("nonpositive_correlation", detail)
    when = {} if domain.time is None else {"time": domain.time}
    return [
        when | {"variable": names[i], "other": names[j], "correlation": r[i, j], "p_value": p[i, j]}
        for i, j in pairs
    ]


def _trends(figures: Figures, time_step: int) -> Rows:
    """The least-squares slope of each series of estimates on a numeric time."""
    series: dict[tuple[str, str, Any], list[tuple[float, float]]] = {}
    for (domain, name), value in figures.values.items():
        if isinstance(domain.time, int | float) and np.isfinite(value):
            series.setdefault((domain.by, domain.group, name), []).append((domain.time, value))
    rows = []
    for (by, group, name), points in series.items():
        times, values = (np.array(points) - np.mean(points, axis=0)).T
        slope = time_step * (times @ values) / (times @ times)
        rows.append({"by": by, "group": group, "measure": name, "slope": slope})
    return rows
