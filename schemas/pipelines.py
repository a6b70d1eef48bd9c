"""A pipeline's steps."""

from typing import Annotated, Any, Self

from pydantic import Field, HttpUrl, model_validator

from baravard.wire.jobs import PIPELINE as PIPELINE
from schemas.base import Contract
from schemas.display import Display
from schemas.jobs import Condition, Label, Seed
from schemas.repeats import Repeat

StepName = Annotated[str, Field(pattern=r"^\w[\w\-]*$", max_length=64)]


class StepSource(Contract):
    """A step's table: one of the pipeline's inputs, or a table of an earlier step."""

    input: Label | None = None
    """A name in the pipeline's `data`."""
    step: Label | None = None
    """The name of an earlier step."""
    table: Label | None = None
    """One of that step's tables. Left out for a role that takes a whole result."""
    where: Condition | None = None
    """A term. Rows for which it is 0 or missing are removed before the model sees the table."""

    @model_validator(mode="before")
    @classmethod
    def _reads_only_the_pipeline(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.keys() & {"dataset", "columns", "result"}:
            raise ValueError(
                "A step reads `input` or `step`. Name this table in the pipeline's own `data`"
            )
        return given

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given - {"where"} not in ({"input"}, {"step", "table"}) and given != {"step"}:
            raise ValueError("Give `input`, or `step` and `table`")
        return self


class Step(Contract):
    """A job request with a name, which reads the pipeline's inputs and its earlier steps."""

    name: StepName
    """Letters, digits, `_` and `-`."""
    model: Label
    """A name from `GET /v1/models`."""
    data: dict[str, StepSource] = {}
    """A table for each of the model's roles."""
    spec: dict[str, Any] = {}
    """The model's spec."""
    repeat: Repeat | None = None
    """Run the model many times."""
    seed: Seed | None = None
    """Default: the pipeline's."""
    display: Display | None = None
    """A title, notes, labels and units for its part of the report."""
    labels: dict[Label, Label] = Field({}, max_length=32)
    """Your own notes on its job."""
    callback_url: HttpUrl | None = None
    """Where to send a signed webhook when its job ends. A step that is reused has no job."""

    @property
    def needs(self) -> list[str]:
        """The steps that it reads."""
        return list(dict.fromkeys(source.step for source in self.data.values() if source.step))
