"""Errors and intervals for any survey statistic, by linearization or by the bootstrap.

A model says only how its statistics follow from the weights. Each comes with its derivative by
every row's weight, which is computed only when errors are linearized (Deville 1999).
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from schemas.specs.welfare.common import DesignSpec
from services.models.core.arrays import Floats
from services.models.core.context import Context
from services.models.core.inference import critical_value, inference
from services.models.welfare.design import ALL, Design, Domain


@dataclass(frozen=True)
class Statistic:
    """A figure for one domain."""

    value: float
    derivative: Callable[[], Floats] | None = None
    """By the weight of each of the domain's rows; None if it is not known."""
    indirect: Callable[[], Floats] | None = None
    """Every cluster's linearized total through something estimated on the whole sample."""


UNDEFINED = Statistic(np.nan)

Place = tuple[Domain, Hashable]
Compute = Callable[[Floats], Iterable[tuple[Domain, Mapping[Any, Statistic]]]]


def ratio(top: Any, bottom: Any, w: Floats) -> Statistic:
    """R = sum of w a over sum of w b, whose derivative is (a - R b) over sum of w b."""
    total = w.sum() if np.isscalar(bottom) else w @ bottom
    if not total > 0:
        return UNDEFINED
    value = float(w @ top / total)
    return Statistic(value, lambda: (top - value * bottom) / total)


@dataclass
class Figures:
    """Estimates with their errors and intervals, and the errors of differences between groups."""

    confidence: float
    df: int
    values: dict[Place, float] = field(default_factory=dict)
    errors: dict[Place, float] = field(default_factory=dict)
    intervals: dict[Place, tuple[float, float]] = field(default_factory=dict)
    difference_errors: dict[Place, float] = field(default_factory=dict)
    references: dict[Domain, Domain] = field(default_factory=dict)

    def set_error(self, place: Place, error: float) -> None:
        """Give an estimate this error, and the t interval that goes with it."""
        self.errors[place] = error
        self.intervals.pop(place, None)

    def columns(self, place: Place, low: float = -np.inf, high: float = np.inf) -> dict[str, float]:
        """`estimate` to `ci_upper`, with the interval cut to the measure's range."""
        value, error = self.values[place], self.errors[place]
        margin = critical_value(self.confidence, self.df) * error
        lower, upper = np.clip(
            self.intervals.get(place, (value - margin, value + margin)), low, high
        )
        return {"estimate": value, "std_error": error, "ci_lower": lower, "ci_upper": upper}

    def difference(self, place: Place) -> dict[str, Any]:
        """A group's estimate less that of the first group of its column, with its t test."""
        reference = self.references[place[0]]
        gap = np.array([self.values[place] - self.values[reference, place[1]]])
        test = inference(gap, np.array([self.difference_errors[place]]), self.confidence, self.df)
        names = ("estimate", "std_error", "statistic", "p_value")
        return {"reference": reference.group} | {name: test[name][0] for name in names}


def estimate_all(
    compute: Compute,
    w: Floats,
    design: Design,
    spec: DesignSpec,
    context: Context,
    compared: Collection[Hashable] = (),
) -> Figures:
    """Every statistic of every domain. Those that are `compared` also get differences."""
    figures, first = Figures(spec.confidence, design.df), dict[str, Domain]()
    baselines: dict[Hashable, Floats] = {}
    for domain, statistics in compute(w):
        if (reference := first.setdefault(domain.by, domain)) is not domain and domain.by != ALL:
            figures.references[domain] = reference
        figures.values |= {(domain, key): found.value for key, found in statistics.items()}
        if not spec.bootstrap:
            _linearize(figures, domain, statistics, w[domain.rows], design, compared, baselines)
    if spec.bootstrap:
        _bootstrap(figures, compute, w, design, spec.bootstrap, context, compared)
    return figures


def _linearize(
    figures: Figures,
    domain: Domain,
    statistics: Mapping[Any, Statistic],
    w: Floats,
    design: Design,
    compared: Collection[Hashable],
    baselines: dict[Hashable, Floats],
) -> None:
    # Most statistics touch only the domain's own clusters, which keeps many groups cheap.
    own, present = pd.factorize(design.clusters[domain.rows])
    strata = design.strata[present]
    for key, statistic in statistics.items():
        place = domain, key
        linearized = w * (statistic.derivative() if statistic.derivative else np.nan)
        if key not in compared and not statistic.indirect:
            figures.errors[place] = design.std_error(
                np.bincount(own, linearized).astype(float), strata
            )
            continue
        totals = design.totals(linearized, domain.rows)
        totals += statistic.indirect() if statistic.indirect else 0
        figures.errors[place] = design.std_error(totals, design.strata)
        if domain in figures.references:
            figures.difference_errors[place] = design.std_error(
                totals - baselines[key], design.strata
            )
        else:
            baselines[key] = totals


def _bootstrap(
    figures: Figures,
    compute: Compute,
    w: Floats,
    design: Design,
    count: int,
    context: Context,
    compared: Collection[Hashable],
) -> None:
    context.require("max_cells", count * len(figures.values), "bootstrap values")
    draws = np.empty((len(figures.values), count))
    for number in range(count):
        found = compute(w * design.resample(context.rng))
        draws[:, number] = [s.value for _, statistics in found for s in statistics.values()]
        context.progress((number + 1) / count)
    by_place = dict(zip(figures.values, draws, strict=True))
    tails = (1 - figures.confidence) / 2, (1 + figures.confidence) / 2
    for (domain, key), values in by_place.items():
        known = values[np.isfinite(values + figures.values[domain, key])]
        figures.errors[domain, key] = _spread(known)
        if len(known) > 1:
            figures.intervals[domain, key] = tuple(np.quantile(known, tails))
        if key in compared and domain in figures.references:
            figures.difference_errors[domain, key] = _spread(
                values - by_place[figures.references[domain], key]
            )


def _spread(values: Floats) -> float:
    """A resample in which a group happens to be empty says nothing of it."""
    known = values[np.isfinite(values)]
    return float(known.std(ddof=1)) if len(known) > 1 else np.nan
