"""The schema. A change here needs a migration, and a test holds the two together."""

import uuid
from datetime import UTC, datetime
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
    UniqueConstraint,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column, relationship

# SQLite counts up by itself only in a column of exactly the type INTEGER.
Serial = BigInteger().with_variant(Integer(), "sqlite")


def now() -> datetime:
    """The present moment."""
    return datetime.now(UTC)


def new_id() -> str:
    """An identifier that cannot be guessed."""
    return str(uuid.uuid4())


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite would otherwise forget the zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Store in UTC."""
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        """Read as UTC."""
        return value and value.replace(tzinfo=value.tzinfo or UTC).astimezone(UTC)


class Base(DeclarativeBase):
    """JSON is stored as text on both databases, since `jsonb` would reorder keys."""

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar = {
        str: Text,
        int: BigInteger,
        float: Double,
        datetime: Moment,
        dict[str, Any]: JSON(none_as_null=True),
        list[Any]: JSON,
    }


class BlobRow(Base):
    """A table as Parquet, stored once however many versions and jobs use it."""

    __tablename__ = "blobs"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    parquet: Mapped[bytes]


class DatasetRow(Base):
    """A name under which versions gather."""

    __tablename__ = "datasets"
    __table_args__ = (UniqueConstraint("owner", "name"),)

    id: Mapped[int] = mapped_column(Serial, primary_key=True)
    owner: Mapped[str]
    name: Mapped[str]
    latest_version: Mapped[int]


class VersionRow(Base):
    """An immutable version of a dataset."""

    __tablename__ = "dataset_versions"

    dataset_id: Mapped[int] = mapped_column(
        ForeignKey("datasets.id", ondelete="CASCADE"), primary_key=True
    )
    version: Mapped[int] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(ForeignKey("blobs.sha256"), index=True)
    details: Mapped[dict[str, Any]]
    """The rest of `schemas.datasets.DatasetVersion`: its shape, and how it was read."""
    created_at: Mapped[datetime] = mapped_column(default=now)

    dataset: Mapped[DatasetRow] = relationship(lazy="raise")


class JobRow(Base):
    """A job: the request as accepted, its state, and its place in the queue."""

    __tablename__ = "jobs"
    __table_args__ = (
        UniqueConstraint("owner", "idempotency_key"),
        Index(None, "owner", "number"),
        Index(None, "owner", "status", "number"),
        Index(None, "owner", "model", "number"),
        Index(None, "status", "turn", "number"),
    )

    number: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[str] = mapped_column(unique=True, default=new_id)
    owner: Mapped[str]
    idempotency_key: Mapped[str | None]
    request_hash: Mapped[str | None]

    model: Mapped[str]
    spec: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    data: Mapped[dict[str, Any]]
    """Each role's `DataOrigin`."""
    seed: Mapped[int]
    labels: Mapped[dict[str, Any]]

    status: Mapped[str] = mapped_column(default="queued")
    progress: Mapped[float] = mapped_column(default=0.0)
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[dict[str, Any] | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]

    turn: Mapped[int]
    """Jobs start in the order of their turns, which go round the owners."""
    is_long: Mapped[bool] = mapped_column(default=False)
    lease: Mapped[str | None]
    """Known only to the attempt that may write this job's outcome."""
    lease_until: Mapped[datetime | None]


class InputRow(Base):
    """A table that an unfinished job needs, which must therefore not be deleted."""

    __tablename__ = "job_inputs"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    role: Mapped[str] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(ForeignKey("blobs.sha256"), index=True)
    dataset_id: Mapped[int | None] = mapped_column(
        ForeignKey("datasets.id", ondelete="SET NULL"), index=True
    )


class LabelRow(Base):
    """A job's label, indexed for listing."""

    __tablename__ = "job_labels"
    __table_args__ = (Index(None, "name", "value"),)

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


class ResultRow(Base):
    """A result's `ResultHead`, as JSON."""

    __tablename__ = "results"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    head: Mapped[str]


class ChunkRow(Base):
    """A stretch of the rows of a result's table, as a JSON array compressed by zlib."""

    __tablename__ = "result_chunks"

    job_id: Mapped[str] = mapped_column(
        ForeignKey("results.job_id", ondelete="CASCADE"), primary_key=True
    )
    table_name: Mapped[str] = mapped_column(primary_key=True)
    first_row: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class WorkerRow(Base):
    """When a worker last answered the doorbell or tended a job."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    seen_at: Mapped[datetime]
