"""The spec of `volatility.breaks`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.specs.fields import distinct
from schemas.specs.idle import refuse_changes
from services.models.volatility.specs import BreakTest, OneSeriesSpec

Compared = Literal["garch", "igarch", "gjr", "egarch", "figarch_1d1", "figarch_0d1", "figarch_1d0"]


class BreaksSpec(OneSeriesSpec):
    """Jumps, variance breaks and long memory in one series."""

    method: BreakTest = "kappa2"
    """The statistic of the search. Only `kappa2` allows for volatility clustering."""
    memory_exponent: float = Field(0.5, gt=0, lt=1)
    """The estimates of long memory use the first T^exponent frequencies."""
    compare_models: Annotated[list[Compared], AfterValidator(distinct)] = []
    """Models to fit to the raw returns, with their breaks, and to the filtered ones with theirs."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.compare_models:
            refuse_changes(self, "without `compare_models`", "distribution", "test_lags")
        return self
