"""`aggregate`: one row for each group."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import Name, parse_term
from services.models.core.data.timeline import Timeline
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.data.prepare.keys import Keys
from services.models.data.prepare.operations.derive import is_whole
from services.models.data.prepare.operations.frequency import Coarsening
from services.models.data.prepare.operations.statistics import WEIGHTED_STATISTICS
from services.models.data.prepare.specs.shapes import WEIGHTED, Aggregate, Statistic
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table


def aggregate(table: Table, operation: Aggregate, step: Step) -> Table:
    """The groups in the order of their labels. Rows with a missing label are a group too."""
    by, coarsening = table.select(operation.by), None
    if operation.frequency and step.time:
        time = table.header.own(step.time)
        coarsening = Coarsening(table[time], time, operation.frequency)
        by = by.adding(time, coarsening.periods)
    keys = Keys.of(list(by.columns.values()), len(table))
    step.require_size(keys.n_groups, len(by.columns) + len(operation.columns))
    weights = _weights(table, operation.weight, step) if operation.weight else None
    used = np.ones(len(table), bool) if weights is None else weights > 0
    kept = np.ones(keys.n_groups, bool)
    if coarsening:
        kept = coarsening.kept_groups(keys, by, operation.keep_incomplete, step)

    columns = by.take(keys.first_rows).columns
    for name, statistic in operation.columns.items():
        values = _values(table, statistic, name, step)
        present = used & values.present
        columns[name] = _statistic(table, statistic, values, keys, present, weights, step)
        if statistic.function != "count" and not (present == used).all():
            _note_missing(name, keys, present, used, kept, bool(coarsening), step)
    return Table(columns) if kept.all() else Table(columns).take(np.flatnonzero(kept))


def _weights(table: Table, term: str, step: Step) -> Floats:
    weights = step.evaluate(table, parse_term(term))
    if n_negative := int((weights < 0).sum()):
        raise ModelError(f"The weight {quoted(term)} is negative in {n_negative:,} rows.")
    weights = np.where(np.isfinite(weights), weights, 0)
    if not weights.all():
        detail = Message(
            "The weight is 0 or missing in {count} of {total} rows, which were left out.",
            count=int((weights == 0).sum()),
            total=len(table),
        )
        step.warn("rows_dropped", detail)
    return weights


def _values(table: Table, statistic: Statistic, name: str, step: Step) -> Series:
    tree = statistic.tree
    if isinstance(tree, Name) and statistic.takes_as_it_is(table.header):
        return table[tree.column]
    values = step.evaluate(table, tree)
    step.note_undefined(values, statistic.term or name)
    return Series.of_numbers(
        values, whole=statistic.function not in WEIGHTED and is_whole(tree, table)
    )


def _statistic(
    table: Table,
    statistic: Statistic,
    values: Series,
    keys: Keys,
    present: Mask,
    weights: Floats | None,
    step: Step,
) -> Series:
    function = statistic.function
    if function in WEIGHTED or function == "count":
        rows = slice(None) if present.all() else present
        groups = keys if present.all() else Keys(keys.codes[rows], keys.n_groups)
        if function == "count":
            return Series.of(groups.counts, "integer")
        numbers = np.asarray(values.values)[rows]
        found = WEIGHTED_STATISTICS[function](
            groups, numbers, None if weights is None else weights[rows]
        )
        whole = function == "sum" and weights is None and is_whole(statistic.tree, table)
        return Series.of_numbers(found, whole=whole)
    # The others pick one row of each group, by its place in an order.
    if function in ("min", "max"):
        ranks = Keys.of([values], len(table)).codes
    else:
        ranks, present = _places_in_time(table, present, step)
    order = np.flatnonzero(present)
    order = order[np.argsort(ranks[order], kind="stable")]
    groups = Keys(keys.codes[order], keys.n_groups)
    picked = groups.first_rows if function in ("min", "first") else groups.last_rows
    return values.take(np.append(order, -1)[picked])


def _places_in_time(table: Table, present: Mask, step: Step) -> tuple[Integers, Mask]:
    """Each row's place in time, and the rows with a value that have one."""
    if step.time is None or not table[step.time].present.any():
        return np.arange(len(table)), present
    timeline = Timeline.of(table[step.time].to_pandas().rename(step.time))
    return timeline.periods.codes, present & (timeline.periods.codes >= 0)


def _note_missing(
    name: str, keys: Keys, present: Mask, used: Mask, kept: Mask, over_time: bool, step: Step
) -> None:
    """Say where a figure covers only a part of its group, as a sum of two months of three does."""
    n_present, n_used = (
        np.bincount(keys.codes[m], minlength=keys.n_groups) for m in (present, used)
    )
    if partial := int((kept & (n_present > 0) & (n_present < n_used)).sum()):
        detail = Message(
            "In {count} of {total} groups some values are missing, so {name:quoted} covers only "
            "the others.",
            count=partial,
            total=int(kept.sum()),
            name=name,
        )
        step.warn("values_missing", detail, routine=not over_time)
