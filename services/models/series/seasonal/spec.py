"""The spec of `series.seasonal`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.specs.idle import refuse_changes
from services.models.series.equation_spec import CalendarEffects, OutcomeSpec


class SeasonalSpec(OutcomeSpec):
    """A series split into trend, seasonal and irregular parts."""

    seasons: int | None = Field(None, ge=2, le=366)
    """The periods in a seasonal cycle. Default: those in a year of `time`."""
    method: Literal["stl", "x11"] = "stl"
    """STL, or X-11 by the Census Bureau's program X-13ARIMA-SEATS if it is installed."""
    mode: Literal["additive", "multiplicative"] = "additive"
    """Whether the parts add up to y, or are factors round 1 that multiply the trend."""
    calendar: CalendarEffects = []
    """Calendar effects to estimate and remove first."""
    seasonal_window: int = Field(11, ge=3, le=100_001)
    """For STL, the odd number of cycles over which the seasonal pattern is smoothed."""
    trend_window: int | None = Field(None, ge=3, le=100_001)
    """For STL, the odd number of periods over which the trend is smoothed. Default: the least that
    is at least 1.5 `seasons`/(1 - 1.5/`seasonal_window`)."""
    robust: bool = False
    """For STL, give outliers less weight."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.method == "x11":
            refuse_changes(self, "under x11", "seasonal_window", "trend_window", "robust")
        if not self.calendar:
            refuse_changes(self, "without `calendar`", "confidence")
        if self.seasonal_window % 2 == 0 or (self.trend_window or 1) % 2 == 0:
            raise ValueError("`seasonal_window` and `trend_window` must be odd")
        return self
