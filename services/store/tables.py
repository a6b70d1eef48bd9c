"""The schema. A change here needs a migration, and a test holds the two together."""

from datetime import datetime
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from services.store.base import Base, Serial, new_id, now

METADATA = Base.metadata


class BlobRow(Base):
    """A typed table, stored once however many versions, jobs and results use it."""

    __tablename__ = "blobs"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    shape: Mapped[dict[str, Any] | None]
    """Its `Shape`, without labels."""


class PieceRow(Base):
    """A few megabytes at most of a Parquet file, under their hash, shared by any tables."""

    __tablename__ = "pieces"

    sha256: Mapped[str] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class BlobPieceRow(Base):
    """A piece's place in a table. Those with one `first_row` make up a chunk's Parquet file."""

    __tablename__ = "blob_pieces"

    blob: Mapped[str] = mapped_column(
        ForeignKey("blobs.sha256", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    first_row: Mapped[int]
    piece: Mapped[str] = mapped_column(ForeignKey("pieces.sha256"), index=True)


class DatasetRow(Base):
    """A name under which versions gather."""

    __tablename__ = "datasets"
    __table_args__ = (UniqueConstraint("owner", "name"),)

    id: Mapped[int] = mapped_column(Serial, primary_key=True)
    owner: Mapped[str]
    name: Mapped[str]
    latest_version: Mapped[int]
    """The last number that was given out. That version may since have been deleted."""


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
        Index(None, "schedule_id", "number"),
        Index(None, "parent_id", "name", unique=True),
    )

    number: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[str] = mapped_column(unique=True)
    owner: Mapped[str]
    idempotency_key: Mapped[str | None]
    request_hash: Mapped[str | None]

    model: Mapped[str]
    spec: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    data: Mapped[dict[str, Any]]
    """Each role's `DataOrigin`."""
    seed: Mapped[int]
    options: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    """The rest of what it is to compute, as `schemas.plans.Options`."""
    labels: Mapped[dict[str, Any]]
    callback_url: Mapped[str | None]
    batch_id: Mapped[str | None] = mapped_column(ForeignKey("batches.id"), index=True)
    schedule_id: Mapped[str | None] = mapped_column(ForeignKey("schedules.id", ondelete="SET NULL"))
    trigger: Mapped[str | None]
    previous_id: Mapped[str | None]
    """For a schedule's run that succeeded: the last one before it that did."""
    alerts: Mapped[list[Any] | None]
    """The names of the schedule's alerts that fired."""

    status: Mapped[str] = mapped_column(default="queued")
    progress: Mapped[float] = mapped_column(default=0.0)
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[dict[str, Any] | None]
    created_at: Mapped[datetime] = mapped_column(default=now)
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None] = mapped_column(index=True)

    turn: Mapped[int]
    """Jobs start in the order of their turns, which go round the owners."""
    is_long: Mapped[bool] = mapped_column(default=False)
    lease: Mapped[str | None]
    """Known only to the attempt that may write this job's outcome."""
    lease_until: Mapped[datetime | None]

    # A child is deleted with its parent by `store.deletion`, which spares a step that is reused.
    parent_id: Mapped[str | None]
    root_id: Mapped[str | None]
    """The job at the top of its family, whose row is locked before any other of the family's."""
    name: Mapped[str | None]
    """A step's name, or which parts a bundle computes."""
    share: Mapped[float | None]
    """How much of its parent's progress it stands for."""
    is_bundle: Mapped[bool] = mapped_column(default=False, server_default=false())
    n_children: Mapped[int] = mapped_column(default=0, server_default="0")
    n_ended: Mapped[int] = mapped_column(default=0, server_default="0")
    """Those of its children that have ended."""
    wake_at: Mapped[int | None]
    """Set while it waits, `running` with no lease: the `n_ended` at which it is queued again."""
    spent_seconds: Mapped[float] = mapped_column(default=0.0, server_default="0")
    """The time that its children have taken."""


class PartRow(Base):
    """A piece of what one part of an unfinished job has computed."""

    __tablename__ = "job_parts"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    stage: Mapped[int] = mapped_column(primary_key=True)
    part: Mapped[int] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class UseRow(Base):
    """A result that a job needs: a role's until the job ends, and a reused step's for good."""

    __tablename__ = "job_uses"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    is_step: Mapped[bool] = mapped_column(primary_key=True)
    result_id: Mapped[str] = mapped_column(ForeignKey("jobs.id"), index=True)


class StepRow(Base):
    """A pipeline's step, under the hash of all that decides its numbers."""

    __tablename__ = "steps"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    fingerprint: Mapped[str] = mapped_column(index=True)


