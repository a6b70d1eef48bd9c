"""What the report of `io.balance` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "A matrix of {rows} rows and {columns} columns, scaled by {method} to meet its margins.",
        rows=len(view.rows("margins", side="row")),
        columns=len(view.rows("margins", side="column")),
        method=view.spec.method.upper(),
    )


def _findings(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Every row and column meets its target, after {n} rounds of scaling. The cells moved by "
        "{change:pct} of their original sum.",
        n=view.summary["iterations"],
        change=view.summary["relative_change"],
    )
    moves = [
        row | {"move": row["target"] / row["seed"] - 1}
        for row in view.read("margins")
        if row["seed"] and row["target"] is not None
    ]
    if (rows := ranked(moves, "move", by_size=True)) and abs(rows[0]["move"]) > 1e-9:
        yield Message(
            "In proportion, the sum that changed most is that of the {side:word} {label:label}, "
            "from {seed} to {target}.",
            side=rows[0]["side"],
            label=rows[0]["label"],
            seed=rows[0]["seed"],
            target=rows[0]["target"],
        )
        yield Message("The new cells are estimates that keep the old pattern, not observations.")


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[MainTable(table="table"), MainTable(table="margins", split=["side"])],
        words={
            "label": "label",
            "max_gap": "largest gap left",
            "multiplier": "scaling factor",
            "relative_change": "change in the cells",
            "seed": "original sum",
            "side": "side",
            "target": "target",
        },
        percent=["relative_change"],
        coded=["side"],
    ),
)
