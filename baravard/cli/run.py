"""`baravard run`, and the reading of job files that it shares with `baravard schedule`."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baravard.cli import common
from baravard.cli.common import AsJson, Options, Output, Sheet
from baravard.cli.wording import DisplayFile, Lang, read_display

if TYPE_CHECKING:
    from baravard import Client, Result

commands = typer.Typer()

JobFile = Annotated[Path, typer.Argument(help="A job request in YAML or JSON.", show_default=False)]
DataFiles = Annotated[
    list[str] | None,
    typer.Option("--data", "-d", help="A file for the role main, or ROLE=FILE. May be repeated."),
]


@commands.command(
    rich_help_panel=common.PANEL,
    epilog="Example: baravard run job.yaml --data firms.xlsx -o report.html",
)
def run(
    job_file: JobFile,
    data: DataFiles = None,
    output: Output = None,
    sheet: Sheet = None,
    option: Options = None,
    model_file: Annotated[
        Path | None, typer.Option(help="A .mod file, as the spec's source.")
    ] = None,
    wait: Annotated[
        bool, typer.Option(help="With --no-wait, print the job's id and leave.")
    ] = True,
    lang: Lang = None,
    display: DisplayFile = None,
    as_json: AsJson = False,
) -> None:
    """Run a job and give its result. Without BARAVARD_URL, it starts a service for the run."""
    from baravard.client.result import format_of

    if output:
        format_of(output)
    if not (wait or os.environ.get("BARAVARD_URL")):
        raise typer.BadParameter(
            "it needs a running service at BARAVARD_URL.", param_hint="--no-wait"
        )
    if (lang or display) and not wait:
        raise typer.BadParameter("give --lang and --display to `result`.", param_hint="--no-wait")
    words = read_display(display)
    files = data_files(job_file, data, common.upload_options(sheet, option), model_file)
    with _service() as url, common.connect(url) as client:
        request = read_request(client, job_file, files)
        if model_file:
            request["spec"] = {k: v for k, v in request["spec"].items() if k != "preset"} | {
                "source": model_file
            }
        if not wait:
            job = client.submit(**request)
            common.print_json(job) if as_json else common.say(job.id)
            return
        present(_run_with_progress(client, request), output, as_json, lang, words)


def present(
    result: "Result",
    output: Path | None,
    as_json: bool,
    lang: Lang = None,
    display: dict[str, Any] | None = None,
) -> None:
    """Write a result to a file, or print it."""
    from baravard.cli.display import show_result
    from baravard.client.result import format_of

    if output:
        common.print_warnings(result.warnings)
        common.deliver(result.export(format_of(output), lang=lang, display=display), output)
    if output and not as_json:
        return

    def worded(one: "Result") -> Any:
        if lang or display:
            return json.loads(one.export("json", lang=lang, display=display))
        return one.envelope

    if as_json:
        common.print_json(worded(result))
        return
    steps = result.steps() if result.model == "pipeline" else {}
    show_result(worded(result), lang or "en", {name: worded(one) for name, one in steps.items()})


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
    client: "Client", job_file: Path, files: dict[str, Any], *, pin: bool = True
) -> dict[str, Any]:
    """A job file's request, with its files uploaded and the jobs that it builds on run.

    A pinned file is stored under a name of its own, so it can never set off somebody's schedule.
    """
    import hashlib

    from baravard.client.files import file_bytes
    from baravard.jobfile import read_job

    def upload(file: Path, options: dict[str, Any]) -> dict[str, Any]:
        content, name = file_bytes(file), common.dataset_name(file)
        unique = f"{name}-{hashlib.sha256(content).hexdigest()[:8]}"
        stored = client.upload(unique if pin else name, content, **options)
        common.print_warnings(stored.warnings)
        return {"dataset": stored.name} | ({"version": stored.version} if pin else {})

    return read_job(job_file, upload, lambda earlier: _run_with_progress(client, earlier).id, files)


def _run_with_progress(client: "Client", request: dict[str, Any]) -> "Result":
    """Run a job under a bar that shows only in a terminal. Ctrl-C cancels the job."""
    from rich.console import Console
    from rich.progress import Progress

    job, console = client.submit(**request), Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(job.model, total=1, visible=False)
        try:
            return client.wait(
                job,
                on_progress=lambda state: bar.update(task, completed=state.progress, visible=True),
            )
        except KeyboardInterrupt:
            with contextlib.suppress(Exception):
                client.cancel(job)
            raise


@contextlib.contextmanager
def _service() -> Iterator[str]:
    if url := os.environ.get("BARAVARD_URL"):
        yield url
        return
    from baravard.embedded import embedded_service

    common.say("Starting a service for this run. Set BARAVARD_URL to use one that stays.", err=True)
    with embedded_service(workers=1) as url:
        yield url
