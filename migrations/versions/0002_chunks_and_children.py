"""Tables in chunks, jobs with children, and alerts."""

import hashlib
import io
import tempfile
from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq
import sqlalchemy as sa
from alembic import op

from migrations.column_types import recover_types

revision = "0002"
down_revision = "0001"

_SLICE_BYTES = 2**25  # PostgreSQL cannot send a large value whole.
_PIECE_BYTES = 2**22
_CHUNK_CELLS, _FEWEST_ROWS = 2**18, 2**10

_BLOBS = sa.table(
    "blobs", sa.column("sha256"), sa.column("parquet", sa.LargeBinary), sa.column("shape", sa.JSON)
)
_PIECES = sa.table("pieces", sa.column("sha256"), sa.column("content", sa.LargeBinary))
_LINKS = sa.table("blob_pieces", *map(sa.column, ("blob", "position", "first_row", "piece")))
_VERSIONS = sa.table("dataset_versions", sa.column("sha256"), sa.column("details", sa.JSON))


def upgrade() -> None:
    """Add the new tables and columns, and cut every stored table into chunks."""
    _create_tables()
    _add_columns()
    connection = op.get_bind()
    if connection.dialect.name == "postgresql":
        # Cutting a large table takes a while between two statements, but a migration that is
        # frozen must still give up its locks in the end.
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '10min'")
    # What nothing uses was about to be deleted, and may be large.
    op.execute(
        "DELETE FROM blobs WHERE sha256 NOT IN "
        "(SELECT sha256 FROM dataset_versions UNION SELECT sha256 FROM job_inputs)"
    )
    for sha256 in connection.scalars(sa.select(_BLOBS.c.sha256)).all():
        _cut_table(connection, sha256)
    # In place: to rebuild the table, as Alembic does for SQLite, would break its foreign keys.
    op.execute("ALTER TABLE blobs DROP COLUMN parquet")
    _note_results_of_schedules(connection)


