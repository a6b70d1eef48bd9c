"""`welfare.inequality`: indices, Lorenz curves, and decompositions by group."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from schemas.figures import Figure, Lines
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output, from_rows
from services.models.core.numerics.arrays import Floats
from services.models.welfare.design import Design, Domain, as_text, breakdowns, domains
from services.models.welfare.distribution import Distribution, distribution_of
from services.models.welfare.inequality.spec import InequalitySpec
from services.models.welfare.rows import scaled, usable_rows, weights
from services.models.welfare.statistics import Figures, Statistic, estimate_all, withhold_partial

_MOST_CURVES = 8


@dataclass(frozen=True)
class Index:
    """A measure, and the rows on which it is defined."""

    formula: Callable[[Distribution], Statistic]
    floor: float = -np.inf
    strictly: bool = False
    exponents: tuple[float, float] | None = None
    """If it decomposes: the powers of a group's shares of people and of y in the within part."""

    def rows_of(self, group: Distribution) -> Distribution:
        """The rows that it can use."""
        return group.above(self.floor, strictly=self.strictly)

    def __call__(self, group: Distribution) -> Statistic:
        """Its value on those rows. The others have no influence."""
        used = self.rows_of(group)
        found = self.formula(used)
        if (derivative := found.derivative) is None or used is group:
            return found
        return Statistic(found.value, lambda: np.pad(derivative(), (len(group.y) - len(used.y), 0)))


def estimate(data: Data, spec: InequalitySpec, context: Context) -> Output:
    """Measure inequality in the whole sample and in each group."""
    sample = usable_rows(data, spec, context, [spec.y])
    w = weights(sample, spec)
    y = scaled(sample, spec.y, spec.equivalence_scale, spec.size, spec.children)
    design, indices = Design(sample, spec, context), _indices(spec)
    parts = domains(breakdowns(sample, spec, context), np.argsort(y))
    groups = {domain: Distribution(y[domain.rows], w[domain.rows]) for domain in parts}
    slices = range(1, spec.n_quantiles + 1)
    cells = 7 * len(parts) * (len(slices) + len(indices))
    context.require("max_result_cells", cells, "cells in the result")

    def compute(w: Floats) -> Iterator[tuple[Domain, dict[Any, Statistic]]]:
        for domain in parts:
            group = Distribution(groups[domain].y, w[domain.rows])
            curve: dict[Any, Statistic] = {n: group.lorenz(n / len(slices)) for n in slices}
            yield domain, {name: index(group) for name, index in indices.items()} | curve

    figures = estimate_all(compute, w, design, spec, context)
    everyone = groups[parts[0]]
    if short := [name for name in indices if indices[name].rows_of(everyone) is not everyone]:
        detail = Message(
            "{measures:quoted} leave out rows with y at or below 0; `n_obs` has the rows used.",
            measures=short,
        )
        context.warn("nonpositive_excluded", detail)
        # A group's rows are in the order of y, so an index uses the last of them.
        bases = (
            ((domain, name), domain.rows[len(group.y) - len(indices[name].rows_of(group).y) :])
            for (domain, group), name in product(groups.items(), short)
        )
        withhold_partial(figures, bases, design, context)
    measures = (
        domain.keys
        | {"measure": name}
        | figures.columns((domain, name))
        | {"n_obs": len(index.rows_of(group).y)}
        for domain, group in groups.items()
        for name, index in indices.items()
    )
    tables = {
        "measures": from_rows(measures),
        "lorenz": from_rows(_lorenz_rows(figures, parts, slices)),
        "decomposition": from_rows(_decomposition_rows(figures, groups, indices, spec.by)),
    }
    summary = figures.headline(parts[0], {"gini": "gini", "mean": "mean"})
    return Output(
        summary | {"n_obs": len(y), "population": w.sum(), **design.summary},
        tables,
        _lorenz_figures(parts, spec.by),
    )


def _lorenz_figures(parts: list[Domain], columns: list[str]) -> list[Figure]:
    """A figure for each grouping whose curves are few enough to tell apart."""
    return [
        Lines(
            title="Lorenz curves by group",
            table="lorenz",
            where={"by": [column]},
            x="population_share",
            y=["cumulative_share"],
            series=["by", "group"],
            diagonal=True,
        )
        for column in columns
        if sum(domain.by == column for domain in parts) <= _MOST_CURVES
    ]


def _indices(spec: InequalitySpec) -> dict[str, Index]:
    entropies = {
        f"ge({as_text(a)})": Index(
            partial(Distribution.entropy, a=a), -np.inf if a == 2 else 0, a <= 0, (1 - a, a)
        )
        for a in spec.entropy
    }
    atkinsons = {
        f"atkinson({as_text(e)})": Index(partial(Distribution.atkinson, aversion=e), 0, e >= 1)
        for e in spec.atkinson
    }
    return {
        "mean": Index(Distribution.mean),
        "median": Index(lambda group: Statistic(group.quantile(0.5))),
        "gini": Index(Distribution.gini, exponents=(1, 1)),
        **entropies,
        **atkinsons,
        "p90_p10": Index(_decile_ratio),
        "s80_s20": Index(lambda group: group.share_ratio(0.8, 0.2)),
        "palma": Index(lambda group: group.share_ratio(0.9, 0.4)),
    }


def _decile_ratio(group: Distribution) -> Statistic:
    low = group.quantile(0.1)
    return Statistic(group.quantile(0.9) / low if low > 0 else np.nan)


def _lorenz_rows(figures: Figures, parts: list[Domain], slices: range) -> Iterator[dict[str, Any]]:
    for domain in parts:
        for n in slices:
            top = figures.values[domain, n]
            yield domain.keys | {
                "quantile": n,
                "population_share": n / len(slices),
                "share": top - figures.values.get((domain, n - 1), 0),
                "cumulative_share": top,
                "std_error": figures.errors[domain, n],
            }


def _decomposition_rows(
    figures: Figures,
    groups: dict[Domain, Distribution],
    indices: dict[str, Index],
    columns: list[str],
) -> Iterator[dict[str, Any]]:
    everyone, *parts = groups
    for column, (name, index) in product(columns, indices.items()):
        if index.exponents is None:
            continue
        used = {d: index.rows_of(groups[d]) for d in parts if d.by == column}
        cells = [(g.population, g.total, figures.values[d, name]) for d, g in used.items()]
        people, amounts, own = np.reshape([cell for cell in cells if cell[0]], (-1, 3)).T
        total = figures.values[everyone, name]
        between = index.formula(distribution_of(amounts / people, people)).value
        within = _within(people, amounts, own, index.exponents)
        if name != "gini" and (amounts <= 0).any():
            # Such a group has no index of its own, but an entropy index still splits exactly.
            within = total - between
        yield {
            "by": column,
            "measure": name,
            "total": total,
            "within": within,
            "between": between,
            "overlap": total - within - between if name == "gini" else 0 * total,
        }


def _within(people: Floats, amounts: Floats, own: Floats, powers: tuple[float, float]) -> float:
    """The sum of p^i s^j times each group's index, with p and s its shares of people and of y."""
    shares = (people / people.sum()) ** powers[0] * (amounts / amounts.sum()) ** powers[1]
    return float(np.sum(shares * own, where=shares != 0)) if len(own) else np.nan
