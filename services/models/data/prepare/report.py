"""What the report on a preparation says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.report import Report, ResultView, Row

_REMOVING = ("where", "distinct")


def _subject(result: ResultView) -> Iterator[Message]:
    yield Message("A table prepared for estimation, with an account of each operation.")


def _findings(result: ResultView) -> Iterator[Message]:
    before = result.summary["n_rows_read"]
    yield Message(
        "The prepared table has {rows} rows and {columns} columns, from {read} rows read.",
        read=before,
        rows=result.summary["n_rows"],
        columns=result.summary["n_columns"],
    )
    for row, operation in zip(result.rows("log"), result.spec.operations, strict=True):
        if row["op"] == "join":
            yield _join(row, operation.role, before)
        elif row["op"] in _REMOVING and row["n_rows"] < before:
            yield Message(
                "Operation {number} ({op:word}) removed {count} of {total} rows.",
                number=row["operation"],
                op=row["op"],
                count=before - row["n_rows"],
                total=before,
            )
        elif row["op"] in ("fill", "splice") and row["n_changed"]:
            yield Message(
                "Operation {number} ({op:word}) computed {count} of the values, which are "
                "therefore not observations.",
                number=row["operation"],
                op=row["op"],
                count=row["n_changed"],
            )
        before = row["n_rows"]


def _join(row: Row, role: str, before: int) -> Message:
    if not row["n_unmatched_left"]:
        return Message(
            "Operation {number} found a partner in {role:quoted} for every row.",
            number=row["operation"],
            role=role,
        )
    return Message(
        "Operation {number} found a partner in {role:quoted} for {count} of {total} rows.",
        number=row["operation"],
        count=row["n_matched"],
        total=before,
        role=role,
    )


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="log"), MainTable(table="unmatched_labels")],
        coded=("op", "side"),
        words={
            "n_columns": "columns",
            "summary.n_rows": "rows prepared",
            "n_rows_read": "rows read",
            "operation": "operation",
            "op": "kind",
            "n_matched": "rows matched",
            "n_unmatched_left": "unmatched in the table",
            "n_unmatched_right": "unmatched in the joined table",
            "n_changed": "cells changed",
            "side": "side",
            "left": "the table",
            "right": "the joined table",
            "key": "key",
            "label": "label",
            "nearest": "nearest on the other side",
            "where": "select rows",
            "sort": "sort",
            "distinct": "drop duplicates",
            "derive": "derive columns",
            "keep": "keep columns",
            "drop": "drop columns",
            "rename": "rename",
            "recode": "recode",
            "substring": "take part of a label",
            "join": "join",
            "stack": "stack",
            "aggregate": "aggregate",
            "long": "columns to rows",
            "wide": "rows to columns",
            "index": "name the entity and time",
            "fill": "fill gaps",
            "splice": "splice",
            "calendar": "change calendar",
            "period": "make periods",
        },
    ),
)
