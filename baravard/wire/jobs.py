"""The state of a job and of a batch."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, computed_field

from baravard.wire.base import Notice, Reply
from baravard.wire.paths import rooted

PIPELINE = "pipeline"

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Trigger = Literal["new_data", "cron", "manual"]
UNFINISHED: tuple[Status, ...] = ("queued", "running")


class Job(Reply):
    """A job's state. Once it has succeeded, its result has the same id."""

    id: str
    model: str
    status: Status
    progress: float
    """From 0 to 1."""
    attempts: int
    error: Notice | None
    labels: dict[str, str]
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    batch_id: str | None = None
    schedule_id: str | None = None
    trigger: Trigger | None = None
    """For a schedule's run, what set it off."""
    previous_id: str | None = None
    """For a schedule's run that succeeded, the last run before it that did."""
    alerts: Annotated[list[str], BeforeValidator(lambda names: names or [])] = []
    """For such a run, the names of the schedule's alerts that fired."""
    parent_id: str | None = None
    """The job that this one is a step or a part of."""
    name: str | None = None
    """Which step or part."""
    result: dict[str, Any] | None = Field(None, exclude_if=lambda result: result is None)
    """With `include=result`, once the job has succeeded."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def diff_url(self) -> str | None:
        """Where to read what moved since that run."""
        return self.previous_id and rooted(f"/v1/results/{self.previous_id}/diff/{self.id}")


class Batch(Reply):
    """The state of jobs that were submitted together."""

    id: str
    status: Status
    """`succeeded` if all jobs did. Once all have ended, `failed` if any did, else `cancelled`."""
    progress: float
    n_jobs: int
    counts: dict[Status, int]
    jobs: list[Job]
    """In the order of the request."""
    created_at: datetime
