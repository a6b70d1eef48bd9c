"""`baravard schedule`."""

from typing import TYPE_CHECKING, Annotated

import typer

from baravard.cli import common
from baravard.cli.common import AsJson, Options, Output, Sheet
from baravard.cli.run import DataFiles, JobFile, data_files, present, read_request
from baravard.cli.wording import Lang

if TYPE_CHECKING:
    from schemas.schedules import Schedule

commands = typer.Typer(
    help="Run a job again on new data or by the clock.",
    epilog="Example: baravard schedule create job.yaml --cron '0 6 * * MON'",
    no_args_is_help=True,
)

Id = Annotated[str, typer.Argument(metavar="ID", help="As `schedule list` shows it.")]


@commands.command(epilog="Example: baravard schedule create job.yaml --data accounts.xlsx")
def create(
    job_file: JobFile,
    name: Annotated[
        str | None, typer.Option(help="Its name.", show_default="the job file's")
    ] = None,
    cron: Annotated[str | None, typer.Option(help="Five fields, such as '0 6 * * MON'.")] = None,
    timezone: Annotated[str, typer.Option(help="In which --cron is read.")] = "UTC",
    on_new_data: Annotated[
        bool, typer.Option(help="Run when a dataset gets a new version.")
    ] = True,
    data: DataFiles = None,
    sheet: Sheet = None,
    option: Options = None,
    as_json: AsJson = False,
) -> None:
    """Schedule a job. Each of its files becomes the dataset of that name, which it then follows."""
    client, files = (
        common.connect(),
        data_files(job_file, data, common.upload_options(sheet, option)),
    )
    request = read_request(client, job_file, files, pin=False)
    timing = {"cron": cron, "timezone": timezone, "on_new_data": on_new_data}
    _show(client.create_schedule(name or job_file.stem, request, **timing), as_json)


@commands.command("list", epilog="Example: baravard schedule list --json")
def list_schedules(as_json: AsJson = False) -> None:
    """List the schedules."""
    found = common.connect().schedules()
    common.print_json(found) if as_json else _print(found)


@commands.command(epilog="Example: baravard schedule runs ID")
def runs(schedule_id: Id, as_json: AsJson = False) -> None:
    """List a schedule's runs, newest first."""
    common.print_jobs(common.connect().runs(schedule_id), as_json)


@commands.command(epilog="Example: baravard schedule latest ID -o report.html")
def latest(
    schedule_id: Id, output: Output = None, lang: Lang = None, as_json: AsJson = False
) -> None:
    """Give the result on the newest data."""
    present(common.connect().latest(schedule_id), output, as_json, lang)


@commands.command(epilog="Example: baravard result $(baravard schedule run ID)")
def run(schedule_id: Id, as_json: AsJson = False) -> None:
    """Run a schedule now, and print the job's id."""
    job = common.connect().run_schedule(schedule_id)
    common.print_json(job) if as_json else common.say(job.id)


@commands.command(epilog="Example: baravard schedule pause ID")
def pause(schedule_id: Id, as_json: AsJson = False) -> None:
    """Stop a schedule from running."""
    _show(common.connect().edit_schedule(schedule_id, paused=True), as_json)


@commands.command(epilog="Example: baravard schedule resume ID")
def resume(schedule_id: Id, as_json: AsJson = False) -> None:
    """Let it run again."""
    _show(common.connect().edit_schedule(schedule_id, paused=False), as_json)


@commands.command(epilog="Example: baravard schedule delete ID")
def delete(schedule_id: Id) -> None:
    """Delete a schedule. Its runs stay."""
    common.connect().delete_schedule(schedule_id)


def _show(schedule: "Schedule", as_json: bool) -> None:
    common.print_json(schedule) if as_json else _print([schedule])


def _print(schedules: list["Schedule"]) -> None:
    rows = ((s.id, s.name, s.job["model"], s.describe_triggers()) for s in schedules)
    common.print_table(["id", "name", "model", "runs"], rows)
