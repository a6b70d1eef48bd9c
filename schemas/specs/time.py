"""The fields that place a sample in time. `core.data.windows` applies them."""

from typing import Self

from pydantic import Field, model_validator

from schemas.specs.base import Spec
from schemas.specs.fields import Column

Time = int | float | str


class TimeSpec(Spec):
    """A model whose rows may be dated. One that needs dates redeclares `time` as required."""

    time: Column | None = None
    """Whole numbers, dates or periods such as 1960Q1. Default: the rows in order, from 1."""
    start: Time | None = None
    """The sample's first period. Terms are evaluated first, so `lag(x)` may reach further back."""
    end: Time | None = None
    """The sample's last period. A year takes in all its quarters, months or days."""
    time_step: int = Field(1, ge=1, le=1_000_000)
    """The periods from one observation to the next: 5 for five-yearly data. Lags count in these."""

    @model_validator(mode="after")
    def _check_time_step(self) -> Self:
        if self.time_step > 1 and not self.time:
            raise ValueError("`time_step` has no effect without `time`")
        return self
