"""The `baravard` command. Each command imports what it needs, so that `--help` is quick."""

import io
import sys
from typing import Annotated

import typer

from baravard.cli import common, compare, datasets, keys, operate, run, schedule, use
from baravard.wire.errors import BaravardError

app = typer.Typer(
    epilog="Example: baravard models panel.gmm --example > job.yaml && baravard run job.yaml",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for module in (run, datasets, use, compare, operate):
    app.add_typer(module.commands)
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
    for stream in (sys.stdout, sys.stderr):
        # Windows would write a pipe or a file in a code page that has no Persian.
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    try:
        app(prog_name="baravard")
    except BaravardError as error:
        common.say(f"Error: {error.detail}", err=True)
        sys.exit(1)
    except OSError as error:
        sys.exit(
            f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}"
        )
