"""`welfare.incidence`: from a survey and a change in prices to the tables of who loses."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from schemas.figures import Figure, Map
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid
from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.data.matrix import Axis
from services.models.core.estimation.inference import inference
from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare import lines
from services.models.welfare.design import Design, Domain, breakdowns, domains
from services.models.welfare.distribution import distribution_of
from services.models.welfare.incidence.burdens import Burden, Households
from services.models.welfare.incidence.measures import EFFECTS, MEASURES, Comparison, compare
from services.models.welfare.incidence.prices import Prices
from services.models.welfare.incidence.spec import QUANTILE, IncidenceSpec
from services.models.welfare.maps import outlines
from services.models.welfare.rows import needs, refuse_where, usable_rows, weights
from services.models.welfare.statistics import Figures, estimate_all

_ROUNDED_ITEMS = 1.01  # Items that were rounded one by one may add up to a little over the total.


def estimate(data: Data, spec: IncidenceSpec, context: Context) -> Output:
    """Each scenario's losses, transfers, poverty and inequality, by quantile and by group."""
    items = Axis(spec.items, "item")
    prices = Prices(data, items, context)
    scenarios = spec.scenarios or prices.uncompensated()
    held = len(spec.items) + 5 * len(scenarios) * (len(spec.by) + 3)
    context.require("max_cells", len(data["main"]) * held, "amounts by household and scenario")
    changes = np.array([prices.by_item(scenario) for scenario in scenarios])
    terms = [spec.y, *spec.items.values(), *lines.terms_of(spec.line)]
    sample = usable_rows(data, spec, context, terms)
    households = _households(sample, spec, context)
    w, y = households.persons, households.spending / households.needs
    order, design = np.argsort(y), Design(sample, spec, context)
    groupings = {QUANTILE: Groups.of(pd.Series(households.quantile))}
    parts = domains(groupings | breakdowns(sample, spec, context), order)
    context.require("max_result_cells", 120 * len(parts) * len(scenarios), "cells in the result")
    regions = outlines(data, spec, parts, context)
    line, line_summary = _line(sample, spec, y, w, order)
    elasticities = _elasticities(spec, items, changes, context)
    is_taxed = items.among(items if spec.revenue_items is None else spec.revenue_items)
    burdens = [
        Burden.of(households, scenario, change, elasticities, is_taxed)
        for scenario, change in zip(scenarios, changes, strict=True)
    ]
    groups = {domain: Comparison(domain.rows, households, line, burdens) for domain in parts}
    figures = estimate_all(partial(compare, groups), w, design, spec, context)
    names, per_household = [scenario.name for scenario in scenarios], w / households.size
    budget_shares = per_household @ households.items / (per_household @ households.spending)
    tables = {
        "effects": _effects(figures, names, parts),
        "measures": _measures(
            figures, names, {part: groups[part].before(w) for part in parts}, context
        ),
        "budget": {"scenario": names} | from_rows(burden.budget for burden in burdens),
        "items": grid(scenario=names, item=items.labels)
        | {"change": changes.ravel(), "budget_share": np.tile(budget_shares, len(names))},
        "outlines": regions,
    }
    summary = {"n_obs": len(y), "population": w.sum(), **design.summary, **line_summary}
    return Output(summary, tables, [_map(spec)] if regions else [])


def _households(sample: Sample, spec: IncidenceSpec, context: Context) -> Households:
    w, spending = weights(sample, spec), sample.values(spec.y)
    for term in (spec.y, *spec.items.values()):
        require_usual_size(sample.values(term), term)
    items = np.column_stack([sample.values(term) for term in spec.items.values()])
    if over := np.count_nonzero(items.sum(axis=1) > _ROUNDED_ITEMS * np.abs(spending)):
        detail = Message(
            "In {n} rows the items add up to more than all spending. Check that they do not "
            "overlap, and have the units and the period of `y`.",
            n=over,
        )
        context.warn("items_exceed_spending", detail)
    scale = needs(sample, spec.equivalence_scale, spec.size, spec.children)
    y = spending / scale
    everyone = distribution_of(y, w)
    cuts = [everyone.quantile(k / spec.n_quantiles) for k in range(1, spec.n_quantiles)]
    size = sample.values(spec.size) if spec.size else np.ones(len(y))
    return Households(spending, items, size, scale, w, 1 + np.searchsorted(cuts, y))


def _line(
    sample: Sample, spec: IncidenceSpec, y: Floats, w: Floats, order: Integers
) -> tuple[Floats, dict[str, Any]]:
    """Each row's poverty line, and what the summary says of it."""
    if isinstance(spec.line, str):
        own = sample.values(spec.line)
        refuse_where(sample, own <= 0, spec.line, "is not positive")
        return own, {"line": None}
    line = lines.line_rule(spec.line, sample, y, order)(w)
    level = lines.require_usable(line)
    return np.full(len(y), level), {"line": level, **line.details}


def _elasticities(spec: IncidenceSpec, items: Axis, changes: Floats, context: Context) -> Floats:
    elasticities = np.zeros(len(items))
    elasticities[items.places(spec.elasticities)] = list(spec.elasticities.values())
    if vanished := items.where((1 + elasticities * changes < 0).any(axis=0)):
        detail = Message(
            "At these prices and elasticities, the demand for {items:quoted} falls below zero. The "
            "loss and the revenue are then too low: use a smaller elasticity.",
            items=vanished,
        )
        context.warn("negative_demand", detail)
    return elasticities


def _effects(figures: Figures, scenarios: list[str], parts: list[Domain]) -> Columns:
    return from_rows(
        {"scenario": scenario, **domain.keys, "measure": name}
        | figures.columns((domain, (number, name)), *((0, 1) if name == "losers" else ()))
        for number, scenario in enumerate(scenarios)
        for domain in parts
        for name in EFFECTS
    )


def _measures(
    figures: Figures, scenarios: list[str], before: dict[Domain, dict[str, float]], context: Context
) -> Columns:
    rows = []
    for number, scenario in enumerate(scenarios):
        for domain, levels in before.items():
            for name in MEASURES:
                columns = figures.columns((domain, (number, name)))
                change, level = columns.pop("estimate"), levels[name]
                keys = {"scenario": scenario, **domain.keys, "measure": name}
                rows.append(
                    keys | {"before": level, "after": level + change, "change": change} | columns
                )
    table = from_rows(rows)
    changes, errors = np.array(table["change"]), np.array(table["std_error"])
    # Without any variation between clusters there is nothing to test a change against.
    is_exact = errors <= 1e-12 * np.abs(table["before"])
    errors[is_exact] = np.nan
    if is_exact.any():
        detail = Message("A change that is the same for everyone in a group has no test.")
        context.warn("test_skipped", detail, routine=True)
    return table | {
        "p_value": inference(changes, errors, figures.confidence, figures.df)["p_value"]
    }


def _map(spec: IncidenceSpec) -> Figure:
    return Map(
        title="Net gain by region, as a share of spending",
        table="effects",
        where={"by": [spec.regions], "measure": ["net_gain_share"]},
        region="group",
        value="estimate",
        facets=["scenario"],
    )
