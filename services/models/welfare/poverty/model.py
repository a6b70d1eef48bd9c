"""`welfare.poverty`: the indices of Foster, Greer and Thorbecke (1984) and of Watts (1968)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from schemas.figures import Figure, Map
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Output, from_rows
from services.models.core.numerics.arrays import Floats, Mask
from services.models.welfare import lines
from services.models.welfare.design import Design, Domain, breakdowns, domains
from services.models.welfare.distribution import Distribution
from services.models.welfare.linearization import Common
from services.models.welfare.maps import outlines
from services.models.welfare.poverty.spec import PovertySpec
from services.models.welfare.rows import refuse_where, scaled, usable_rows, weights
from services.models.welfare.specs import CalorieLine
from services.models.welfare.statistics import (
    UNDEFINED,
    Figures,
    Statistic,
    estimate_all,
    ratio,
    withhold_partial,
)

MEASURES = ("headcount", "gap", "severity", "watts")
HEADLINE = ("headcount", "gap")


def estimate(data: Data, spec: PovertySpec, context: Context) -> Output:
    """Measure poverty in the whole sample and in each group."""
    sample = usable_rows(data, spec, context, [spec.y, *lines.terms_of(spec.line)])
    w = weights(sample, spec)
    y = scaled(sample, spec.y, spec.equivalence_scale, spec.size, spec.children)
    order, design = np.argsort(y), Design(sample, spec, context)
    parts = domains(breakdowns(sample, spec, context), order)
    regions = outlines(data, spec, parts, context)
    summary: dict[str, Any] = {"n_obs": len(y), "population": w.sum(), **design.summary}
    common = None
    if isinstance(spec.line, str):
        z = sample.values(spec.line)
        refuse_where(sample, z <= 0, spec.line, "is not positive")
        compute, summary["line"] = partial(_under_own_lines, parts, y, z), None
    else:
        rule = lines.line_rule(spec.line, sample, y, order)
        z = np.full(len(y), lines.require_usable(line := rule(w)))
        compute = partial(_under_one_line, {domain: y[domain.rows] for domain in parts}, rule)
        summary |= {"line": line.level.value, **line.details}
        if line.level.derivative and not spec.bootstrap:
            common = Common.of(design, order, w[order] * line.level.derivative())
    _warn(spec, y, context)
    figures = estimate_all(compute, w, design, spec, context, compared=MEASURES, common=common)
    if (y <= 0).any():
        positive = (((part, "watts"), part.rows[y[part.rows] > 0]) for part in parts)
        withhold_partial(figures, positive, design, context)
    summary = figures.headline(parts[0], {name: name for name in HEADLINE}) | summary
    differences = (
        domain.keys | {"measure": name} | figures.difference((domain, name))
        for domain in figures.references
        for name in MEASURES
    )
    tables = {
        "measures": from_rows(_measure_rows(figures, parts, w, y > 0, y < z)),
        "differences": from_rows(differences),
        "outlines": regions,
    }
    return Output(summary, tables, [_map(spec)] if regions else [])


def _map(spec: PovertySpec) -> Figure:
    return Map(
        title="Poverty rate by region",
        table="measures",
        where={"by": [spec.regions], "measure": ["headcount"]},
        region="group",
        prominence=2,
        value="estimate",
    )


def indices(y: Floats, z: Floats | float, w: Floats) -> dict[str, Statistic]:
    """The weighted means of [y < z], of g = max(1 - y/z, 0), of g^2, and of max(log(z/y), 0)."""
    shortfall, positive = np.maximum(1 - y / z, 0), y > 0
    watts = np.maximum(np.log(z / np.where(positive, y, z)), 0)
    return {
        "headcount": ratio(y < z, 1, w),
        "gap": ratio(shortfall, 1, w),
        "severity": ratio(shortfall**2, 1, w),
        "watts": ratio(watts, positive, w),
    }


def _under_own_lines(
    parts: list[Domain], y: Floats, z: Floats, w: Floats
) -> Iterator[tuple[Domain, dict[str, Statistic]]]:
    return ((domain, indices(y[domain.rows], z[domain.rows], w[domain.rows])) for domain in parts)


def _under_one_line(
    incomes: dict[Domain, Floats], rule: Callable[[Floats], lines.Line], w: Floats
) -> Iterator[tuple[Domain, dict[str, Statistic]]]:
    line = rule(w).level
    for domain, y in incomes.items():
        group = Distribution(y, w[domain.rows])
        # A resample may give no line.
        found = dict.fromkeys(MEASURES, UNDEFINED)
        if 0 < line.value < np.inf:
            found = indices(y, line.value, group.w)
        if line.derivative:
            slope = partial(_slope_by_line, group, line.value)
            found = {name: replace(found[name], slope=partial(slope, name)) for name in found}
        yield domain, found


def _slope_by_line(group: Distribution, z: float, measure: str) -> float:
    """A measure's derivative by the line."""
    y, poor = group.y, group.y < z
    if measure == "headcount":
        return group.density(z) if group.population else np.nan
    if measure == "watts":
        return ratio(poor & (y > 0), y > 0, group.w).value / z
    return ratio(poor * y / z**2 * (1 if measure == "gap" else 2 * (1 - y / z)), 1, group.w).value


def _measure_rows(
    figures: Figures, parts: list[Domain], w: Floats, positive: Mask, poor: Mask
) -> Iterator[dict[str, Any]]:
    populations = w.sum(), w[positive].sum()
    for domain in parts:
        own, is_poor = w[domain.rows], poor[domain.rows]
        usable = np.ones(len(own), bool), positive[domain.rows]
        for name in MEASURES:
            used, population = usable[name == "watts"], populations[name == "watts"]
            share, values = own[used].sum() / population, figures.values
            yield domain.keys | {
                "measure": name,
                **figures.columns((domain, name), 0, 1 if name == "headcount" else np.inf),
                "n_obs": np.count_nonzero(used),
                "n_poor": np.count_nonzero(is_poor & used),
                "population_share": share,
                "contribution": share * values[domain, name] / values[parts[0], name],
            }


def _warn(spec: PovertySpec, y: Floats, context: Context) -> None:
    if excluded := int(np.sum(y <= 0)):
        detail = Message("The Watts index leaves out {n} rows with y <= 0.", n=excluded)
        context.warn("nonpositive_excluded", detail)
    if isinstance(spec.line, CalorieLine) and not spec.bootstrap:
        detail = Message(
            "The errors take the calorie line as known. `bootstrap` allows for its estimation."
        )
        context.warn("line_treated_as_fixed", detail)
