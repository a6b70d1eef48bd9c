"""Jobs: a request to run a model, and its state."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    HttpUrl,
    SkipValidation,
    model_validator,
)

from baravard.wire.jobs import UNFINISHED as UNFINISHED
from baravard.wire.jobs import Batch as Batch
from baravard.wire.jobs import Job as Job
from baravard.wire.jobs import Status as Status
from baravard.wire.jobs import Trigger as Trigger
from schemas.base import Cell, Contract
from schemas.datasets import DatasetName
from schemas.display import Display
from schemas.repeats import Repeat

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


class BatchRequest(Contract):
    """Jobs to queue together: if one is refused, none is queued."""

    jobs: list[JobRequest] = Field(min_length=1)
