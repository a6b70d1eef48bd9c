"""Errors and intervals for any survey statistic, by linearization or by the bootstrap.

A model says only how its statistics follow from the weights. Each comes with its derivative by
every row's weight, which is computed only when errors are linearized.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.estimation.inference import critical_value, inference
from services.models.core.estimation.resampling import percentile_band, resample, std_errors
from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.design import Design, Domain
from services.models.welfare.linearization import Common, Footprint, Influence
from services.models.welfare.specs import DesignSpec


@dataclass(frozen=True)
class Statistic:
    """A figure for one domain."""

    value: float
    derivative: Callable[[], Floats] | None = None
    """By the weight of each of the domain's rows; None if it is not known."""
    slope: Callable[[], float] = lambda: 0
    """Its derivative by what is `Common` to all domains."""


UNDEFINED = Statistic(np.nan)
_ROUNDING = 1e-12  # An error this much smaller than its estimates is 0.

Place = tuple[Domain, Hashable]
Statistics = Mapping[Any, Statistic]
Compute = Callable[[Floats], Iterable[tuple[Domain, Statistics]]]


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
    """For each group but the first of its column, that first one."""
    withheld: set[Place] = field(default_factory=set)
    """The figures whose errors the design cannot tell."""

    def add(self, domain: Domain, statistics: Statistics) -> None:
        """Take a domain's estimates, as yet without errors."""
        for key, statistic in statistics.items():
            self.values[domain, key], self.errors[domain, key] = statistic.value, np.nan

    def set_error(self, place: Place, error: float) -> None:
        """Give an estimate this error, and the t interval that goes with it."""
        self.errors[place] = error
        self.intervals.pop(place, None)

    def withhold(self, places: Iterable[Place]) -> None:
        """Take away the errors of some figures, and of every difference that they enter."""
        for place in places:
            self.set_error(place, np.nan)
            self.withheld.add(place)

    def headline(self, domain: Domain, keys: Mapping[str, Hashable]) -> dict[str, float]:
        """Some figures for the summary, by their names there, each followed by its error."""
        summary = {}
        for name, key in keys.items():
            summary[name] = self.values[domain, key]
            summary[f"{name}_std_error"] = self.errors[domain, key]
        return summary

    def columns(self, place: Place, low: float = -np.inf, high: float = np.inf) -> dict[str, float]:
        """`estimate` to `ci_upper`, with the interval cut to the measure's range."""
        value, error = self.values[place], self.errors[place]
        margin = critical_value(self.confidence, self.df) * error
        interval = self.intervals.get(place, (value - margin, value + margin))
        lower, upper = np.clip(interval, low, high)
        return {"estimate": value, "std_error": error, "ci_lower": lower, "ci_upper": upper}

    def difference(self, place: Place) -> dict[str, Any]:
        """A group's estimate less that of the first group of its column, with its t test."""
        domain, key = place
        reference = self.references[domain]
        own, other = self.values[place], self.values[reference, key]
        error = self.difference_errors.get(place, np.nan)
        if place in self.withheld or (reference, key) in self.withheld:
            error = np.nan
        test = inference(np.array([own - other]), np.array([error]), self.confidence, self.df)
        names = ("estimate", "std_error", "statistic", "p_value")
        return {"reference": reference.group} | {name: test[name][0] for name in names}


def estimate_all(
    compute: Compute,
    w: Floats,
    design: Design,
    spec: DesignSpec,
    context: Context,
    *,
    compared: Collection[Hashable] = (),
    common: Common | None = None,
) -> Figures:
    """Every statistic of every domain. Those that are `compared` also get differences."""
    figures, first = Figures(spec.confidence, design.df), dict[str, Domain]()
    linearizer = _Linearizer(figures, design, compared, common)
    for domain, statistics in compute(w):
        if (reference := first.setdefault(domain.by, domain)) is not domain:
            figures.references[domain] = reference
        figures.add(domain, statistics)
        if not spec.bootstrap:
            linearizer.add(domain, statistics, w[domain.rows])
    if spec.bootstrap:
        bootstrap(figures, compute, w, design, spec.bootstrap, context, compared)
    withhold_single_clusters(figures, design, context)
    _skip_exact_differences(figures, context)
    return figures


