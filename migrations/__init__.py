"""Alembic migrations, shipped in the wheel. `baravard migrate` and `baravard serve` run them."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, func, select

from schemas.errors import ConflictError
from services.store.database import Database

_LOCK = 0xBA7A  # Any number that all who migrate this database agree on.


def alembic_config(connection: Connection) -> Config:
    """Alembic's configuration for these migrations on an open connection."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    """Bring a database up to date in one transaction, waiting for anyone else who is doing so."""
    with database.write() as session:
        if not database.is_sqlite:
            session.execute(select(func.pg_advisory_xact_lock(_LOCK)))
        try:
            command.upgrade(alembic_config(session.connection()), "head")
        except CommandError as error:
            detail = f"The database is from a newer release of Baravard ({error}). Upgrade."
            raise ConflictError(detail) from None
