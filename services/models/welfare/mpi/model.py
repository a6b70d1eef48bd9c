"""`welfare.mpi`: from indicators to deprivations, and the tables of who is poor."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows
from services.models.core.data.design import Sample
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.welfare.design import Design, Domain, breakdowns, domains
from services.models.welfare.mpi.counting import MEASURES, Deprivations, Key
from services.models.welfare.mpi.spec import Indicator, MpiSpec, cutoff_value
from services.models.welfare.rows import refuse_where, usable_rows, weights
from services.models.welfare.statistics import (
    Figures,
    Place,
    Statistic,
    estimate_all,
    ratio,
    withhold_partial,
)

_CURVE = np.arange(1, 21) / 20

Rows = Iterator[dict[str, Any]]


def estimate(data: Data, spec: MpiSpec, context: Context) -> Output:
    """Measure multidimensional poverty at each cutoff, in the whole sample and in each group."""
    sample = _usable_rows(data, spec, context)
    w, design = weights(sample, spec), Design(sample, spec, context)
    everyone = _count(sample, spec, context)
    cutoffs = {str(cutoff): cutoff_value(cutoff) for cutoff in spec.cutoffs}
    whole, *parts = domains(breakdowns(sample, spec, context), np.arange(len(w)))
    keys = [Key(cutoff, name) for cutoff in cutoffs for name in MEASURES]
    cells = 10 * (1 + len(parts)) * len(keys) * len(spec.indicators)
    context.require("max_result_cells", cells, "cells in the result")
    groups = {whole: everyone} | {domain: everyone.take(domain.rows) for domain in parts}

    def compute(w: Floats) -> Iterator[tuple[Domain, dict[Key, Statistic]]]:
        for domain, group in groups.items():
            own = w[domain.rows]
            found = (group.statistics(cutoff, level, own) for cutoff, level in cutoffs.items())
            yield domain, {key: value for each in found for key, value in each.items()}

    figures = estimate_all(compute, w, design, spec, context, compared=set(keys))
    report = MpiTables(figures, groups, cutoffs, w)
    withhold_partial(figures, report.figures_of_the_poor(), design, context)
    if spec.covariance == "classical":
        report.use_classical_errors()
    report.warn_of_no_poor(context)
    tables: dict[str, Columns] = {
        "measures": from_rows(report.measures()),
        "indicators": from_rows(report.indicators()),
        "dimensions": from_rows(report.dimensions()),
        "differences": from_rows(report.differences()),
        "cutoff_curve": {"cutoff": _CURVE, **everyone.curve(_CURVE, w)},
    }
    main = str(spec.main_cutoff)
    summary: dict[str, Any] = {"cutoff": cutoffs[main]}
    summary |= figures.headline(whole, {name: Key(main, name) for name in MEASURES})
    return Output(summary | {"n_obs": len(w), "population": w.sum(), **design.summary}, tables)


def _usable_rows(data: Data, spec: MpiSpec, context: Context) -> Sample:
    sample = usable_rows(data, spec, context, filter(None, (i.eligible for i in spec.indicators)))
    for indicator in spec.indicators:
        eligible = sample.rows.values(indicator.eligible) != 0 if indicator.eligible else True
        unknown = ~np.isfinite(sample.rows.values(indicator.deprived))
        sample.drop(unknown & eligible, "missing", indicator.deprived)
    return sample


def _count(sample: Sample, spec: MpiSpec, context: Context) -> Deprivations:
    """Dimension weights sum to 1, and each is shared among its indicators by their own weights."""
    own = {str(i.name): i.weight for i in spec.indicators}
    dimensions: dict[str, list[str]] = {}
    for indicator in spec.indicators:
        dimensions.setdefault(str(indicator.dimension), []).append(str(indicator.name))
    if alone := [name for name, *others in dimensions.values() if not others and own[name] != 1]:
        detail = Message(
            "The `weight` of {names:quoted} changes nothing, since it counts only within a "
            "dimension. Put the indicators in one `dimension`, or give `dimension_weights`.",
            names=alone,
        )
        context.warn("weight_unused", detail)
    nested, whole = dict(own), sum(spec.dimension_weights.values())
    for dimension, names in dimensions.items():
        share, within = spec.dimension_weights[dimension] / whole, sum(own[n] for n in names)
        nested |= {name: share * own[name] / within for name in names}
    flags = np.array([_deprived(sample, indicator) for indicator in spec.indicators])
    score = np.einsum("j,ji->i", list(nested.values()), flags)
    return Deprivations(flags, score, nested, dimensions)


def _deprived(sample: Sample, indicator: Indicator) -> Mask:
    counts = np.ones(len(sample), bool)
    for term in filter(None, [indicator.eligible, indicator.deprived]):
        values = sample.values(term)
        refuse_where(sample, counts & (values != 0) & (values != 1), term, "is neither 0 nor 1")
        counts &= values == 1
    return counts


@dataclass(frozen=True)
class MpiTables:
    """The figures of the whole sample and then of the groups, with a method for each table."""

    figures: Figures
    groups: dict[Domain, Deprivations]
    cutoffs: dict[str, float]
    w: Floats

    def figures_of_the_poor(self) -> Iterator[tuple[Place, Integers]]:
        """Intensity and the shares of M0, each with the rows of the poor on whom it rests."""
        for (domain, group), cutoff in product(self.groups.items(), self.cutoffs):
            poor = domain.rows[group.is_poor(self.cutoffs[cutoff])]
            keys = [Key(cutoff, "intensity")]
            keys += [Key(cutoff, "indicator", name) for name in group.weights]
            keys += [Key(cutoff, "dimension", name) for name in group.dimensions]
            yield from (((domain, key), poor) for key in keys)

    def use_classical_errors(self) -> None:
        """Give H, A and M0 the errors of a simple random sample, which know no clusters."""
        for (domain, group), cutoff in product(self.groups.items(), self.cutoffs):
            level = self.cutoffs[cutoff]
            errors = group.classical_errors(level, self.w[domain.rows])
            if np.count_nonzero(group.is_poor(level)) < 2:
                errors["intensity"] = np.nan
            for name, error in errors.items():
                self.figures.set_error((domain, Key(cutoff, name)), error)

    def warn_of_no_poor(self, context: Context) -> None:
        """Say where intensity and the contributions are undefined."""
        without_poor = [
            Message("{group} at {cutoff}", group=domain.name, cutoff=cutoff)
            for (domain, group), cutoff in product(self.groups.items(), self.cutoffs)
            if not group.is_poor(self.cutoffs[cutoff]).any()
        ]
        if without_poor:
            detail = Message(
                "Nobody is poor in {groups}, so intensity is null.", groups=without_poor
            )
            context.warn("nobody_poor", detail)

    def measures(self) -> Rows:
        """H, A and M0, and each group's part in them."""
        whole, population = next(iter(self.groups)), self.w.sum()
        for domain, group in self.groups.items():
            share = self.w[domain.rows].sum() / population
            for cutoff, name in product(self.cutoffs, MEASURES):
                key = Key(cutoff, name)
                part = share * self.figures.values[domain, key] / self.figures.values[whole, key]
                yield domain.keys | {
                    "cutoff": cutoff,
                    "measure": name,
                    **self.figures.columns((domain, key), 0, 1),
                    "n_obs": len(domain.rows),
                    "n_poor": np.count_nonzero(group.is_poor(self.cutoffs[cutoff])),
                    "population_share": share,
                    "contribution": None if name == "intensity" else part,
                }

    def indicators(self) -> Rows:
        """Each indicator's headcounts and its share of M0."""
        for domain, group in self.groups.items():
            w = self.w[domain.rows]
            dimension = {name: d for d, names in group.dimensions.items() for name in names}
            uncensored = [ratio(flags, 1, w).value for flags in group.flags]
            for cutoff, (j, name) in product(self.cutoffs, enumerate(group.weights)):
                yield domain.keys | {
                    "cutoff": cutoff,
                    "indicator": name,
                    "dimension": dimension[name],
                    "weight": group.weights[name],
                    "uncensored_headcount": uncensored[j],
                    **self._with_error("censored_headcount", domain, Key(cutoff, "censored", name)),
                    **self._with_error("contribution", domain, Key(cutoff, "indicator", name)),
                }

    def dimensions(self) -> Rows:
        """Each dimension's share of M0."""
        for (domain, group), cutoff in product(self.groups.items(), self.cutoffs):
            for name, members in group.dimensions.items():
                yield domain.keys | {
                    "cutoff": cutoff,
                    "dimension": name,
                    "weight": sum(group.weights[member] for member in members),
                    **self._with_error("contribution", domain, Key(cutoff, "dimension", name)),
                }

    def differences(self) -> Rows:
        """Each group against the first of its column."""
        for domain, cutoff, name in product(self.figures.references, self.cutoffs, MEASURES):
            test = self.figures.difference((domain, Key(cutoff, name)))
            yield domain.keys | {"cutoff": cutoff, "measure": name} | test

    def _with_error(self, column: str, domain: Domain, key: Key) -> dict[str, float]:
        value, error = self.figures.values[domain, key], self.figures.errors[domain, key]
        return {column: value, f"{column}_std_error": error}
