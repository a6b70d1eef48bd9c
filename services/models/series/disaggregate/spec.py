"""The spec of `series.disaggregate`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec, check_term, require_column
from schemas.specs.fields import Column
from schemas.specs.idle import refuse_changes
from services.models.series.equation_spec import OutcomeSpec, Regressors


class DisaggregateSpec(OutcomeSpec):
    """A yearly series y, split into shorter periods that agree with it."""

    time: Column
    """The years of `main`. Quarters may be split into months too."""
    x: Regressors = []
    """The indicators, as terms on the role `indicators`."""
    indicator_time: str | None = Field(None, min_length=1)
    """The column of `indicators` that holds its quarters or months."""
    seasons: Literal[2, 4, 12] | None = None
    """Without indicators: the periods in a year of the result."""
    aggregation: Literal["sum", "mean", "first", "last"] = "sum"
    """What y is of its shorter periods: a flow, an average or an index, or a stock."""
    method: Literal["chow_lin", "denton"] = "chow_lin"
    """A regression with AR(1) errors, or the smoothest adjustment of one indicator."""
    rho: float | None = Field(None, gt=-1, lt=1)
    """For Chow-Lin, the errors' autocorrelation. Default: maximum likelihood on [0, 0.999]."""
    proportional: bool = True
    """For Denton, keep the ratio to the indicator smooth; otherwise the difference from it."""

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse indicators without their table, and the reverse."""
        if ("indicators" in shapes) != bool(self.x):
            detail = "`x` and the role 'indicators' go together. Give both, or `seasons` alone."
            raise InputError.at("/spec/x", detail)

    def check_columns(self, shapes: Shapes) -> None:
        """Check `x` against the indicators, and the rest against `main`."""
        Spec.check_columns(self.model_copy(update={"x": []}), {"main": shapes["main"]})
        if self.indicator_time and "indicators" in shapes:
            types = shapes["indicators"].types
            require_column(self.indicator_time, types, "/spec/indicator_time")
            for place, term in enumerate(self.x):
                check_term(term, types, f"/spec/x/{place}")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.x) != bool(self.indicator_time):
            raise ValueError("`x` and `indicator_time` go together")
        if bool(self.x) == bool(self.seasons):
            raise ValueError("Give either indicators in `x`, or `seasons`")
        if self.time_step > 1:
            raise ValueError("`time_step` must be 1, since each period of y is split by itself")
        if self.method == "chow_lin":
            refuse_changes(self, "unless `method` is denton", "proportional")
        else:
            refuse_changes(self, "under denton", "rho", "confidence")
            if len(self.x) > 1:
                raise ValueError("denton takes one indicator. Use chow_lin for several")
        return self
