"""The difference between two results, written once on the envelope."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from schemas.base import Notice
from schemas.diffs import Change, Diff, RowChange, TableDiff
from schemas.errors import InputError
from schemas.pipelines import PIPELINE
from schemas.results import DataOrigin, ResultHead
from services.reports.headline import Movements
from services.reports.matching import Row, keyed_rows, matching_keys
from services.reports.source import ResultSource
from services.reports.speakers import Speakers

# Numbers that differ by less than this share of their size differ by rounding alone.
_ROUNDING = 1e-12


def diff(
    old: ResultSource,
    new: ResultSource,
    significance: float = 0.05,
    limit: int = 1_000,
    speakers: Speakers | None = None,
) -> Diff:
    """What moved from `old` to `new`, with up to `limit` rows in each list."""
    before, after = old.head, new.head
    if before.model != after.model:
        raise InputError(
            f"A diff needs two results of one model, not of {before.model} and {after.model}.",
            code="different_models",
        )
    pair = _Pair(old, new, significance, limit, Movements(speakers or Speakers()))
    names = dict.fromkeys([*after.tables, *before.tables])
    if after.model == PIPELINE:
        del names["steps"]  # The ids of its steps' results are not what it found.
    tables = {name: pair.table_diff(name) for name in names}
    summary = _changes(before.summary, after.summary)
    return Diff(
        headline=pair.movements.headline(summary, are_paired=pair.are_paired),
        model=after.model,
        old=before.id,
        new=after.id,
        significance=significance,
        paired=pair.are_paired,
        spec=_changes(before.spec, after.spec),
        data=_changes(_origins(before), _origins(after)),
        provenance=_changes(_environment(before), _environment(after)),
        summary=summary,
        tables={name: t for name, t in tables.items() if t.n_changed or t.n_added or t.n_removed},
        warnings_added=_only_in(after.warnings, before.warnings),
        warnings_removed=_only_in(before.warnings, after.warnings),
    )


@dataclass
class _Pair:
    old: ResultSource
    new: ResultSource
    significance: float
    limit: int
    movements: Movements

    @cached_property
    def are_paired(self) -> bool:
        """Whether the two rest on the same observations, as a survey before and after a reform."""
        heads = self.old.head, self.new.head
        before, after = (sorted(_roots(head.provenance.data)) for head in heads)
        surveys = [_surveys(head) for head in heads]
        return bool(before and before == after) or bool(surveys[0] and surveys[0] == surveys[1])

    def table_diff(self, name: str) -> TableDiff:
        heads = [one.head.tables[name] for one in (self.new, self.old) if name in one.head.tables]
        keys = matching_keys(name, heads)
        table = TableDiff(title=heads[0].title, keys=keys)
        earlier = dict(_keyed_rows(self.old, name, keys))
        for key, row in _keyed_rows(self.new, name, keys):
            if (previous := earlier.pop(key, None)) is None:
                table.n_added += 1
                if table.n_added <= self.limit:
                    table.added.append(row)
            elif previous != row and (columns := _changes(previous, row)):
                moved = RowChange(key={name: row.get(name) for name in keys}, columns=columns)
                self._add_inference(moved, previous, row)
                self.movements.note(name, heads[0], moved, previous)
                table.n_changed += 1
                if table.n_changed <= self.limit:
                    table.changed.append(moved)
        table.n_removed, table.removed = len(earlier), list(earlier.values())[: self.limit]
        return table

    def _add_inference(self, moved: RowChange, old: Row, new: Row) -> None:
        if estimates := _numbers(old.get("estimate"), new.get("estimate")):
            moved.sign_flipped = estimates[0] * estimates[1] < 0
            # Paired estimates move together, so a change is known far better than either level.
            if (
                isinstance(error := old.get("std_error"), float)
                and error > 0
                and not self.are_paired
            ):
                moved.change_in_std_errors = (estimates[1] - estimates[0]) / error
        if p_values := _numbers(old.get("p_value"), new.get("p_value")):
            before, after = (p_value < self.significance for p_value in p_values)
            moved.significance_flipped = before != after


def _keyed_rows(source: ResultSource, table: str, keys: list[str]) -> Iterator[tuple[Any, Row]]:
    return keyed_rows(source.head, source.rows(table) if table in source.head.tables else (), keys)


def _roots(origins: Mapping[str, DataOrigin]) -> Iterator[tuple[str, str]]:
    """The stored tables behind the role `main`, or behind every role if there is no such."""
    for origin in [origins["main"]] if "main" in origins else origins.values():
        condition = f"{origin.input_where} {origin.where}"
        below = _roots(origin.lineage) if origin.lineage else [(origin.sha256, "")]
        yield from ((sha256, f"{earlier} {condition}") for sha256, earlier in below)


def _surveys(head: ResultHead) -> dict[str, Any]:
    """The rows and the weighted population of each survey, which know it in any file."""
    summary = head.summary
    return {
        name: (value, summary.get(name.removesuffix("population") + "n_obs"))
        for name, value in summary.items()
        if name.rpartition(".")[2] == "population"
    }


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
