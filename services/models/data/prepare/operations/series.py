"""`index`, `fill` and `splice`: operations along an entity's time."""

import numpy as np

from schemas.messages import Message
from services.models.core.data.calendars import read_periods
from services.models.core.data.index import PanelIndex
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.data.prepare.keys import Keys
from services.models.data.prepare.specs.series import Fill, Index, Splice
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table


def index(table: Table, operation: Index, step: Step) -> Table:
    """The table as it is: only its header changes."""
    return table


def fill(table: Table, operation: Fill, step: Step) -> Table:
    """With the gaps inside each entity's series filled."""
    step.counts["n_changed"] = 0
    if not len(table):
        return table
    rows = step.index(table)
    for name in operation.columns:
        gaps, before, after = _gaps(rows, table[name].present)
        step.counts["n_changed"] += len(gaps)
        if operation.method == "previous":
            sources = np.arange(len(table))
            sources[gaps] = before
            table = table.adding(name, table[name].take(sources))
        else:
            values, times = table.numbers(name), _times(rows)
            share = (times[gaps] - times[before]) / (times[after] - times[before])
            values[gaps] = values[before] + share * (values[after] - values[before])
            table = table.adding(name, Series.of_numbers(values))
    return table


def splice(table: Table, operation: Splice, step: Step) -> Table:
    """Before `new` begins, old_t new_s / old_s, where s is the first period that has both."""
    old, new = table.numbers(operation.old), table.numbers(operation.new)
    step.counts["n_changed"] = 0
    if len(table):
        rows = step.index(table)
        order, entities = rows.order, rows.entities.codes
        link = _first_rows(rows, ~np.isnan(old + new))
        ratios = np.where(link >= 0, new[link] / old[link], np.nan)
        ratios[ratios <= 0] = np.nan
        start = _first_rows(rows, ~np.isnan(new))[entities[order]]
        is_earlier = (start < 0) | (rows.positions[order] < rows.positions[start])
        earlier = order[is_earlier & ~np.isnan(old[order])]
        linked = np.isfinite(ratios[entities[earlier]])
        new[earlier[linked]] = (old[earlier] * ratios[entities[earlier]])[linked]
        step.counts["n_changed"] = int(linked.sum())
        if not linked.all():
            _warn_of_unlinked(rows, np.unique(entities[earlier[~linked]]), operation, step)
    return table.adding(operation.into or operation.new, Series.of_numbers(new))


def _gaps(rows: PanelIndex, present: Mask) -> tuple[Integers, Integers, Integers]:
    """The rows without a value that lie between two of their entity's values, and those two."""
    order = rows.order
    known, absent = np.flatnonzero(present[order]), np.flatnonzero(~present[order])
    following = np.searchsorted(known, absent)
    inside = (following > 0) & (following < len(known))
    before, after = order[known[following[inside] - 1]], order[known[following[inside]]]
    same = rows.entities.codes[before] == rows.entities.codes[after]
    return order[absent[inside]][same], before[same], after[same]


def _times(rows: PanelIndex) -> Floats:
    """Each row's time. Lags count daily data by trading days, but a line runs through weekends."""
    if rows.timeline and rows.timeline.frequency == "day":
        days = [period.ordinal for period in read_periods(rows.periods.labels, "time")]
        return np.array(days, float)[rows.periods.codes]
    return rows.positions.astype(float)


def _first_rows(rows: PanelIndex, wanted: Mask) -> Integers:
    """Each entity's earliest row among those wanted; -1 if it has none."""
    order = rows.order[wanted[rows.order]]
    return np.append(order, -1)[Keys(rows.entities.codes[order], len(rows.entities)).first_rows]


def _warn_of_unlinked(rows: PanelIndex, entities: Integers, operation: Splice, step: Step) -> None:
    detail = Message(
        "{new:quoted} was not extended for {entities:quoted}: it has no period in common with "
        "{old:quoted}, or their ratio in the first one is not a positive number.",
        new=operation.new,
        old=operation.old,
        entities=rows.entities.labels[entities],
    )
    step.warn("not_spliced", detail)
