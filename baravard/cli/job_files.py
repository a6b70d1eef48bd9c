"""The reading of job files that `baravard run` and `baravard schedule create` share."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baravard.cli import common
from baravard.cli.progress import counting, wait_under_bars

if TYPE_CHECKING:
    from baravard.cli.progress import Runner

JobFile = Annotated[Path, typer.Argument(help="A job request in YAML or JSON.", show_default=False)]
DataFiles = Annotated[
    list[str] | None,
    typer.Option("--data", "-d", help="A file for the role main, or ROLE=FILE. May be repeated."),
]


def data_files(
    job_file: Path, given: list[str] | None, options: dict[str, Any], *others: Path | None
) -> dict[str, Any]:
    """The files of `--data` as a job file would name them. A missing file is refused at once."""
    named = (
        text.split("=", 1) if "=" in text and not Path(text).exists() else ("main", text)
        for text in given or []
    )
    files = {role: Path(file) for role, file in named}
    if options and not files:
        raise typer.BadParameter("upload options apply to the files of --data.")
    for file in filter(None, (job_file, *files.values(), *others)):
        file.stat()
    return {role: {"file": file.resolve(), **options} for role, file in files.items()}


def read_request(
    client: "Runner", job_file: Path, files: dict[str, Any], *, pin: bool = True
) -> dict[str, Any]:
    """A job file's request, with its files uploaded and the jobs that it builds on run.

    A pinned file is stored under a name of its own, so it can never set off somebody's schedule.
    """
    from baravard.client.files import file_bytes
    from baravard.jobfile import read_job

    sources: dict[tuple[Path, str], dict[str, Any]] = {}

    def upload(file: Path, options: dict[str, Any]) -> dict[str, Any]:
        key = file.resolve(), repr(sorted(options.items()))
        if key not in sources:
            content, name = file_bytes(file), common.dataset_name(file)
            if pin:
                name = f"{name}-{hashlib.sha256(content).hexdigest()[:8]}"
            else:
                name = _unused(name, {source["dataset"] for source in sources.values()})
                common.say(f"{file.name} becomes the dataset {name}.", err=True)
            with counting(file.name) as on_progress:
                version = client.upload(name, content, on_progress=on_progress, **options)
            common.print_warnings(version.warnings)
            sources[key] = {"dataset": name} | ({"version": version.version} if pin else {})
        return sources[key]

    def run(earlier: dict[str, Any]) -> str:
        return wait_under_bars(client, client.submit(**earlier), earlier).id

    return read_job(job_file, upload, run, files)


def _unused(name: str, taken: set[str]) -> str:
    """Two sheets of one workbook must not become two versions of one dataset."""
    candidates = [name, *(f"{name}-{number}" for number in range(2, len(taken) + 2))]
    return next(candidate for candidate in candidates if candidate not in taken)
