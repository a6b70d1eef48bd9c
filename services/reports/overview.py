"""The pages that a browser finds at the service's root."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import jdatetime

from schemas.base import Cell
from schemas.datasets import DatasetVersion
from schemas.jobs import Job
from schemas.messages import Message
from schemas.schedules import Schedule
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Link,
    Paragraph,
    Tabular,
    Text,
    folded,
    section,
)
from services.reports.numbers import is_number, show, show_key
from services.reports.report import setting, warnings_section
from services.reports.tables import cuts_note
from services.reports.voice import Voice

Rows = Sequence[dict[str, Cell]]

_WIDEST = 24
_STATUSES = {
    "queued": Message("queued"),
    "running": Message("running"),
    "succeeded": Message("succeeded"),
    "failed": Message("failed"),
    "cancelled": Message("cancelled"),
}
_TYPES = {
    "integer": Message("integer"),
    "number": Message("number"),
    "boolean": Message("boolean"),
    "text": Message("text"),
    "date": Message("date"),
    "period": Message("period"),
}


@dataclass(frozen=True)
class ScheduleState:
    """A schedule, with what its latest result found and its last few runs."""

    schedule: Schedule
    findings: Sequence[str]
    runs: Sequence[Job]


@dataclass(frozen=True)
class DatasetState:
    """A dataset's last few versions, newest first, and the first rows of the newest."""

    versions: Sequence[DatasetVersion]
    preview: Rows


@dataclass(frozen=True)
class Overview:
    """An owner's recent things, each linked to its page."""

    voice: Voice
    titles: Mapping[str, str]
    """Each model's, in the voice's language."""
    schedules: Sequence[ScheduleState]
    jobs: Sequence[Job]
    datasets: Sequence[DatasetState]

    def document(self) -> Document:
        """The page. What needs no reading every day is folded away."""
        failed = [job for job in self.jobs if job.error and job.status == "failed"]
        others = [job for job in self.jobs if job not in failed]
        catalogue: list[list[Text]] = [
            [Link(title, f"/v1/models/{name}"), name] for name, title in self.titles.items()
        ]
        start = Message("Nothing has been run yet. Start with `baravard run`, or with the API.")
        is_empty = not (self.schedules or self.jobs or self.datasets)
        blocks: list[Block] = [
            *[Paragraph(start)] * is_empty,
            *section(Message("Schedules"), *(b for s in self.schedules for b in self._schedule(s))),
            *section(Message("Recent jobs"), self._jobs(others)),
            *folded(Message("Failed jobs ({n})", n=len(failed)), self._errors(failed)),
            *section(Message("Datasets"), *(b for d in self.datasets for b in self._dataset(d))),
            Heading(Message("Reference")),
            Paragraph(Link(Message("Every route of the API"), "/docs")),
            *folded(Message("Models ({n})", n=len(catalogue)), Tabular(["", ""], catalogue)),
        ]
        subtitle = Message("Econometric and equilibrium models as jobs over HTTP")
        return Document(Message("Baravard"), subtitle, blocks)

    def _schedule(self, state: ScheduleState) -> list[Block]:
        schedule, runs = state.schedule, state.runs
        triggers: list[Message] = [Message("on new data")] * schedule.on_new_data
        if schedule.cron:
            triggers.append(
                Message("at {cron} ({zone})", cron=schedule.cron, zone=schedule.timezone)
            )
        about = [
            Message("It is paused.")
            if schedule.paused
            else Message("It runs {when}.", when=triggers)
        ]
        if schedule.next_run_at and not schedule.paused:
            about.append(
                Message("The next run is at {time}.", time=self._when(schedule.next_run_at))
            )
        if runs and runs[0].status == "failed":
            about.append(Message("Its last run failed."))
        about += [
            Message("The alert {name:quoted} fired.", name=name)
            for run in runs[:1]
            for name in run.alerts
        ]
        title = self._title(schedule.job["model"])
        links: list[Text] = [
            Link(Message("The latest report"), f"/v1/schedules/{schedule.id}/latest"),
            Link(Message("Its history"), f"/v1/schedules/{schedule.id}/history?format=html"),
        ]
        return [
            Heading(schedule.name, 3),
            Paragraph(f"{title}. {' '.join(map(self.voice.say, about))}", "aside"),
            *[Bullets(list(state.findings), are_findings=True)] * bool(state.findings),
            *[Bullets(links)]
            * (bool(state.findings) or any(r.status == "succeeded" for r in runs)),
            *folded(Message("Recent runs"), self._jobs(runs), level=4),
        ]

    def _jobs(self, jobs: Sequence[Job]) -> Tabular:
        rows: list[list[Text]] = []
        for job in jobs:
            title = self._title(job.model)
            rows.append(
                [
                    Link(title, f"/v1/results/{job.id}") if job.status == "succeeded" else title,
                    self._when(job.created_at),
                    _STATUSES[job.status],
                    _labels(job),
                    Link(Message("what moved"), job.diff_url) if job.diff_url else "",
                ]
            )
        labels = Message("Labels") if any(job.labels for job in jobs) else ""
        return Tabular(
            [Message("Model"), Message("Submitted"), Message("Status"), labels, ""], rows
        )

    def _errors(self, jobs: Sequence[Job]) -> Tabular:
        rows: list[list[Text]] = [
            [self._title(job.model), self._when(job.created_at), _labels(job), job.error.detail]
            for job in jobs
            if job.error
        ]
        header = [Message("Model"), Message("Submitted"), Message("Labels"), Message("Error")]
        return Tabular([*header], rows)

    def _dataset(self, state: DatasetState) -> list[Block]:
        latest = state.versions[0]
        title = Message(
            "{name}: {rows} rows and {columns} columns, version {version}",
            name=latest.name,
            rows=latest.n_rows,
            columns=len(latest.columns),
            version=latest.version,
        )
        versions: list[list[Text]] = [
            [
                Link(
                    Message("Version {n}", n=v.version),
                    f"/v1/datasets/{v.name}?version={v.version}",
                ),
                self._when(v.created_at),
                show(v.n_rows),
            ]
            for v in state.versions
        ]
        history = Tabular(["", Message("Stored"), Message("Rows")], versions, frozenset({2}))
        return folded(title, _preview(latest, state.preview, self.voice), history, level=3)

    def _title(self, model: str) -> str:
        return self.titles.get(model, model)

    def _when(self, moment: datetime) -> str:
        if self.voice.language != "fa":
            return f"{moment:%Y-%m-%d %H:%M} UTC"
        day = jdatetime.date.fromgregorian(date=moment.date())
        return self.voice.digits(f"{day:%Y/%m/%d} {moment:%H:%M} UTC")


