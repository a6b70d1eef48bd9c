"""Connections and transactions, alike on SQLite and PostgreSQL."""

import logging
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

from sqlalchemy import URL, Engine, StaticPool, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry

from schemas.errors import BaravardError, InputError, StorageFullError, UnavailableError

log = logging.getLogger(__name__)

_POSTGRES_DISK_FULL = "53100"
_POSTGRES_NO_SUCH_TABLE = "42P01"
_POSTGRES_PAST_A_LIMIT = "54"  # The class of errors such as a value that is too long.
_OLDEST_SQLITE = (3, 35)  # It brought RETURNING and DROP COLUMN.
_IDLE_SECONDS = 30
_LOG_BYTES = 2**23  # Or the log would stay as large as the largest upload.
_SMALL_BYTES = 2**18
_FULL = "The database's disk is full. Nothing was stored; free some space."
_POOL = {"pool_size": 10, "max_overflow": 10, "pool_timeout": 15, "hide_parameters": True}


Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
Query = Callable[Concatenate[Session, Arguments], Answer]


class Store(Protocol):
    """Runs one function of `services.store` at a time. A model's process has no more than this."""

    def ask(
        self, query: Query[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """Run a function that only reads."""

    def change(
        self, query: Query[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """Run a function in a transaction of its own."""


class Database:
    """Hands out sessions, and turns an outage into an error that a caller can act on."""

    def __init__(self, url: str) -> None:
        address = make_url(url)
        self.is_sqlite = address.get_backend_name() == "sqlite"
        self.engine = _sqlite(address) if self.is_sqlite else _postgres(address)
        self._reader = self.engine.execution_options(isolation_level="AUTOCOMMIT")

    @property
    def is_in_memory(self) -> bool:
        """Whether it lives in this process, where no other can reach it."""
        return self.is_sqlite and not self.engine.url.database

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets connections of its own to the same database."""
        return _connected, (self.engine.url.render_as_string(hide_password=False),)

    def read(self) -> AbstractContextManager[Session]:
        """A session outside any transaction, which blocks nobody."""
        return self._session(self.engine if self.is_sqlite else self._reader)

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction, committed when the block ends without an error."""
        with self._session(self.engine) as session, session.begin():
            if self.is_sqlite:
                # A plain BEGIN fails at once, without waiting, if it reads and then finds a writer.
                session.connection().exec_driver_sql("BEGIN IMMEDIATE")
            elif session.connection().info["is_behind_pooler"]:
                session.connection().exec_driver_sql(_limit_idling(for_transaction=True)).close()
            yield session

    def ask(
        self, query: Query[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """Run a function that only reads."""
        with self.read() as session:
            return query(session, *args, **kwargs)

    def change(
        self, query: Query[Arguments, Answer], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """Run a function in a transaction of its own."""
        with self.write() as session:
            return query(session, *args, **kwargs)

    def back_up(self, file: Path) -> None:
        """Write a consistent copy of an SQLite database, which may be in use meanwhile."""
        if not self.is_sqlite:
            raise InputError("Back up PostgreSQL with pg_dump; docs/operations.md shows how.")
        if file.exists() or not file.parent.is_dir():
            raise InputError(f"{file} must be a new file in a directory that exists.")
        with self.read() as session:
            session.connection().exec_driver_sql("SELECT 1 FROM alembic_version").close()
            session.connection().exec_driver_sql("VACUUM INTO ?", (str(file),))

    def _free_the_log(self) -> None:
        """A write that failed has grown SQLite's log over all the room that there was."""
        with suppress(exc.DBAPIError), self.engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").close()

    @contextmanager
    def _session(self, engine: Engine) -> Iterator[Session]:
        try:
            with Session(engine, expire_on_commit=False) as session:
                yield session
        except (exc.DBAPIError, exc.TimeoutError) as error:
            if outage := _outage(error):
                log.warning(outage.code, extra={"cause": str(getattr(error, "orig", error))})
                if self.is_sqlite and isinstance(outage, StorageFullError):
                    self._free_the_log()
                raise outage from None
            raise


@cache
def _connected(url: str) -> Database:
    return Database(url)


def upsert(session: Session, table: Any) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that can take an ON CONFLICT clause."""
    is_sqlite = session.get_bind().dialect.name == "sqlite"
    return sqlite.insert(table) if is_sqlite else postgresql.insert(table)


def require_room(session: Session, n_bytes: int) -> None:
    """Refuse a large write unless SQLite can both log it and copy it from there to its file.

    A log that cannot be copied keeps the whole disk, and then not even a deletion can be written.
    """
    connection = session.connection()
    file = connection.engine.url.database if connection.dialect.name == "sqlite" else None
    if n_bytes <= _SMALL_BYTES or not file:
        return
    unused = "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size"
    growth = max(n_bytes - connection.exec_driver_sql(unused).scalar_one(), 0)
    if shutil.disk_usage(file).free < n_bytes + growth + _LOG_BYTES:
        log.warning(StorageFullError.code, extra={"cause": f"no room for {n_bytes} bytes"})
        raise StorageFullError(_FULL)


def _outage(error: Exception) -> BaravardError | None:
    cause = getattr(error, "orig", None)
    state = getattr(cause, "sqlstate", None) or getattr(cause, "sqlite_errorcode", None)
    if state in (_POSTGRES_DISK_FULL, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE):
        return StorageFullError(_FULL)
    if state == _POSTGRES_NO_SUCH_TABLE or "no such table" in str(cause):
        return UnavailableError("The database has no tables yet. Run `baravard migrate`.")
    if isinstance(state, str) and state.startswith(_POSTGRES_PAST_A_LIMIT):
        return None  # The driver calls these operational, but waiting would never help.
    lost = isinstance(error, exc.OperationalError | exc.TimeoutError)
    if lost or getattr(error, "connection_invalidated", False):
        return UnavailableError("The database is not answering. Try again shortly.")
    return None


def _sqlite(address: URL) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        found, needed = (
            ".".join(map(str, v)) for v in (sqlite3.sqlite_version_info, _OLDEST_SQLITE)
        )
        raise UnavailableError(
            f"This Python has SQLite {found}, and Baravard needs {needed} or later. Use a newer "
            "build of Python, or a service on PostgreSQL."
        )
    options = {"timeout": 30, "isolation_level": None, "check_same_thread": False}
    if address.database:
        Path(address.database).parent.mkdir(parents=True, exist_ok=True)
        engine = create_engine(address, connect_args=options, **_POOL)
    else:  # A database in memory lives as long as its one connection.
        engine = create_engine(address, connect_args=options, poolclass=StaticPool)

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        # FULL syncs every commit, so that an accepted job outlives a power cut too.
        safety = "journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"
        # Some builds overwrite what is deleted, which takes as much room in the log as it frees.
        room = "secure_delete = FAST", f"journal_size_limit = {_LOG_BYTES}"
        for pragma in (*safety, *room):
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres(address: URL) -> Engine:
    engine = create_engine(
        address.set(drivername="postgresql+psycopg"),
        connect_args={"connect_timeout": 2, "tcp_user_timeout": 10_000},
        pool_pre_ping=True,
        **_POOL,
    )

    @event.listens_for(engine, "connect", insert=True)
    def configure(connection: Any, record: ConnectionPoolEntry) -> None:
        # A pooler such as PgBouncer greets its client with a process id of its own invention.
        (serving,) = connection.execute("SELECT pg_backend_pid()").fetchone()
        record.info["is_behind_pooler"] = serving != connection.info.backend_pid
        if record.info["is_behind_pooler"]:
            # Each transaction may get another session, so nothing can be left in one.
            connection.prepare_threshold = None
        else:
            connection.execute(_limit_idling(for_transaction=False))
        connection.commit()

    return engine


def _limit_idling(*, for_transaction: bool) -> str:
    """SQL that ends a frozen process's hold on its locks, unless a limit is set."""
    name = "'idle_in_transaction_session_timeout'"
    return (
        f"SELECT set_config({name}, '{_IDLE_SECONDS}s', {for_transaction}) "
        f"WHERE current_setting({name}) = '0'"
    )
