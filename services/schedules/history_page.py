"""A schedule's history for people: each estimate and each period's forecast across the runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from schemas.base import Cell
from schemas.figures import Figure, Lines
from schemas.messages import Language, Message
from schemas.results import ResultHead, TableHead
from services.reports.diff import diff
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Link,
    Paragraph,
    Tabular,
    Text,
    folded,
    section,
)
from services.reports.formats.csv import csv_lines
from services.reports.matching import Row, is_forecast, matching_keys
from services.reports.speakers import Speakers
from services.reports.tables import secondary_table
from services.results.exports import write
from services.results.speakers import speakers_of
from services.schedules.history import History, Run

_MOST_RUNS = 120
_MOST_PANELS = 12
_MOST_PERIODS = 8
_MOST_TABLES = 6


@dataclass(frozen=True)
class _Across:
    """One table from several runs, as a result that figures can be drawn from."""

    head: ResultHead
    stacked: list[Row]

    def rows(self, table: str) -> Iterator[Row]:
        return iter(self.stacked)


def history_csv(history: History, table: str | None) -> Iterator[bytes]:
    """Every row, after its run's id, time and versions."""
    roles, columns = dict[str, None](), dict[str, None]()
    for run in history.runs():
        head = run.result.head
        roles |= dict.fromkeys(run.versions)
        if table is None or table in head.tables:
            columns |= dict.fromkeys(head.tables[table].columns if table else head.summary)

    def lines() -> Iterator[Sequence[Cell]]:
        yield ["result", "finished_at", *(f"versions.{role}" for role in roles), *columns]
        for run in history.runs():
            about = [run.job.id, _moment(run, "%Y-%m-%dT%H:%M:%SZ"), *map(run.versions.get, roles)]
            yield from ([*about, *map(row.get, columns)] for row in run.rows(table))

    return csv_lines(lines())


def history_page(history: History, table: str | None, language: Language) -> bytes:
    """What moved in the last run, the main tables across the runs, and the runs themselves."""
    title = Message("History of {name}", name=history.name)
    runs = history.latest_runs(_MOST_RUNS)
    if not runs:
        return write(
            Document(title, "", [Paragraph(Message("No run has succeeded yet."))]), "html", language
        )
    latest = runs[-1].result.head
    speakers = speakers_of(latest, language)
    blocks = [*_latest_movement(runs, speakers)]
    for name in [table] if table else _tables_to_draw(latest, speakers) or [None]:
        blocks += _across_runs(runs, name, speakers)
    blocks += section(Message("Runs"), _runs_table(runs, speakers))
    return write(Document(title, latest.display.title or "", blocks), "html", speakers.main)


def _latest_movement(runs: Sequence[Run], speakers: Speakers) -> list[Block]:
    alerts: list[Text] = [
        Message("The alert {name:quoted} fired.", name=name) for name in runs[-1].job.alerts
    ]
    old, new = runs[-2:][0].result, runs[-1].result
    is_comparable = old is not new and old.head.model == new.head.model
    headline: list[Text] = (
        [*diff(old, new, limit=1, speakers=speakers).headline] if is_comparable else []
    )
    return section(
        Message("What moved in the last run"),
        Bullets(alerts, are_warnings=True),
        Bullets(headline, are_findings=True),
    )


def _tables_to_draw(head: ResultHead, speakers: Speakers) -> list[str | None]:
    """Every forecast, and then each model's first table of estimates."""
    forecasts: list[str | None] = [
        name for name, table in head.tables.items() if _is_dated_forecast(name, table)
    ]
    estimates: dict[int, str] = {}
    for name, table in head.tables.items():
        voice, inner = speakers.of(name)
        is_main = inner in ("coefficients", *(main.table for main in voice.layout.main_tables))
        if is_main and "estimate" in table.columns:
            estimates.setdefault(id(voice), name)
    return [*forecasts, *estimates.values()][:_MOST_TABLES]


def _is_dated_forecast(name: str, table: TableHead) -> bool:
    return is_forecast(name, table) and {"time", "value"} <= set(table.columns)


