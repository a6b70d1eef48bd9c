"""Jobs: a request to run a model, and its state."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    HttpUrl,
    SkipValidation,
    computed_field,
    model_validator,
)

from schemas.base import Cell, Contract, Notice, Reply
from schemas.datasets import DatasetName
from schemas.display import Display
from schemas.repeats import Repeat
from schemas.results import Result

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Trigger = Literal["new_data", "cron", "manual"]
UNFINISHED: tuple[Status, ...] = ("queued", "running")

LARGEST_INTEGER = 2**31 - 1
Label = Annotated[str, Field(max_length=200)]
Condition = Annotated[str, Field(min_length=1, max_length=100_000)]
Seed = Annotated[int, Field(ge=0, le=2**63 - 1)]


class DataSource(Contract):
    """A table: a stored dataset, inline columns, or a table of a stored result."""

    dataset: DatasetName | None = None
    version: Annotated[int, Field(ge=1, le=LARGEST_INTEGER)] | Literal["previous"] | None = None
    """Default: the latest, pinned when the job is submitted. `previous` is the one that the
    schedule's last successful run had as its latest; without such a run, the latest."""
    # Arrow checks the cells as it types each column, far faster than Pydantic would.
    columns: dict[str, list[SkipValidation[Cell]]] | None = None
    result: Label | None = None
    table: Label | None = None
    """Left out for a role that takes a whole result."""
    where: Condition | None = None
    """A term. Rows for which it is 0 or missing are removed before the model sees the table."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = {name for name, value in self if value is not None}
        tables = ({"dataset"}, {"dataset", "version"}, {"columns"}, {"result", "table"})
        if given - {"where"} not in tables and given != {"result"}:
            raise ValueError(
                "Give `dataset` (and perhaps `version`), or `columns`, or `result` and `table`"
            )
        return self


class JobRequest(Contract):
    """A model to run, on which data and how."""

    model: Label
    """A name from `GET /v1/models`."""
    data: dict[str, DataSource] = {}
    """A table for each of the model's roles; most have only `main`."""
    spec: dict[str, Any] = {}
    repeat: Repeat | None = None
    """Run the model many times: by group, over windows, over a grid of specs, and so on."""
    seed: Seed = 0
    """The same request on the same data gives the same numbers."""
    display: Display | None = None
    """A title, notes, labels and units for its report."""
    labels: dict[Label, Label] = Field({}, max_length=32)
    """Your own notes, by which jobs can be listed."""
    callback_url: HttpUrl | None = None
    """Where to send a signed webhook when the job ends."""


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
    result: Result | None = Field(None, exclude_if=lambda result: result is None)
    """With `include=result`, once the job has succeeded."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def diff_url(self) -> str | None:
        """Where to read what moved since that run."""
        return self.previous_id and f"/v1/results/{self.previous_id}/diff/{self.id}"


class BatchRequest(Contract):
    """Jobs to queue together: if one is refused, none is queued."""

    jobs: list[JobRequest] = Field(min_length=1)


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
