"""The spec of `io.semi_closed`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.datasets import ColumnType
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import unknown
from schemas.specs.base import Shapes
from schemas.specs.fields import Column, Confidence, Term, Terms
from schemas.specs.time import TimeSpec
from services.models.io.specs import SEPARATE, TableSpec, require_role, unused_role


class FilterParameters(Contract):
    """The parameters of one variable's filter, in the units of the data."""

    persistence: float = Field(ge=-1e6, le=1e6)
    """The weight of last period's spending."""
    noise_variance: float = Field(ge=0, le=1e200)
    """The variance of the error in spending."""
    drift_variance: float = Field(ge=0, le=1e200)
    """The variance of a step of the coefficient's random walk."""

    @model_validator(mode="after")
    def _require_some_variance(self) -> Self:
        if not self.noise_variance and not self.drift_variance:
            raise ValueError("The two variances cannot both be 0")
        return self


class SemiClosedSpec(TableSpec, TimeSpec):
    """Input-output multipliers with households inside the model, wholly or in part."""

    separate_imports: bool = Field(True, description=SEPARATE)
    household_income: float | None = Field(None, gt=0)
    """All income of households in the table's year. Default: the sum of the `income` rows."""
    cap: bool = False
    """Hold each endogenous coefficient at or below the sector's average one."""
    time: Column | None = None
    """The periods of `series`. Without it, the rows are taken in order."""
    income: Term | None = None
    """Real household income in `series`."""
    variables: Terms = []
    """Real spending on each group of commodities in `series`."""
    base_period: int | str | None = None
    """The period whose coefficients go into the table. Default: the last."""
    state: Literal["smoothed", "filtered"] = "smoothed"
    """Estimate each period's coefficient from all periods, or from those up to it."""
    confidence: Confidence = 0.95
    parameters: dict[str, FilterParameters] = {}
    """For some of `variables`, parameters to use in place of estimates."""

    @model_validator(mode="after")
    def _refuse_unknown_variables(self) -> Self:
        for name in self.parameters:
            if name not in self.variables:
                raise ValueError(unknown("variable under `parameters`", name, self.variables))
        return self

    def visible_columns(self, shapes: Shapes) -> dict[str, ColumnType]:
        """Terms name the columns of `series`."""
        return shapes["series"].types if "series" in shapes else {}

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse roles and fields that do not go together."""
        super().check(shapes, limits)
        if "series" in shapes and not (self.income and self.variables):
            raise InputError.at("/spec", "The role 'series' needs `income` and `variables`.")
        if self.time or self.income or self.variables or "bridge" in shapes:
            require_role(shapes, "series", "The filter")
        for name in ("start", "end", "base_period", "state", "confidence"):
            if getattr(self, name) != type(self).model_fields[name].default:
                require_role(shapes, "series", f"`{name}`")
        if set(shapes) == {"series"} and not (self.cap or self.household_income):
            return
        require_role(shapes, "main", "Anything but the filter")
        self.require_layout("income", "consumption")
        if "series" in shapes:
            if "endogenous" in shapes:
                raise unused_role("endogenous", "the coefficients are estimated from 'series'")
            require_role(shapes, "bridge", "Taking 'series' into the table", self.variables)
        elif self.cap:
            require_role(shapes, "endogenous", "`cap`")
