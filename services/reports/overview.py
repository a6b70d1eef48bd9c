"""The pages that a browser finds at the service's root."""

from collections.abc import Sequence
from datetime import datetime

from schemas.base import Cell
from schemas.catalogue import ModelSummary
from schemas.datasets import DatasetVersion
from schemas.jobs import Job
from schemas.schedules import Schedule
from services.reports.document import Document, Link, Paragraph, Tabular, Text, section
from services.reports.numbers import show, show_key
from services.reports.report import setting, warnings_section


def index(
    models: Sequence[ModelSummary],
    datasets: Sequence[DatasetVersion],
    jobs: Sequence[Job],
    schedules: Sequence[Schedule],
) -> Document:
    """An owner's recent things, each linked to its page."""
    catalogue: list[list[Text]] = [[Link(m.name, f"/v1/models/{m.name}"), m.title] for m in models]
    blocks = [
        *section(
            "Recent jobs",
            Tabular(["submitted", "model", "status", "labels", "error", ""], [*map(_job, jobs)]),
        ),
        *section(
            "Schedules",
            Tabular(["name", "model", "runs", "next tick"], [*map(_schedule, schedules)]),
        ),
        *section(
            "Datasets", Tabular(["name", "version", "rows", "stored"], [*map(_dataset, datasets)])
        ),
        *section(
            "Models", Tabular(["name", "title"], catalogue), Paragraph(Link("The API", "/docs"))
        ),
    ]
    return Document("Baravard", "Econometric and equilibrium models as jobs over HTTP", blocks)


def dataset_page(version: DatasetVersion, rows: Sequence[dict[str, Cell]]) -> Document:
    """A version's first rows, and how its file was read."""
    names = list(version.types)
    found = version.reading.model_dump(exclude_defaults=True)
    blocks = [
        *warnings_section("Warnings", version.warnings),
        *section("Rows", Tabular(names, [[show_key(row[n]) for n in names] for row in rows])),
        *section("Columns", Tabular(["name", "type"], [[n, t] for n, t in version.types.items()])),
        *section(
            "How it was read", Tabular(["", "found"], [[n, setting(v)] for n, v in found.items()])
        ),
    ]
    return Document(version.name, f"Version {version.version}, sha256 {version.sha256}", blocks)


def _job(job: Job) -> list[Text]:
    report = Link(job.model, f"/v1/results/{job.id}") if job.status == "succeeded" else job.model
    labels = ", ".join(f"{name}: {value}" for name, value in job.labels.items())
    moved = Link("what moved", job.diff_url) if job.diff_url else ""
    return [
        _when(job.created_at),
        report,
        job.status,
        labels,
        job.error.detail if job.error else "",
        moved,
    ]


def _schedule(schedule: Schedule) -> list[Text]:
    latest = Link(schedule.name, f"/v1/schedules/{schedule.id}/latest")
    return [
        latest,
        schedule.job["model"],
        schedule.describe_triggers(),
        _when(schedule.next_run_at),
    ]


def _dataset(version: DatasetVersion) -> list[Text]:
    link = Link(version.name, f"/v1/datasets/{version.name}")
    return [link, str(version.version), show(version.n_rows), _when(version.created_at)]


def _when(moment: datetime | None) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC" if moment else ""
