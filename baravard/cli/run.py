"""`baravard run`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baravard.cli import common
from baravard.cli.common import AsJson, Options, Output, Sheet
from baravard.cli.job_files import DataFiles, JobFile, data_files, read_request
from baravard.cli.output import SaveAs, Table, Wanted
from baravard.cli.progress import wait_under_bars
from baravard.cli.wording import DisplayFile, Lang, read_display
from baravard.startup import importing, limit_threads

if TYPE_CHECKING:
    from baravard.local import LocalClient
    from baravard.wire.base import Notice

commands = typer.Typer()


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
    table: Table = None,
    save_as: SaveAs = None,
    lang: Lang = None,
    display: DisplayFile = None,
    as_json: AsJson = False,
) -> None:
    """Run a job and give its result. Without BARAVARD_URL, it runs in this process."""
    is_local = not os.environ.get("BARAVARD_URL")
    if is_local and (save_as or not wait):
        flag = "--save-as" if save_as else "--no-wait"
        raise typer.BadParameter("it needs a running service at BARAVARD_URL.", param_hint=flag)
    if (lang or display or table or save_as) and not wait:
        detail = "give --lang, --display, --table and --save-as to `result`."
        raise typer.BadParameter(detail, param_hint="--no-wait")
    wanted = Wanted(output, table, save_as, lang, read_display(display), as_json)
    files = data_files(job_file, data, common.upload_options(sheet, option), model_file)
    client = _local_client() if is_local else common.connect()
    request = read_request(client, job_file, files)
    if model_file:
        _replace_source(request, model_file)
    with importing():  # Of the job's models, if it runs here.
        job = client.submit(**request)
    if wait:
        wanted.give(wait_under_bars(client, job, request), is_kept=not is_local)
    else:
        common.print_json(job) if as_json else common.say(job.id)


def _replace_source(request: dict[str, Any], model_file: Path) -> None:
    from baravard.client.model_files import set_source

    request["spec"].pop("preset", None)
    set_source(request["spec"], model_file)


def _local_client() -> "LocalClient":
    limit_threads(1)  # As in a worker by default, so that the last digits agree too.
    with importing():
        from baravard.local import LocalClient

    return LocalClient(lambda text: common.say(f"Warning: {text}", err=True), _give_up)


def _give_up(error: "Notice") -> None:
    """A compiled loop answers no exception, so only the end of the process stops it."""
    common.say(f"Error: {error.detail}", err=True)
    os._exit(1)
