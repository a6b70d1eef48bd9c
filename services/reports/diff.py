"""The difference between two results, written once on the envelope."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from schemas.base import Cell, Notice
from schemas.diffs import Change, Diff, RowChange, TableDiff
from schemas.errors import InputError
from schemas.results import ResultHead
from services.reports.source import ResultSource

Row = dict[str, Cell]

# Numbers that differ by less than this share of their size differ by rounding alone.
_ROUNDING = 1e-12


def diff(
    old: ResultSource, new: ResultSource, significance: float = 0.05, limit: int = 1_000
) -> Diff:
    """What moved from `old` to `new`, with up to `limit` rows in each list."""
    before, after = old.head, new.head
    if before.model != after.model:
        raise InputError(
            f"A diff needs two results of one model, not of {before.model} and {after.model}.",
            code="different_models",
        )
    names = dict.fromkeys([*after.tables, *before.tables])
    tables = {name: _table_diff(old, new, name, significance, limit) for name in names}
    return Diff(
        model=after.model,
        old=before.id,
        new=after.id,
        significance=significance,
        spec=_changes(before.spec, after.spec),
        data=_changes(_origins(before), _origins(after)),
        provenance=_changes(_environment(before), _environment(after)),
        summary=_changes(before.summary, after.summary),
        tables={name: t for name, t in tables.items() if t.n_changed or t.n_added or t.n_removed},
        warnings_added=_only_in(after.warnings, before.warnings),
        warnings_removed=_only_in(before.warnings, after.warnings),
    )


def _table_diff(
    old: ResultSource, new: ResultSource, name: str, significance: float, limit: int
) -> TableDiff:
    heads = [source.head.tables[name] for source in (new, old) if name in source.head.tables]
    keys = list(dict.fromkeys(key for head in heads for key in head.keys))
    table = TableDiff(title=heads[0].title, keys=keys)
    earlier = dict(_keyed_rows(old, name, keys))
    for key, row in _keyed_rows(new, name, keys):
        if (previous := earlier.pop(key, None)) is None:
            table.n_added += 1
            if table.n_added <= limit:
                table.added.append(row)
        elif previous != row and (columns := _changes(previous, row)):
            table.n_changed += 1
            if table.n_changed <= limit:
                moved = RowChange(key={name: row.get(name) for name in keys}, columns=columns)
                table.changed.append(_with_inference(moved, previous, row, significance))
    table.n_removed, table.removed = len(earlier), list(earlier.values())[:limit]
    return table


def _keyed_rows(source: ResultSource, table: str, keys: list[str]) -> Iterator[tuple[Any, Row]]:
    """Rows by their keys; by their positions in a table that has none."""
    for position, row in enumerate(source.rows(table) if table in source.head.tables else ()):
        yield tuple(row.get(key) for key in keys) or position, row


def _with_inference(moved: RowChange, old: Row, new: Row, significance: float) -> RowChange:
    if estimates := _numbers(old.get("estimate"), new.get("estimate")):
        moved.sign_flipped = estimates[0] * estimates[1] < 0
        if isinstance(error := old.get("std_error"), float) and error > 0:
            moved.change_in_std_errors = (estimates[1] - estimates[0]) / error
    if p_values := _numbers(old.get("p_value"), new.get("p_value")):
        moved.significance_flipped = (p_values[0] < significance) != (p_values[1] < significance)
    return moved


def _changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Change]:
    changes = {}
    for name in dict.fromkeys([*new, *old]):
        before, after = old.get(name), new.get(name)
        numbers = _numbers(before, after)
        is_rounding = (
            numbers and isinstance(after, float) and math.isclose(*numbers, rel_tol=_ROUNDING)
        )
        if before != after and not is_rounding:
            changes[name] = Change(
                old=before, new=after, change=numbers and numbers[1] - numbers[0]
            )
    return changes


def _numbers(old: Any, new: Any) -> tuple[float, float] | None:
    return (old, new) if {type(old), type(new)} <= {int, float} else None


def _origins(head: ResultHead) -> dict[str, Any]:
    return {role: o.model_dump(exclude_none=True) for role, o in head.provenance.data.items()}


def _environment(head: ResultHead) -> dict[str, Any]:
    return {"seed": head.provenance.seed, **head.provenance.versions}


def _only_in(these: Sequence[Notice], those: Sequence[Notice]) -> list[Notice]:
    """Warnings are told apart by code, since their details hold counts that move with the data."""
    codes = {notice.code for notice in those}
    return [notice for notice in these if notice.code not in codes]
