"""The commands that run the service and its parts."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from baravard.startup import importing, limit_threads
from baravard.wire.errors import BaravardError

if TYPE_CHECKING:
    from services.settings import Settings

commands = typer.Typer()
PANEL = "Run the service"

Host = Annotated[
    str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")
]
Port = Annotated[int | None, typer.Option(help="The port to listen on.", show_default="8000")]
DataDir = Annotated[
    Path | None,
    typer.Option(help="Where the embedded database lives.", show_default="./baravard-data"),
]
Workers = Annotated[
    int | None, typer.Option(help="Long jobs to run at once.", show_default="the cores, up to 8")
]


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard serve --port 8080 --workers 4")
def serve(
    host: Host = None, port: Port = None, data_dir: DataDir = None, workers: Workers = None
) -> None:
    """Run the whole service: migrations, API, worker and scheduler."""
    _require_linux("serve")
    with importing():
        from baravard.supervisor import supervise

    supervise(load_settings(host=host, port=port, data_dir=data_dir, workers=workers))


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard api --host 0.0.0.0")
def api(host: Host = None, port: Port = None, data_dir: DataDir = None) -> None:
    """Run the API alone."""
    if sys.platform == "win32":
        _require_linux("api")
    settings = load_settings(host=host, port=port, data_dir=data_dir)
    with importing():
        from api.app import run_api
        from baravard.listener import inherited_listener, listen
        from services.service import Service

    service = Service(settings)
    run_api(service, inherited_listener() or listen(service))


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard worker --workers 8")
def worker(data_dir: DataDir = None, workers: Workers = None) -> None:
    """Run a Celery worker alone."""
    _require_linux("worker")
    settings = load_settings(data_dir=data_dir, workers=workers)
    limit_threads(settings.threads_per_job)
    with importing():
        from services.execution.loading import prepare_worker
        from workers.worker import run_worker

        prepare_worker()
    raise typer.Exit(run_worker(settings))


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard scheduler")
def scheduler(data_dir: DataDir = None) -> None:
    """Run the scheduler alone."""
    if sys.platform == "win32":
        _require_linux("scheduler")
    settings = load_settings(data_dir=data_dir)
    with importing():
        from workers.scheduler import run_scheduler

    run_scheduler(settings)


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard migrate")
def migrate(data_dir: DataDir = None) -> None:
    """Create the database's tables, or bring them up to date."""
    import migrations
    from services.store.database import Database

    migrations.migrate(Database(load_settings(data_dir=data_dir).database_address))
    typer.echo("The database is up to date.")


@commands.command(rich_help_panel=PANEL, epilog="Example: baravard backup /backups/monday.db")
def backup(
    file: Annotated[Path, typer.Argument(help="The new file to write.")], data_dir: DataDir = None
) -> None:
    """Copy the embedded database, also while the service runs."""
    from services.store.database import Database

    Database(load_settings(data_dir=data_dir).database_address).back_up(file)
    typer.echo(f"Wrote {file}.")


def _require_linux(command: str) -> None:
    """Workers fork, and share file locks and a named pipe. Elsewhere, no job would ever run."""
    if sys.platform != "linux":
        raise BaravardError(
            f"`baravard {command}` runs only on Linux. On this machine, use Docker or WSL for "
            "the service; `baravard run` and the client work here as they are."
        )


def load_settings(**options: Any) -> "Settings":
    """Start a part of the service: read its settings, and set up its logs.

    Options are put in the environment, where the parts that `serve` starts find them too.
    """
    from pydantic import ValidationError

    from baravard.parts import follow_supervisor
    from schemas.errors import InputError
    from services.operations.logs import configure_logs
    from services.settings import Settings

    os.environ |= {f"BARAVARD_{n.upper()}": str(v) for n, v in options.items() if v is not None}
    try:
        settings = Settings()
    except ValidationError as error:
        faults = (f"BARAVARD_{str(f['loc'][0]).upper()}: {f['msg']}." for f in error.errors())
        raise InputError(" ".join(faults)) from None
    configure_logs(settings.log_level)
    follow_supervisor()
    return settings
