"""The `baravard` command. Each command imports what it needs, so that `--help` is quick."""

import sys
from typing import Annotated

import typer

from baravard.cli import common, compare, keys, operate, run, schedule, use
from schemas.errors import BaravardError

app = typer.Typer(
    epilog="Example: baravard models panel.gmm --example > job.yaml && baravard run job.yaml",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for commands in (run.commands, use.commands, compare.commands, operate.commands):
    app.add_typer(commands)
app.add_typer(schedule.commands, name="schedule", rich_help_panel=common.PANEL)
app.add_typer(keys.commands, name="keys", rich_help_panel=operate.PANEL)


def _print_version(is_wanted: bool) -> None:
    from importlib.metadata import version

    if is_wanted:
        typer.echo(version("baravard"))
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Econometric and equilibrium models as jobs over HTTP."""


def main() -> None:
    """Run a command. An error is its message and status 1, with no traceback."""
    try:
        app(prog_name="baravard")
    except BaravardError as error:
        common.say(f"Error: {error.detail}", err=True)
        sys.exit(1)
    except OSError as error:
        sys.exit(
            f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}"
        )
