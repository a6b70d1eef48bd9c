"""`welfare.mpi`: the counting method of Alkire and Foster (2011)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.names import listing
from schemas.specs.welfare.mpi import Indicator, MpiSpec, cutoff_value
from services.models.core.arrays import Floats, Mask
from services.models.core.context import Context, Data
from services.models.core.design import Sample
from services.models.core.output import Output, from_rows
from services.models.welfare.design import Design, Domain, breakdowns, domains
from services.models.welfare.rows import refuse_where, usable_rows, weights
from services.models.welfare.statistics import Figures, Statistic, estimate_all, ratio

MEASURES = ("headcount", "intensity", "mpi")
_ON_THE_CUTOFF = 1e-12

Key = tuple[str, str, str]
"""A cutoff, a kind of figure, and the indicator or dimension that it is for, if any."""
Rows = Iterator[dict[str, Any]]


@dataclass(frozen=True)
class Deprivations:
    """Who is deprived of what, and what each indicator weighs."""

    flags: Mask  # (indicators, rows)
    score: Floats  # (rows,): c, the weighted sum of a row's deprivations
    weights: dict[str, float]
    dimensions: dict[str, str]
    cutoffs: dict[str, float]

    def is_poor(self, domain: Domain, cutoff: str) -> Mask:
        """Which of a domain's rows reach a cutoff."""
        return self.score[domain.rows] >= self.cutoffs[cutoff] - _ON_THE_CUTOFF

    def statistics(self, domain: Domain, w: Floats) -> dict[Key, Statistic]:
        """H, A, M0 = H A, and each indicator's censored headcount h and share of M0: all ratios."""
        w, flags, found = w[domain.rows], self.flags[:, domain.rows], {}
        for cutoff in self.cutoffs:
            poor = self.is_poor(domain, cutoff)
            censored = self.score[domain.rows] * poor
            found[cutoff, "headcount", ""] = ratio(poor, 1, w)
            found[cutoff, "intensity", ""] = ratio(censored, poor, w)
            found[cutoff, "mpi", ""] = ratio(censored, 1, w)
            parts: dict[str, list[tuple[float, Statistic]]] = {}
            for (name, weight), deprived in zip(self.weights.items(), flags & poor, strict=True):
                found[cutoff, "censored", name] = ratio(deprived, 1, w)
                part = weight, ratio(deprived, censored, w)
                found[cutoff, "indicator", name] = _weighted_sum([part])
                parts.setdefault(self.dimensions[name], []).append(part)
            found |= {(cutoff, "dimension", name): _weighted_sum(p) for name, p in parts.items()}
        return found


def estimate(data: Data, spec: MpiSpec, context: Context) -> Output:
    """Measure multidimensional poverty at each cutoff, in the whole sample and in each group."""
    sample = usable_rows(data, spec, context, filter(None, (i.eligible for i in spec.indicators)))
    for indicator in spec.indicators:
        eligible = sample.rows.values(indicator.eligible) != 0 if indicator.eligible else True
        unknown = ~np.isfinite(sample.rows.values(indicator.deprived))
        sample.drop(unknown & eligible, "missing", indicator.deprived)
    w, design, counted = weights(sample, spec), Design(sample, spec, context), _count(sample, spec)
    parts = domains(breakdowns(sample, spec, context), np.arange(len(w)))
    keys = [(cutoff, name, "") for cutoff in counted.cutoffs for name in MEASURES]
    context.require("max_result_cells", 10 * len(parts) * len(keys) * len(counted.weights), "cells")

    def compute(w: Floats) -> Iterator[tuple[Domain, dict[Key, Statistic]]]:
        return ((domain, counted.statistics(domain, w)) for domain in parts)

    figures = estimate_all(compute, w, design, spec, context, compared=set(keys))
    _settle_errors(figures, counted, parts, w, spec, context)
    differences = (
        domain.keys | {"cutoff": key[0], "measure": key[1]} | figures.difference((domain, key))
        for domain in figures.references
        for key in keys
    )
    tables = {
        "measures": from_rows(_measure_rows(figures, counted, parts, w)),
        "indicators": from_rows(_indicator_rows(figures, counted, parts, w)),
        "dimensions": from_rows(_dimension_rows(figures, counted, parts)),
        "differences": from_rows(differences),
    }
    return Output({"n_obs": len(w), "population": w.sum(), **design.summary}, tables)


def _count(sample: Sample, spec: MpiSpec) -> Deprivations:
    """Dimension weights sum to 1, and each is shared among its indicators by their own weights."""
    within = {
        d: sum(i.weight for i in spec.indicators if i.dimension == d)
        for d in spec.dimension_weights
    }
    whole = sum(spec.dimension_weights.values())
    dimensions = {str(i.name): str(i.dimension) for i in spec.indicators}
    nested = {
        name: spec.dimension_weights[dimension] / whole * indicator.weight / within[dimension]
        for (name, dimension), indicator in zip(dimensions.items(), spec.indicators, strict=True)
    }
    flags = np.array([_deprived(sample, indicator) for indicator in spec.indicators])
    score = np.zeros(len(sample))
    for weight, deprived in zip(nested.values(), flags, strict=True):
        score += weight * deprived
    return Deprivations(
        flags, score, nested, dimensions, {str(k): cutoff_value(k) for k in spec.cutoffs}
    )


