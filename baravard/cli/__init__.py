"""The `baravard` command. Each command imports what it needs, so that `--help` is quick."""

import sys

import typer

from baravard.cli import keys, operate
from schemas.errors import BaravardError

app = typer.Typer(
    help="Econometric and equilibrium models as jobs over HTTP.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.add_typer(operate.commands)
app.add_typer(keys.commands, name="keys", rich_help_panel=operate.PANEL)


def main() -> None:
    """Run a command. An error of ours is its message and status 1, with no traceback."""
    try:
        app(prog_name="baravard")
    except BaravardError as error:
        sys.exit(f"Error: {error.detail}")