class InputRow(Base):
    """A table that an unfinished job needs, which must therefore not be deleted."""

    __tablename__ = "job_inputs"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    role: Mapped[str] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(ForeignKey("blobs.sha256"), index=True)
    dataset_id: Mapped[int | None] = mapped_column(ForeignKey("datasets.id"), index=True)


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
    """A stretch of the rows of a result's table, as a JSON array compressed by zlib.

    Under the empty table name are the pieces of what the estimator kept.
    """

    __tablename__ = "result_chunks"

    job_id: Mapped[str] = mapped_column(
        ForeignKey("results.job_id", ondelete="CASCADE"), primary_key=True
    )
    table_name: Mapped[str] = mapped_column(primary_key=True)
    first_row: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]


class ResultBlobRow(Base):
    """A typed table that belongs to a result."""

    __tablename__ = "result_blobs"

    job_id: Mapped[str] = mapped_column(
        ForeignKey("results.job_id", ondelete="CASCADE"), primary_key=True
    )
    sha256: Mapped[str] = mapped_column(ForeignKey("blobs.sha256"), primary_key=True, index=True)


class WorkerRow(Base):
    """When a worker last answered the doorbell or tended a job."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    seen_at: Mapped[datetime]


class TallyRow(Base):
    """Running totals of how attempts ended, which outlast the jobs themselves."""

    __tablename__ = "tallies"

    model: Mapped[str] = mapped_column(primary_key=True)
    outcome: Mapped[str] = mapped_column(primary_key=True)
    """A final status, or `retried`."""
    code: Mapped[str] = mapped_column(primary_key=True)
    bucket: Mapped[int] = mapped_column(primary_key=True)
    count: Mapped[int]
    seconds: Mapped[float]


class BatchRow(Base):
    """Jobs that were submitted together."""

    __tablename__ = "batches"
    __table_args__ = (UniqueConstraint("owner", "idempotency_key"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=new_id)
    owner: Mapped[str]
    idempotency_key: Mapped[str | None]
    request_hash: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(default=now)


class ScheduleRow(Base):
    """A job request, and when to submit it again."""

    __tablename__ = "schedules"
    __table_args__ = (Index(None, "owner", "number"),)

    number: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[str] = mapped_column(unique=True, default=new_id)
    owner: Mapped[str]
    name: Mapped[str]
    job: Mapped[dict[str, Any]]
    on_new_data: Mapped[bool]
    cron: Mapped[str | None]
    timezone: Mapped[str]
    paused: Mapped[bool]
    alerts: Mapped[list[Any]] = mapped_column(default=list, nullable=True)
    created_at: Mapped[datetime] = mapped_column(default=now)

    has_new_data: Mapped[bool] = mapped_column(default=False, index=True)
    """Set in the transaction of a new version, and cleared in that of the run which uses it."""
    next_run_at: Mapped[datetime | None] = mapped_column(index=True)


class NeedRow(Base):
    """A dataset that a schedule reads, and whether it `follows` the latest version."""

    __tablename__ = "schedule_datasets"

    schedule_id: Mapped[str] = mapped_column(
        ForeignKey("schedules.id", ondelete="CASCADE"), primary_key=True
    )
    dataset_id: Mapped[int] = mapped_column(ForeignKey("datasets.id"), primary_key=True, index=True)
    follows: Mapped[bool]


class ResultNeedRow(Base):
    """A result that a schedule reads."""

    __tablename__ = "schedule_results"

    schedule_id: Mapped[str] = mapped_column(
        ForeignKey("schedules.id", ondelete="CASCADE"), primary_key=True
    )
    result_id: Mapped[str] = mapped_column(ForeignKey("jobs.id"), primary_key=True, index=True)


class DeliveryRow(Base):
    """A webhook to send, and the log of the attempts so far."""

    __tablename__ = "deliveries"
    __table_args__ = (Index(None, "owner", "number"),)

    number: Mapped[int] = mapped_column(Serial, primary_key=True)
    id: Mapped[str] = mapped_column(unique=True, default=new_id)
    owner: Mapped[str]
    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), index=True)
    url: Mapped[str]
    body: Mapped[str]
    status: Mapped[str] = mapped_column(default="pending")
    attempts: Mapped[list[Any]] = mapped_column(default=list)
    next_attempt_at: Mapped[datetime | None] = mapped_column(default=now, index=True)
    created_at: Mapped[datetime] = mapped_column(default=now)


class SecretRow(Base):
    """The secret with which an owner's webhooks are signed."""

    __tablename__ = "webhook_secrets"

    owner: Mapped[str] = mapped_column(primary_key=True)
    secret: Mapped[str]


class KeyRow(Base):
    """An API key, of which only the hash is kept."""

    __tablename__ = "api_keys"

    id: Mapped[str] = mapped_column(primary_key=True)
    sha256: Mapped[str] = mapped_column(unique=True)
    owner: Mapped[str]
    read_only: Mapped[bool]
    note: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(default=now)
    revoked_at: Mapped[datetime | None]
