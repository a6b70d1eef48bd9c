"""`regional.shift_share`: the effects by sector, region and step."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.figures import Map
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.borders import Borders
from services.models.core.data.groups import column_of
from services.models.core.data.matrix import Axis
from services.models.core.data.neighbours import read_neighbours
from services.models.core.data.timeline import Timeline
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask
from services.models.regional.amounts import Amounts, cross_table
from services.models.regional.shift_share.effects import location_quotients, split
from services.models.regional.shift_share.spec import ShiftShareSpec


@dataclass(frozen=True)
class Panel:
    """The amounts in the periods used."""

    periods: Labels
    entities: Labels
    sectors: Labels
    regions: Floats
    """(period, entity, sector)"""
    nation: Floats
    """(period, sector)"""


def estimate(data: Data, spec: ShiftShareSpec, context: Context) -> Output:
    """Split each region's growth."""
    timeline = Timeline.of(column_of(data["main"], spec.time), spec.time_step)
    table = Amounts(data["main"], (spec.entity, spec.sector), spec, timeline.periods)
    panel, is_region = _panel(table, _periods(timeline, spec), spec, context)
    _check_bases(panel, context)
    weights = None
    if "neighbours" in data or "borders" in data or spec.location:
        weights = read_neighbours(data, spec, table.entities, context, wanted=is_region).matrix
    effects = split(panel.regions, panel.nation, weights)
    summary = {
        "n_entities": len(panel.entities),
        "n_sectors": len(panel.sectors),
        "start": panel.periods[0],
        "end": panel.periods[-1],
        "sample_start": panel.periods[0],
        "sample_end": panel.periods[-1],
        "national_growth": panel.nation[-1].sum() / panel.nation[0].sum() - 1,
    }
    tables = {
        "entities": _entities(panel, effects),
        "sectors": _sectors(panel, effects),
        "steps": _steps(panel, effects),
        "location_quotients": _quotients(panel),
    }
    if "borders" not in data:
        return Output(summary, tables)
    borders = Borders(data["borders"], spec.border_label or spec.entity, panel.entities, context)
    figure = Map(
        title="Competitive effect by region",
        table="entities",
        value="competitive_rate",
        prominence=2,
    )
    return Output(summary, tables | {"outlines": borders.outlines()}, [figure])


def _periods(timeline: Timeline, spec: ShiftShareSpec) -> Integers:
    """The codes of the periods used, in order."""
    for bound in (spec.start, spec.end):
        if not timeline.between(bound, bound).any():
            raise ModelError(
                f"There is no period {quoted(bound)}, only {listing(timeline.periods.labels)}.",
                code="invalid_time",
            )
    used = np.unique(timeline.periods.codes[timeline.between(spec.start, spec.end)])
    if len(used) < 2:
        raise ModelError(
            "Shift-share needs two periods, `start` before `end`.", code="invalid_time"
        )
    return used if spec.method == "dynamic" else used[[0, -1]]


def _panel(
    table: Amounts, periods: Integers, spec: ShiftShareSpec, context: Context
) -> tuple[Panel, Mask]:
    """The amounts, and which of the table's entities are its regions."""
    entities = Axis(map(str, table.entities.labels), "`nation`")
    nation = None if spec.nation is None else entities.place(spec.nation)
    values = table.read(spec.y, context)
    is_entity, is_sector = table.drop_totals(values, spec.keep, context, spec.nation)
    is_region = is_entity & (np.arange(len(entities)) != nation)
    if not is_region.any():
        raise ModelError("The data have no region besides the `nation`.")
    rows = table.rows
    rows = rows[np.isin(table.periods.codes[rows], periods) & ~np.isnan(values[rows])]
    shape = len(periods), len(table.entities), len(table.items)
    context.require("max_result_cells", 6 * np.prod(shape, dtype=float), "cells in the result")
    step = np.searchsorted(periods, table.periods.codes[rows])
    codes = step, table.entities.codes[rows], table.items.codes[rows]
    counts = cross_table(np.ones(len(rows)), codes, shape)[:, is_entity][..., is_sector]
    if blank := np.count_nonzero(counts == 0):
        context.warn("cells_filled", Message("{n} absent or blank cells count as 0.", n=blank))
    cells = cross_table(values[rows], codes, shape)[..., is_sector]
    panel = Panel(
        table.periods.labels[periods],
        table.entities.labels[is_region],
        table.items.labels[is_sector],
        cells[:, is_region],
        cells.sum(axis=1) if nation is None else cells[:, nation],
    )
    return panel, is_region


def _check_bases(panel: Panel, context: Context) -> None:
    """Every step needs the nation's growth, in total and in each sector that a region has."""
    regions, nation = panel.regions[:-1], panel.nation[:-1]
    if len(empty := panel.periods[:-1][nation.sum(axis=1) == 0]):
        raise ModelError(f"The nation's total is 0 in {listing(empty)}. Start later.")
    if len(lacking := panel.sectors[((nation == 0) & (regions.sum(axis=1) > 0)).any(axis=0)]):
        raise ModelError(f"Regions have the sectors {listing(lacking)}, but the `nation` has not.")
    if len(bare := np.argwhere((regions == 0).any(axis=0))):
        named = [f"{panel.entities[r]}:{panel.sectors[s]}" for r, s in bare]
        context.warn(
            "zero_base",
            Message(
                "These start from 0, so all their change is competitive: {cells:quoted}.",
                cells=named,
            ),
        )


def _sectors(panel: Panel, effects: dict[str, Floats]) -> Columns:
    summed = {
        name: np.where(np.isnan(steps).all(axis=0), np.nan, np.nansum(steps, axis=0)).ravel()
        for name, steps in effects.items()
    }
    ends = {"start_value": panel.regions[0].ravel(), "end_value": panel.regions[-1].ravel()}
    return {**grid(entity=panel.entities, sector=panel.sectors), **ends, **summed}


def _totals(start: Floats, end: Floats, sums: dict[str, Floats]) -> Columns:
    rates = {f"{name}_rate": sums[name] / start for name in ("mix", "competitive", "net_shift")}
    return {"start_value": start, "end_value": end, **sums, "growth": end / start - 1, **rates}


def _entities(panel: Panel, effects: dict[str, Floats]) -> Columns:
    totals = panel.regions.sum(axis=2)
    sums = {name: np.nansum(steps, axis=(0, 2)) for name, steps in effects.items()}
    return {"entity": panel.entities, **_totals(totals[0], totals[-1], sums)}


def _steps(panel: Panel, effects: dict[str, Floats]) -> Columns:
    totals = panel.regions.sum(axis=2).T
    sums = {name: np.nansum(steps, axis=2).T.ravel() for name, steps in effects.items()}
    keys = grid(entity=panel.entities, time=panel.periods[1:])
    return keys | _totals(totals[:, :-1].ravel(), totals[:, 1:].ravel(), sums)


def _quotients(panel: Panel) -> Columns:
    quotients = location_quotients(panel.regions, panel.nation).transpose(1, 2, 0).ravel()
    leading = quotients > 1 + 1e-12
    basic = panel.regions.transpose(1, 2, 0).ravel() * (1 - 1 / quotients)
    return grid(entity=panel.entities, sector=panel.sectors, time=panel.periods) | {
        "quotient": quotients,
        "leading": leading,
        "basic": np.where(leading, basic, 0),
    }
