"""`baravard schedule`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baravard.cli import common
from baravard.cli.common import AsJson, Options, Output, Sheet
from baravard.cli.job_files import DataFiles, JobFile, data_files, read_request
from baravard.cli.output import Table, Wanted
from baravard.cli.wording import Lang

if TYPE_CHECKING:
    from baravard import Schedule

commands = typer.Typer(
    help="Run a job again on new data or by the clock.",
    epilog="Example: baravard schedule create job.yaml --cron '0 6 * * MON'",
    no_args_is_help=True,
)

Id = Annotated[str, typer.Argument(metavar="SCHEDULE", help="Its name or its id.")]


@commands.command(epilog="Example: baravard schedule create job.yaml --data accounts.xlsx")
def create(
    job_file: JobFile,
    name: Annotated[
        str | None, typer.Option(help="Its name.", show_default="the job file's")
    ] = None,
    cron: Annotated[str | None, typer.Option(help="Five fields, such as '0 6 * * MON'.")] = None,
    timezone: Annotated[
        str | None, typer.Option(help="In which --cron is read.", show_default="UTC")
    ] = None,
    on_new_data: Annotated[
        bool | None, typer.Option(help="Run when a dataset gets a new version.", show_default="yes")
    ] = None,
    callback_url: Annotated[
        str | None, typer.Option(help="Where to send a webhook for each run.")
    ] = None,
    data: DataFiles = None,
    sheet: Sheet = None,
    option: Options = None,
    as_json: AsJson = False,
) -> None:
    """Schedule a job. Each of its files becomes the dataset of that name, which it then follows.

    The job file's `schedule` may hold `alerts` and these options, which go over it.
    """
    from baravard.jobfile import read_schedule

    client = common.connect()
    files = data_files(job_file, data, common.upload_options(sheet, option))
    flags = {"name": name, "cron": cron, "timezone": timezone, "on_new_data": on_new_data}
    fields = {"name": job_file.stem} | read_schedule(job_file)
    fields |= {field: value for field, value in flags.items() if value is not None}
    request = read_request(client, job_file, files, pin=False)
    if callback_url:
        request["callback_url"] = callback_url
    _show(client.create_schedule(str(fields.pop("name")), request, **fields), as_json)


@commands.command("list", epilog="Example: baravard schedule list --json")
def list_schedules(as_json: AsJson = False) -> None:
    """List the schedules."""
    found = common.connect().schedules()
    common.print_json(found) if as_json else _print(found)


@commands.command(epilog="Example: baravard schedule runs NAME")
def runs(schedule_id: Id, as_json: AsJson = False) -> None:
    """List a schedule's runs, newest first."""
    common.print_jobs(common.connect().runs(schedule_id), as_json)


@commands.command(epilog="Example: baravard schedule latest NAME -o report.html")
def latest(
    schedule_id: Id,
    output: Output = None,
    table: Table = None,
    lang: Lang = None,
    as_json: AsJson = False,
) -> None:
    """Give the result on the newest data."""
    Wanted(output, table, lang=lang, as_json=as_json).give(common.connect().latest(schedule_id))


@commands.command(epilog="Example: baravard schedule history NAME --table forecast -o runs.html")
def history(
    schedule_id: Id,
    table: Annotated[
        str | None, typer.Option(help="The table to follow.", show_default="the summaries")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a file: .html, .csv or .json.")
    ] = None,
    lang: Lang = None,
    as_json: AsJson = False,
) -> None:
    """Give a table from every successful run, oldest first. Without --output it prints CSV."""
    kind: Any = output.suffix.lower()[1:] if output else "json" if as_json else "csv"
    if kind not in ("html", "csv", "json"):
        raise typer.BadParameter("end it in .html, .csv or .json.", param_hint="--output")
    common.deliver(common.connect().export_history(schedule_id, kind, table, lang=lang), output)


@commands.command(epilog="Example: baravard result $(baravard schedule run NAME)")
def run(schedule_id: Id, as_json: AsJson = False) -> None:
    """Run a schedule now, and print the job's id."""
    job = common.connect().run_schedule(schedule_id)
    common.print_json(job) if as_json else common.say(job.id)


@commands.command(epilog="Example: baravard schedule pause NAME")
def pause(schedule_id: Id, as_json: AsJson = False) -> None:
    """Stop a schedule from running."""
    _show(common.connect().edit_schedule(schedule_id, paused=True), as_json)


@commands.command(epilog="Example: baravard schedule resume NAME")
def resume(schedule_id: Id, as_json: AsJson = False) -> None:
    """Let it run again."""
    _show(common.connect().edit_schedule(schedule_id, paused=False), as_json)


@commands.command(epilog="Example: baravard schedule delete NAME")
def delete(schedule_id: Id) -> None:
    """Delete a schedule. Its runs stay."""
    common.connect().delete_schedule(schedule_id)


def _show(schedule: "Schedule", as_json: bool) -> None:
    common.print_json(schedule) if as_json else _print([schedule])


def _print(schedules: list["Schedule"]) -> None:
    rows = ((s.id, s.name, s.job["model"], s.describe_triggers()) for s in schedules)
    common.print_table(["id", "name", "model", "runs"], rows)
