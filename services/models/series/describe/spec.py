"""The spec of `series.describe`."""

from pydantic import Field

from services.models.series.specs import Order, SeriesSpec


class DescribeSpec(SeriesSpec):
    """Moments, correlograms and cycles of some series."""

    lags: Order = 10
    """Lags in the correlograms and the tests."""
    hp_lambda: float | None = Field(None, gt=0, le=1e12)
    """The smoothing of the Hodrick-Prescott filter; 1600 is usual for quarters. Default: none."""
