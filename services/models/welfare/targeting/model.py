"""`welfare.targeting`: from a table and a spec to a labelled result."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from schemas.figures import Figure, Lines
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, grid, keyed, stack
from services.models.core.contract.subtask import subtask
from services.models.core.data.design import Sample
from services.models.core.numerics.arrays import Floats
from services.models.welfare import lines
from services.models.welfare.design import split
from services.models.welfare.rows import scaled, usable_rows, weights
from services.models.welfare.targeting import plans
from services.models.welfare.targeting.knapsack import least_headcount
from services.models.welfare.targeting.needs import REACHED, Needs
from services.models.welfare.targeting.spec import (
    CutTrait,
    Measure,
    TargetingSpec,
    Trait,
    trait_name,
)
from services.models.welfare.targeting.traits import groups_of_trait, simple_parts

SMALL_GROUP = 30
_STEPS = 20
_MOST_FIGURES = 12
# The search for the best headcount may work far harder on a sample of up to this many rows.
_SMALL_SAMPLE, _PAIRS_IF_SMALL, _PAIRS_IF_LARGE = 10_000, 300_000_000, 50_000_000


@dataclass(frozen=True)
class Division:
    """The population by the groups of one trait. Amounts are in units of the line."""

    trait: str
    labels: list[str]
    n_obs: list[int]
    groups: list[Needs]

    @property
    def shares(self) -> Floats:
        """Each group's share of the population."""
        return np.array([group.share for group in self.groups])

    def poverty(self, measure: Measure) -> Floats:
        """What each group adds to the measure."""
        return np.array([group.poverty(measure) for group in self.groups])

    def reductions(self, measure: Measure, plan: Floats) -> Floats:
        """What each group's transfer takes off it."""
        return np.array([g.reduction(measure, t) for g, t in zip(self.groups, plan, strict=True)])


def estimate(data: Data, spec: TargetingSpec, context: Context) -> Output:
    """Find the best transfers by each trait, and say how well each trait targets."""
    parts = [part for trait in spec.traits for part in simple_parts(trait)]
    cut = [part.variable for part in parts if isinstance(part, CutTrait)]
    columns = [part for part in parts if isinstance(part, str)]
    sample = usable_rows(data, spec, context, [spec.y, *lines.terms_of(spec.line), *cut], columns)
    w = weights(sample, spec)
    y = scaled(sample, spec.y, spec.equivalence_scale, spec.size)
    line = lines.line_rule(spec.line, sample, y)(w)
    z = lines.require_usable(line)
    gaps, shares = 1 - y / z, w / w.sum()
    everyone = Needs.of(gaps, shares)
    divisions = [_divide(trait, sample, gaps, shares, context) for trait in spec.traits]
    performance, transfers, curves = [], [], []
    tasks = list(product(divisions, spec.measures))
    for number, (division, measure) in enumerate(tasks):
        prefix = Message("For {trait:quoted}: ", trait=division.trait)
        with subtask(context, prefix, number, len(tasks)) as own:
            plan, best = _plans(division, measure, spec.budget / z, spec, own)
        keys = {"trait": division.trait, "measure": measure}
        perfect = plans.perfect_reduction(everyone, spec.budget / z, measure)
        performance.append(
            keys
            | _efficiency(division, measure, plan, best, perfect)
            | _reach(division, plan, z, spec)
        )
        transfers.append(keyed(_transfers(division, measure, plan, z), **keys))
        curves.append(keyed(_curves(division, measure, spec.budget, z), **keys))
    ranked = list(_ranked(performance))
    summary = _best_plan(ranked, spec.measures[0]) | {
        "n_obs": len(y),
        "population": w.sum(),
        "line": z,
        "budget": spec.budget,
        **line.details,
    }
    tables = {
        "performance": from_rows(ranked),
        "transfers": stack(transfers),
        "curves": stack(curves),
    }
    return Output(summary, tables, [_curve_figure(d.trait) for d in divisions[:_MOST_FIGURES]])


def _best_plan(performance: list[dict[str, Any]], measure: Measure) -> dict[str, Any]:
    """The summary of the trait that lowers a measure most; of equals, the first."""
    rows = [row for row in performance if row["measure"] == measure]
    best = next((row for row in rows if row["rank"] == 1), rows[0])
    return {
        "measure": measure,
        "best_trait": best["trait"] if best["rank"] else None,
        **{name: best[name] for name in ("before", "after", "efficiency")},
    }