def _across_runs(runs: Sequence[Run], name: str | None, speakers: Speakers) -> list[Block]:
    from services.reports.figures.render import pictures  # Matplotlib stays out of the API.

    holders = [run for run in runs if name is None or name in run.result.head.tables]
    if not holders:
        return []
    head = holders[-1].result.head
    voice, inner = speakers.of(name) if name else (speakers.main, "summary")
    summary = TableHead(title="Summary", keys=[], columns=list(head.summary), n_rows=1)
    table = head.tables[name] if name else summary
    labels = _run_labels(runs)
    rows = [
        {column: row.get(column) for column in table.columns} | {"vintage": labels[run.number]}
        for run in holders
        for row in run.rows(name)
    ]
    keys, columns = ["vintage", *table.keys], ["vintage", *table.columns]
    stacked = TableHead(title=table.title, keys=keys, columns=columns, n_rows=len(rows))
    figures = list(_figures(inner, table, rows))
    source = _Across(head.model_copy(update={"tables": {inner: stacked}, "figures": figures}), rows)
    return [
        *section(speakers.title(name or "", table.title), *pictures(source, voice)),
        *folded(Message("The numbers"), *secondary_table(source, inner, voice), level=3),
    ]


def _run_labels(runs: Sequence[Run]) -> dict[int, Cell]:
    """Each run by the end of its sample if that tells them apart, and otherwise by its place."""
    ends = [
        next(
            (v for name, v in run.result.head.summary.items() if name.endswith("sample_end")), None
        )
        for run in runs
    ]
    are_distinct = None not in ends and len(set(ends)) == len(ends)
    labels: Sequence[Cell] = ends if are_distinct else range(1, len(runs) + 1)
    return {run.number: label for run, label in zip(runs, labels, strict=True)}


def _figures(name: str, table: TableHead, rows: Sequence[Row]) -> Iterator[Figure]:
    keys = matching_keys(name, [table])
    if _is_dated_forecast(name, table):
        periods = list(dict.fromkeys(row["time"] for row in rows))
        counts = Counter(period for period, _ in {(row["time"], row["vintage"]) for row in rows})
        revised = [period for period in periods if counts[period] > 1] or periods
        yield Lines(
            title=Message("The forecast of each period, run by run"),
            table=name,
            x="vintage",
            y=["value"],
            series=["time"],
            facets=[key for key in keys if key != "time"],
            where={"time": revised[-_MOST_PERIODS:]},
        )
        return
    numbers = [
        c for c in table.columns if c not in keys and any(isinstance(row[c], float) for row in rows)
    ]
    named = (tuple(row[key] for key in keys) for row in rows if "const" not in row.values())
    shown = list(dict.fromkeys(named))[:_MOST_PANELS]
    where = {key: list(dict.fromkeys(one[j] for one in shown)) for j, key in enumerate(keys)}
    has_interval = {"estimate", "ci_lower"} <= set(table.columns)
    for column in ["estimate"] if has_interval else numbers[: 1 if keys else _MOST_TABLES]:
        yield Lines(
            title=Message("Run by run"),
            table=name,
            x="vintage",
            y=[column],
            lower="ci_lower" if has_interval else None,
            upper="ci_upper" if has_interval else None,
            facets=[key for key in keys if len(where[key]) > 1] or keys[-1:],
            where=where if shown else {},
        )


def _runs_table(runs: Sequence[Run], speakers: Speakers) -> Tabular:
    labels, voice = _run_labels(runs), speakers.main
    header = [
        voice.heading("vintage"),
        Message("Finished (UTC)"),
        Message("Versions"),
        Message("Alerts"),
        "",
    ]
    rows: list[list[Text]] = [
        [
            Link(
                voice.key("", "vintage", labels[run.number]),
                f"/v1/results/{run.job.id}?format=html",
            ),
            voice.digits(_moment(run, "%Y-%m-%d %H:%M")),
            Message(
                "{versions}",
                versions=[Message("{role} {n}", role=r, n=n) for r, n in run.versions.items()],
            ),
            Message("{names}", names=run.job.alerts),
            Link(Message("What moved"), f"{run.job.diff_url}?format=html")
            if run.job.diff_url
            else "",
        ]
        for run in reversed(runs)
    ]
    return Tabular(header, rows)


def _moment(run: Run, form: str) -> str:
    return run.job.finished_at.strftime(form) if run.job.finished_at else ""
