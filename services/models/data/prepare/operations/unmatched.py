"""The account of a join: how many rows matched, and which keys found no partner."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.data.term_labels import Levels
from services.models.core.numerics.arrays import Mask
from services.models.data.prepare.keys import Keys, key_labels
from services.models.data.prepare.specs.tables import Join
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table

MOST_KEYS = 10_000
MOST_LABELS = 20
_MOST_COMPARED = 200  # Labels of each side among which similar ones are sought.
_SHORTEST_NAME = 4


def report_unmatched(
    operation: Join, columns: Table, keys: Keys, matched: Mask, n_left: int, step: Step
) -> None:
    """Log, list and warn. `columns` holds the left rows' keys, and beneath them the right's."""
    is_left = np.arange(len(matched)) < n_left
    step.counts["n_matched"] = int(matched[:n_left].sum())
    for side, own in (("left", is_left), ("right", ~is_left)):
        rows = np.flatnonzero(own & ~matched)
        step.counts[f"n_unmatched_{side}"] = len(rows)
        if not len(rows):
            continue
        lost = Keys(keys.codes[rows], keys.n_groups)
        largest = np.argsort(-lost.counts, kind="stable")[: np.count_nonzero(lost.counts)]
        largest = largest[:MOST_KEYS]
        labels = key_labels(list(columns.columns.values()), rows[lost.first_rows[largest]])
        counts: Counter[str] = Counter()
        for label, count in zip(labels, lost.counts[largest].tolist(), strict=True):
            counts[label] += count
        step.rows.setdefault("unmatched", []).extend(
            {"side": side, "key": label, "n_rows": count} for label, count in counts.items()
        )
        detail = _warning(operation, side, len(rows), int(own.sum()), labels[:3])
        # A list of codes or countries usually holds more than the data use.
        step.warn("keys_unmatched", detail, routine=(side, operation.how) == ("right", "left"))
    if not matched.all():
        step.rows["unmatched_labels"] = [
            {"side": side, "column": left if side == "left" else right} | row
            for left, right in operation.pairs.items()
            for side, row in _lone_labels(columns[left], keys, len(operation.pairs), is_left)
        ]


def _lone_labels(
    column: Series, whole_key: Keys, n_parts: int, is_left: Mask
) -> Iterator[tuple[str, dict[str, Any]]]:
    """The labels of one of the key's columns that the other side lacks altogether."""
    keys = whole_key if n_parts == 1 else Keys.of([column], len(column))
    on_left = np.bincount(keys.codes[is_left], minlength=keys.n_groups)
    counts = {"left": on_left, "right": keys.counts - on_left}
    has_label = column.take(keys.first_rows).present
    lone = {}
    for side, own in counts.items():
        groups = np.flatnonzero((own == keys.counts) & has_label)
        groups = groups[np.argsort(-own[groups], kind="stable")][:_MOST_COMPARED]
        labels = key_labels([column], keys.first_rows[groups])
        lone[side] = dict(zip(labels, own[groups].tolist(), strict=True))
    for side, other in (("left", "right"), ("right", "left")):
        candidates = list(lone[other]) if column.kind == "text" else []
        rows = [
            {"label": label, "n_rows": count, "nearest": _nearest(label, candidates)}
            for label, count in lone[side].items()
        ]
        # Those that look like one of the other side's are the ones that the reader can mend.
        rows.sort(key=lambda row: row["nearest"] is None)
        yield from ((side, row) for row in rows[:MOST_LABELS])


def _nearest(label: str, candidates: list[str]) -> str | None:
    """The same code with other zeros, a name's long or short form, or a similar spelling."""
    if label.isdecimal():
        return next((c for c in candidates if c.lstrip("0") == label.lstrip("0")), None)
    forms = [other for other in candidates if _is_within(label, other) or _is_within(other, label)]
    if forms:
        return min(forms, key=len)
    return Levels(np.array(candidates, object)).nearest(label, likeness=0.75)


def _is_within(short: str, long: str) -> bool:
    """As Iran is within `Iran (Islamic Republic of)`, from the start of a word."""
    return len(short) >= _SHORTEST_NAME and f" {short.lower()}" in f" {long.lower()}"


def _warning(operation: Join, side: str, count: int, total: int, examples: list[str]) -> Message:
    figures = {"count": count, "total": total, "role": operation.role, "examples": examples}
    if side == "left" and operation.how == "inner":
        return Message(
            "{count} of {total} rows have no partner in {role:quoted}, and were removed. "
            "Their keys include {examples:quoted}.",
            **figures,
        )
    if side == "left":
        return Message(
            "{count} of {total} rows have no partner in {role:quoted}, so its columns are missing "
            "there. Their keys include {examples:quoted}.",
            **figures,
        )
    if operation.how == "outer":
        return Message(
            "{count} of the {total} rows of {role:quoted} have no partner, and were added as new "
            "rows. Their keys include {examples:quoted}.",
            **figures,
        )
    return Message(
        "{count} of the {total} rows of {role:quoted} have no partner, and were not used. "
        "Their keys include {examples:quoted}.",
        **figures,
    )
