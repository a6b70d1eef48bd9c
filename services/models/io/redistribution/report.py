"""What the report of `io.redistribution` says."""

from collections.abc import Iterator

from schemas.layouts import Layout, MainTable
from schemas.messages import Message
from services.models.core.contract.rankings import ranked
from services.models.core.contract.report import Report, ResultView
from services.models.io import reports


def _subject(view: ResultView) -> Iterator[Message]:
    yield Message(
        "Transfers of income between {groups} groups of households, in an input-output model of "
        "{n} sectors with fixed prices and no limits on supply.",
        groups=len(view.rows("groups")),
        n=view.summary["n_sectors"],
    )


def _findings(view: ResultView) -> Iterator[Message]:
    for scenario in reports.first_scenarios(view, "aggregates"):
        rows = view.rows("aggregates", scenario=scenario, step=view.spec.steps)
        changes = [
            Message(
                "{measure:word} by {change:pct}",
                measure=row["measure"],
                change=row["change_pct"] / 100,
            )
            for row in rows
            if row["measure"] in ("output", "employment", "imports", "saving")
            and row["change_pct"] is not None
        ]
        yield Message(
            "At step {step}, the transfer {scenario:label} changes {changes}.",
            step=view.spec.steps,
            scenario=scenario,
            changes=changes,
        )
    savers = ranked(view.read("groups"), "saving_rate")
    if len(savers) > 1:
        yield Message(
            "The effects come from how the groups use their income: {first:label} save "
            "{highest:pct} of it, and {last:label} {lowest:pct}.",
            first=savers[0]["group"],
            highest=savers[0]["saving_rate"],
            last=savers[-1]["group"],
            lowest=savers[-1]["saving_rate"],
        )
    yield from reports.imports_in_flows(view)


REPORT = Report(
    subject=_subject,
    findings=_findings,
    layout=Layout(
        main_tables=[
            MainTable(
                table="aggregates",
                title="Aggregates, per cent from the base",
                pivot="measure",
                columns=["change_pct"],
            ),
            MainTable(
                table="incomes",
                title="Incomes, per cent from the base",
                pivot="group",
                columns=["change_pct"],
            ),
            MainTable(table="groups"),
        ],
        words=reports.WORDS
        | {
            "base": "base",
            "change_pct": "relative change",
            "consumption_rate": "spent on domestic output",
            "import_rate": "spent on imports",
            "income_multiplier": "income multiplier",
            "income_share": "share of income",
            "other_value_added": "other value added",
            "saving": "saving",
            "saving_rate": "saved",
            "tax_rate": "paid in tax",
        },
        percent=["income_share", "consumption_rate", "import_rate", "tax_rate", "saving_rate"],
        coded=reports.CODED,
    ),
)