def _deprived(sample: Sample, indicator: Indicator) -> Mask:
    counts = np.ones(len(sample), bool)
    for term in filter(None, [indicator.eligible, indicator.deprived]):
        values = sample.values(term)
        refuse_where(sample, counts & (values != 0) & (values != 1), term, "is neither 0 nor 1")
        counts &= values == 1
    return counts


def _weighted_sum(parts: list[tuple[float, Statistic]]) -> Statistic:
    value = sum(weight * part.value for weight, part in parts)
    slopes = [(weight, part.derivative) for weight, part in parts if part.derivative]
    return Statistic(
        value, (lambda: np.sum([k * slope() for k, slope in slopes], axis=0)) if slopes else None
    )


def classical_errors(censored: Floats, headcount: float, w: Floats) -> dict[str, float]:
    """The errors of a simple random sample of m rows, with the divisors of Shiri et al. (2023)."""
    m, h = np.float64(len(w)), np.float64(headcount)
    mpi = w @ censored / w.sum()
    of_mpi, of_headcount = w @ (censored - mpi) ** 2 / w.sum() * m / (m - 1), h * (1 - h)
    of_intensity = (mpi / h) ** 2 * (of_headcount / h**2 + of_mpi / mpi**2 - 2 * (1 - h) / h)
    variances = zip(MEASURES, (of_headcount, of_intensity, of_mpi), strict=True)
    return {name: float(np.sqrt(np.maximum(variance, 0) / (m - 1))) for name, variance in variances}


def _settle_errors(
    figures: Figures,
    counted: Deprivations,
    parts: list[Domain],
    w: Floats,
    spec: MpiSpec,
    context: Context,
) -> None:
    without_poor = []
    for domain in parts:
        for cutoff in counted.cutoffs:
            poor = counted.is_poor(domain, cutoff)
            if spec.covariance == "classical":
                censored, share = (
                    counted.score[domain.rows] * poor,
                    figures.values[domain, (cutoff, "headcount", "")],
                )
                for name, error in classical_errors(censored, share, w[domain.rows]).items():
                    figures.set_error((domain, (cutoff, name, "")), error)
            if poor.sum() == 1:
                figures.set_error((domain, (cutoff, "intensity", "")), np.nan)
            elif not poor.any():
                without_poor.append(f"{domain.group} at {cutoff}")
    if without_poor:
        context.warn(
            "nobody_poor", f"Nobody is poor in {listing(without_poor)}, so intensity is null."
        )


def _measure_rows(figures: Figures, counted: Deprivations, parts: list[Domain], w: Floats) -> Rows:
    for domain in parts:
        share = w[domain.rows].sum() / w.sum()
        for cutoff in counted.cutoffs:
            sizes = {"n_obs": len(domain.rows), "n_poor": counted.is_poor(domain, cutoff).sum()}
            for name in MEASURES:
                columns = figures.columns((domain, (cutoff, name, "")), 0, 1)
                part = share * columns["estimate"] / figures.values[parts[0], (cutoff, name, "")]
                shares = {
                    "population_share": share,
                    "contribution": None if name == "intensity" else part,
                }
                yield domain.keys | {"cutoff": cutoff, "measure": name} | columns | sizes | shares


def _indicator_rows(
    figures: Figures, counted: Deprivations, parts: list[Domain], w: Floats
) -> Rows:
    for domain in parts:
        own = w[domain.rows]
        uncensored = [ratio(flags[domain.rows], 1, own).value for flags in counted.flags]
        for cutoff in counted.cutoffs:
            for (name, weight), share in zip(counted.weights.items(), uncensored, strict=True):
                about = {"cutoff": cutoff, "indicator": name, "dimension": counted.dimensions[name]}
                yield (
                    domain.keys
                    | about
                    | {
                        "weight": weight,
                        "uncensored_headcount": share,
                        **_with_error(
                            "censored_headcount", figures, domain, (cutoff, "censored", name)
                        ),
                        **_with_error("contribution", figures, domain, (cutoff, "indicator", name)),
                    }
                )


def _dimension_rows(figures: Figures, counted: Deprivations, parts: list[Domain]) -> Rows:
    totals = dict.fromkeys(counted.dimensions.values(), 0.0)
    for name, weight in counted.weights.items():
        totals[counted.dimensions[name]] += weight
    return (
        domain.keys
        | {"cutoff": cutoff, "dimension": name, "weight": weight}
        | _with_error("contribution", figures, domain, (cutoff, "dimension", name))
        for domain in parts
        for cutoff in counted.cutoffs
        for name, weight in totals.items()
    )


def _with_error(column: str, figures: Figures, domain: Domain, key: Key) -> dict[str, float]:
    return {column: figures.values[domain, key], f"{column}_std_error": figures.errors[domain, key]}