def dataset_page(version: DatasetVersion, rows: Rows, voice: Voice | None = None) -> Document:
    """A version's first rows, and how its file was read."""
    found = version.reading.model_dump(exclude_defaults=True)
    columns: list[list[Text]] = [
        [column.name, _TYPES.get(column.type, column.type), column.label or ""]
        for column in version.columns
    ]
    label = Message("Label") if any(column.label for column in version.columns) else ""
    blocks = [
        *warnings_section(Message("Warnings"), version.warnings),
        *section(Message("Rows"), _preview(version, rows, voice or Voice())),
        *section(Message("Columns"), Tabular([Message("Name"), Message("Type"), label], columns)),
        *folded(
            Message("How it was read"),
            Tabular(["", ""], [[name, setting(value)] for name, value in found.items()]),
        ),
    ]
    subtitle = Message(
        "Version {n}, {digest}", n=version.version, digest=f"sha256 {version.sha256}"
    )
    return Document(version.name, subtitle, blocks)


def _preview(version: DatasetVersion, rows: Rows, voice: Voice) -> Tabular:
    """The cells as they are stored, since this is where a caller checks how a file was read."""
    names = [name for name in version.types if name != "geometry"][:_WIDEST]
    numeric = (j for j, name in enumerate(names) if any(is_number(row[name]) for row in rows))
    cuts = cuts_note(len(rows), version.n_rows, len(names), len(version.types), voice)
    cells: list[list[Text]] = [[show_key(row[name])[:200] for name in names] for row in rows]
    return Tabular(names, cells, frozenset(numeric), notes=[cuts] if cuts else [])


def _labels(job: Job) -> str:
    return ", ".join(f"{name}: {value}" for name, value in job.labels.items())