def _skip_exact_differences(figures: Figures, context: Context) -> None:
    """Where everyone or nobody is poor in both groups, the error is 0 up to rounding."""
    skipped = {}
    for (domain, key), error in figures.difference_errors.items():
        pair = {(domain, key), (figures.references[domain], key)}
        size = max(abs(figures.values[place]) for place in pair)
        if error <= _ROUNDING * size and not pair & figures.withheld:
            figures.difference_errors[domain, key] = np.nan
            skipped[domain] = domain.name
    if skipped:
        detail = Message(
            "Some differences for {groups} have no test, since neither group varies in the "
            "measure.",
            groups=skipped.values(),
        )
        context.warn("test_skipped", detail)


def withhold_single_clusters(figures: Figures, design: Design, context: Context) -> None:
    """Give no errors to a group that lies inside one cluster.

    A design-based error comes from the differences between clusters. Such a group has none, so
    both linearization and the bootstrap would give it an error of 0.
    """
    domains = dict.fromkeys(domain for domain, _ in figures.values)
    lone = {domain: domain.name for domain in domains if not design.spans_clusters(domain.rows)}
    if lone:
        figures.withhold([place for place in figures.values if place[0] in lone])
        detail = Message(
            "No sampling error can be estimated for {groups}, whose rows lie in a single cluster. "
            "The errors and tests there are null.",
            groups=lone.values(),
        )
        context.warn("single_cluster_group", detail)


def withhold_partial(
    figures: Figures, bases: Iterable[tuple[Place, Integers]], design: Design, context: Context
) -> None:
    """The same for figures that rest on only some of a group's rows, such as those of the poor."""
    lone = [
        place
        for place, rows in bases
        if len(rows) and place not in figures.withheld and not design.spans_clusters(rows)
    ]
    if lone:
        figures.withhold(lone)
        detail = Message(
            "Some figures for {groups} rest on rows of a single cluster, so their errors and tests "
            "are null.",
            groups=dict.fromkeys(domain.name for domain, _ in lone),
        )
        context.warn("single_cluster_group", detail)


class _Linearizer:
    """Gives errors to one domain after another, and remembers the first group of each column."""

    def __init__(
        self,
        figures: Figures,
        design: Design,
        compared: Collection[Hashable],
        common: Common | None,
    ) -> None:
        self._figures, self._design = figures, design
        self._compared, self._common = compared, common
        self._reference: Footprint | None = None
        self._baselines: dict[Hashable, Influence] = {}

    def add(self, domain: Domain, statistics: Statistics, w: Floats) -> None:
        own, joined = Footprint.of_rows(self._design, domain.rows), None
        if domain not in self._figures.references:
            self._reference, self._baselines = own, {}
        elif self._reference and self._baselines:
            joined = own.joined(self._reference)
        for key, statistic in statistics.items():
            if statistic.derivative is None:
                continue
            influence = Influence(own.totals(w * statistic.derivative()), statistic.slope())
            self._figures.errors[domain, key] = influence.std_error(own, self._common)
            if joined and key in self._baselines:
                gap = influence.less(self._baselines[key], joined)
                self._figures.difference_errors[domain, key] = gap.std_error(joined, self._common)
            elif own is self._reference and key in self._compared and not domain.is_whole:
                self._baselines[key] = influence


def bootstrap(
    figures: Figures,
    compute: Compute,
    w: Floats,
    design: Design,
    count: int,
    context: Context,
    compared: Collection[Hashable] = (),
) -> None:
    """Give the estimates the spread and the percentile interval of `count` resamples."""
    context.require("max_cells", count * len(figures.values), "bootstrap values")

    def draw(size: int, rng: np.random.Generator) -> Floats:
        resamples = (compute(w * design.resample(rng)) for _ in range(size))
        return np.array([_values(found) for found in resamples], float)

    # A resample in which a group happens to be empty says nothing of it, but still of the others.
    draws = resample(count, draw, context, partial=True)
    # What has no estimate gets no error, even if some resamples have a value.
    draws[:, ~np.isfinite(list(figures.values.values()))] = np.nan
    lower, upper = percentile_band(draws, figures.confidence, fewest=2)
    figures.errors = dict(zip(figures.values, std_errors(draws), strict=True))
    figures.intervals = dict(zip(figures.values, zip(lower, upper, strict=True), strict=True))
    by_place = dict(zip(figures.values, draws.T, strict=True))
    for (domain, key), values in by_place.items():
        if key in compared and domain in figures.references:
            gaps = values - by_place[figures.references[domain], key]
            figures.difference_errors[domain, key] = float(std_errors(gaps))


def _values(found: Iterable[tuple[Domain, Statistics]]) -> list[float]:
    return [statistic.value for _, statistics in found for statistic in statistics.values()]
