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
        "Rows read: {read}. Rows in the prepared table: {rows}; columns: {columns}.",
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
            "In operation {number}, every row found a partner in {role:quoted}.",
            number=row["operation"],
            role=role,
        )
    return Message(
        "In operation {number}, {count} of {total} rows found a partner in {role:quoted}.",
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
            "n_rows": "Rows",
            "n_columns": "Columns",
            "n_rows_read": "Rows read",
            "operation": "Operation",
            "op": "Kind",
            "n_matched": "Rows matched",
            "n_unmatched_left": "Unmatched in the table",
            "n_unmatched_right": "Unmatched in the joined table",
            "n_changed": "Cells set",
            "side": "Side",
            "left": "The table",
            "right": "The joined table",
            "key": "Key",
            "column": "Column",
            "label": "Label",
            "nearest": "Nearest on the other side",
            "where": "Select rows",
            "sort": "Sort",
            "distinct": "Drop duplicates",
            "derive": "Derive columns",
            "keep": "Keep columns",
            "drop": "Drop columns",
            "rename": "Rename",
            "recode": "Recode",
            "substring": "Take part of a label",
            "join": "Join",
            "stack": "Stack",
            "aggregate": "Aggregate",
            "long": "Columns to rows",
            "wide": "Rows to columns",
            "index": "Name the entity and time",
            "fill": "Fill gaps",
            "splice": "Splice",
            "calendar": "Change calendar",
            "period": "Make periods",
        },
    ),
)