def _curve_figure(trait: str) -> Figure:
    """Each trait has a figure of its own, since its groups need their own legend."""
    return Lines(
        title="Targeting curves",
        table="curves",
        where={"trait": [trait]},
        x="cost",
        y=["reduction"],
        series=["group"],
        facets=["trait", "measure"],
    )


def _divide(
    trait: Trait, sample: Sample, gaps: Floats, shares: Floats, context: Context
) -> Division:
    name, groups = trait_name(trait), groups_of_trait(trait, sample)
    context.require("max_columns", len(groups), f"groups of {quoted(name)}")
    members = dict(split(groups, np.arange(len(gaps))))
    if small := [label for label, rows in members.items() if len(rows) < SMALL_GROUP]:
        detail = Message(
            "{trait:quoted} has groups of under {n} rows ({groups:quoted}). The plan is fitted to "
            "this sample, so its efficiency is overstated.",
            trait=name,
            n=SMALL_GROUP,
            groups=small,
        )
        context.warn("small_groups", detail)
    needs = [Needs.of(gaps[rows], shares[rows]) for rows in members.values()]
    return Division(name, list(members), [len(rows) for rows in members.values()], needs)


def _plans(
    division: Division, measure: Measure, budget: float, spec: TargetingSpec, context: Context
) -> tuple[Floats, Floats]:
    """The plan of the method asked for, and the best plan."""
    groups = division.groups
    if measure == "headcount":
        pairs = _PAIRS_IF_SMALL if sum(division.n_obs) <= _SMALL_SAMPLE else _PAIRS_IF_LARGE
        best, is_proven = least_headcount(groups, budget, pairs, context.progress)
        if not is_proven:
            detail = Message("the headcount was searched on a grid of costs and may not be least.")
            context.warn("budget_grid_used", detail)
    else:
        best = (plans.least_gap if measure == "gap" else plans.least_severity)(groups, budget)
    if spec.partitions is None:
        return best, best
    context.require("max_cells", spec.partitions * len(groups), "groups times `partitions`")
    plan = plans.greedy(groups, budget, measure, spec.partitions, context.progress)
    return plan, max(best, plan, key=lambda found: division.reductions(measure, found).sum())


def _efficiency(
    division: Division, measure: Measure, plan: Floats, best: Floats, perfect: float
) -> dict[str, Any]:
    before, reduction = division.poverty(measure).sum(), division.reductions(measure, plan).sum()
    return {
        "before": before,
        "after": max(before - reduction, 0.0),
        "reduction": reduction,
        "exact_reduction": division.reductions(measure, best).sum(),
        "perfect_reduction": perfect,
        "efficiency": reduction / perfect if perfect > 0 else np.nan,
        "rank": None,
    }


def _reach(division: Division, plan: Floats, z: float, spec: TargetingSpec) -> dict[str, Any]:
    paid, poor = plan > max(spec.minimum_transfer / z, REACHED), division.poverty("headcount")
    coverage, missed = division.shares[paid].sum(), poor[~paid].sum()
    leaked = np.maximum(coverage - poor[paid].sum(), 0)
    return {
        "spent": z * plan @ division.shares,
        "coverage": coverage,
        "inclusion_error": leaked,
        "exclusion_error": missed,
        "error_sum": leaked + missed,
        "leakage": leaked / coverage,
        "undercoverage": missed / poor.sum(),
    }


def _ranked(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for row in rows:
        rivals = (other["efficiency"] for other in rows if other["measure"] == row["measure"])
        ahead = sum(efficiency > row["efficiency"] + 1e-9 for efficiency in rivals)
        yield row | {"rank": 1 + int(ahead) if np.isfinite(row["efficiency"]) else None}


def _transfers(division: Division, measure: Measure, plan: Floats, z: float) -> Columns:
    shares, before = division.shares, division.poverty(measure)
    return {
        "group": division.labels,
        "n_obs": division.n_obs,
        "population_share": shares,
        "before": before / shares,
        "after": np.maximum(before - division.reductions(measure, plan), 0) / shares,
        "transfer": z * plan,
        "cost": z * plan * shares,
    }


def _curves(division: Division, measure: Measure, budget: float, z: float) -> Columns:
    costs = budget * np.arange(_STEPS + 1) / _STEPS
    falls = [group.reduction(measure, costs / z / group.share) for group in division.groups]
    keys = grid(group=division.labels, step=range(_STEPS + 1))
    return keys | {"cost": np.tile(costs, len(falls)), "reduction": np.concatenate(falls)}