def _key(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def _link(table: str, column: str, target: str, *, cascades: bool = False) -> sa.Constraint:
    return sa.ForeignKeyConstraint(
        [column], [target], name=f"fk_{table}_{column}", ondelete="CASCADE" if cascades else None
    )


def _create_tables() -> None:
    op.create_table("pieces", _key("sha256"), sa.Column("content", sa.LargeBinary, nullable=False))
    op.create_table(
        "blob_pieces",
        _key("blob"),
        _key("position", sa.BigInteger),
        sa.Column("first_row", sa.BigInteger, nullable=False),
        sa.Column("piece", sa.Text, nullable=False, index=True),
        _link("blob_pieces", "blob", "blobs.sha256", cascades=True),
        _link("blob_pieces", "piece", "pieces.sha256"),
    )
    op.create_table(
        "result_blobs",
        _key("job_id"),
        sa.Column("sha256", sa.Text, primary_key=True, index=True),
        _link("result_blobs", "job_id", "results.job_id", cascades=True),
        _link("result_blobs", "sha256", "blobs.sha256"),
    )
    op.create_table(
        "job_parts",
        _key("job_id"),
        *(_key(name, sa.BigInteger) for name in ("stage", "part", "position")),
        sa.Column("content", sa.LargeBinary, nullable=False),
        _link("job_parts", "job_id", "jobs.id", cascades=True),
    )
    op.create_table(
        "job_uses",
        _key("job_id"),
        _key("name"),
        _key("is_step", sa.Boolean),
        sa.Column("result_id", sa.Text, nullable=False, index=True),
        _link("job_uses", "job_id", "jobs.id", cascades=True),
        _link("job_uses", "result_id", "jobs.id"),
    )
    op.create_table(
        "steps",
        _key("job_id"),
        sa.Column("fingerprint", sa.Text, nullable=False, index=True),
        _link("steps", "job_id", "jobs.id", cascades=True),
    )
    op.create_table(
        "schedule_results",
        _key("schedule_id"),
        sa.Column("result_id", sa.Text, primary_key=True, index=True),
        _link("schedule_results", "schedule_id", "schedules.id", cascades=True),
        _link("schedule_results", "result_id", "jobs.id"),
    )


def _add_columns() -> None:
    op.add_column("blobs", sa.Column("shape", sa.JSON))
    op.add_column("schedules", sa.Column("alerts", sa.JSON))
    op.execute("UPDATE schedules SET alerts = '[]'")
    columns: list[sa.Column[Any]] = [
        sa.Column("options", sa.JSON),
        sa.Column("alerts", sa.JSON),
        sa.Column("parent_id", sa.Text),
        sa.Column("root_id", sa.Text),
        sa.Column("name", sa.Text),
        sa.Column("share", sa.Double),
        sa.Column("is_bundle", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("n_children", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("n_ended", sa.BigInteger, nullable=False, server_default="0"),
        sa.Column("wake_at", sa.BigInteger),
        sa.Column("spent_seconds", sa.Double, nullable=False, server_default="0"),
    ]
    for column in columns:
        op.add_column("jobs", column)
    op.create_index("ix_jobs_parent_id_name", "jobs", ["parent_id", "name"], unique=True)


def _cut_table(connection: sa.Connection, sha256: str) -> None:
    """Store one table as chunks, holding no more than a row group of it in memory."""
    this = _BLOBS.c.sha256 == sha256
    with tempfile.SpooledTemporaryFile(_SLICE_BYTES) as file:
        _copy_out(connection, sha256, file)
        parquet = pq.ParquetFile(file, pre_buffer=False)
        for position, (first_row, content) in enumerate(_pieces(parquet)):
            piece = hashlib.sha256(content).hexdigest()
            if not connection.scalar(sa.select(_PIECES.c.sha256).filter_by(sha256=piece)):
                connection.execute(_PIECES.insert(), {"sha256": piece, "content": content})
            link = {"blob": sha256, "position": position, "first_row": first_row, "piece": piece}
            connection.execute(_LINKS.insert(), link)
        shape = _shape(connection, sha256, parquet)
    connection.execute(_BLOBS.update().where(this).values(shape=shape, parquet=b""))


def _copy_out(connection: sa.Connection, sha256: str, file: IO[bytes]) -> None:
    this = _BLOBS.c.sha256 == sha256
    length = connection.scalars(sa.select(sa.func.length(_BLOBS.c.parquet)).where(this)).one()
    for start in range(0, length, _SLICE_BYTES):
        stretch = sa.func.substr(_BLOBS.c.parquet, start + 1, _SLICE_BYTES, type_=sa.LargeBinary)
        file.write(connection.scalars(sa.select(stretch).where(this)).one())


def _pieces(parquet: pq.ParquetFile) -> Iterator[tuple[int, bytes]]:
    schema, first_row = parquet.schema_arrow, 0
    n_rows = 1 << (max(_CHUNK_CELLS // len(schema), _FEWEST_ROWS).bit_length() - 1)
    texts = [column.name for column in schema if pa.types.is_string(column.type)]
    for batch in parquet.iter_batches(n_rows, use_threads=False):
        sink = io.BytesIO()
        pq.write_table(pa.table(batch), sink, use_dictionary=texts, compression="lz4")
        content = sink.getvalue()
        for start in range(0, len(content), _PIECE_BYTES):
            yield first_row, content[start : start + _PIECE_BYTES]
        first_row += len(batch)


def _shape(connection: sa.Connection, sha256: str, parquet: pq.ParquetFile) -> dict[str, Any]:
    """A version has its columns' types. Those of a waiting job's own table must be recovered."""
    details = connection.scalar(sa.select(_VERSIONS.c.details).filter_by(sha256=sha256).limit(1))
    if details:
        columns = details["columns"]
    else:
        pairs = zip(parquet.schema_arrow.names, recover_types(parquet, sha256), strict=True)
        columns = [{"name": name, "type": kind} for name, kind in pairs]
    return {"n_rows": parquet.metadata.num_rows, "columns": columns}


def _note_results_of_schedules(connection: sa.Connection) -> None:
    schedules = sa.table("schedules", sa.column("id"), sa.column("job", sa.JSON))
    jobs = sa.table("jobs", sa.column("id"))
    needs = sa.table("schedule_results", sa.column("schedule_id"), sa.column("result_id"))
    for schedule_id, job in connection.execute(sa.select(schedules)).all():
        named = {source.get("result") for source in job.get("data", {}).values()} - {None}
        for result_id in connection.scalars(sa.select(jobs).where(jobs.c.id.in_(named))).all():
            connection.execute(needs.insert(), {"schedule_id": schedule_id, "result_id": result_id})
