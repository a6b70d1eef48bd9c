"""The commands that store, list and delete datasets."""

from pathlib import Path
from typing import Annotated

import typer

from baravard.cli import common
from baravard.cli.common import PANEL, AsJson, Options, Sheet
from baravard.cli.progress import counting

commands = typer.Typer()


@commands.command(
    rich_help_panel=PANEL,
    epilog="Example: baravard upload spring.xlsx --name accounts --append --key quarter",
)
def upload(
    file: Annotated[Path, typer.Argument(help="A table in any usual format.", show_default=False)],
    name: Annotated[
        str | None, typer.Option(help="The dataset.", show_default="the file's name")
    ] = None,
    append: Annotated[bool, typer.Option("--append", help="Add the rows to the dataset.")] = False,
    key: Annotated[str | None, typer.Option(help="The columns that identify a row: a,b")] = None,
    sheet: Sheet = None,
    option: Options = None,
    as_json: AsJson = False,
) -> None:
    """Store a file as a dataset's next version."""
    client = common.connect()
    options = common.upload_options(sheet, option) | ({"key": key} if key else {})
    send, name = client.append if append else client.upload, name or common.dataset_name(file)
    with counting(file.name) as on_progress:
        stored = send(name, file, on_progress=on_progress, **options)
    if as_json:
        common.print_json(stored)
        return
    common.print_warnings(stored.warnings)
    changes = (
        stored.changes
        and f", {stored.changes.n_added:,} added, {stored.changes.n_revised:,} revised"
    )
    common.say(f"{stored.name}, version {stored.version}: {stored.n_rows:,} rows{changes or ''}")
    common.print_table(["column", "type"], stored.types.items())


@commands.command(
    rich_help_panel=PANEL, epilog="Example: baravard datasets accounts --version 3 --delete"
)
def datasets(
    name: Annotated[str | None, typer.Argument(help="A dataset whose versions to list.")] = None,
    version: Annotated[int | None, typer.Option(min=1, help="Only this version.")] = None,
    delete: Annotated[bool, typer.Option("--delete", help="Delete it, or that version.")] = False,
    as_json: AsJson = False,
) -> None:
    """List the datasets or the versions of one, or delete either."""
    client = common.connect()
    if name is None:
        if version or delete:
            raise typer.BadParameter("--version and --delete need a dataset's name.")
        found = client.datasets()
    elif delete:
        client.delete_dataset(name, version)
        return
    else:
        found = [client.dataset(name, version)] if version else client.versions(name)
    if as_json:
        common.print_json(found)
        return
    rows = ((d.name, d.version, f"{d.n_rows:,}", f"{d.created_at:%Y-%m-%d %H:%M}") for d in found)
    common.print_table(["name", "version", "rows", "stored (UTC)"], rows, numeric=[1, 2])
