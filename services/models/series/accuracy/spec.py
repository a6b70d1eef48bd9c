"""The spec of `series.accuracy`."""

from typing import Literal

from pydantic import Field

from schemas.errors import InputError, pointer_to
from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec, require_column
from schemas.specs.fields import Significance, Term
from schemas.specs.time import TimeSpec


class AccuracySpec(TimeSpec):
    """Forecasts set against their outcomes. `start` and `end` bound the periods forecast."""

    y: Term
    """The outcome, in the unit of the forecasts."""
    by: str | None = Field(None, min_length=1)
    """The column of the role `forecasts` that names the competitors. Default: one, `all`."""
    variable: str | None = Field(None, min_length=1)
    """Keep only the forecasts that have this value in a column `variable`."""
    benchmark: Literal["no_change"] | None = None
    """Add the competitor `no_change`, which forecasts the outcome `horizon` periods earlier."""
    loss: Literal["squared", "absolute"] = "squared"
    """The loss that the Diebold-Mariano test compares."""
    significance: Significance = 0.05

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a job without forecasts, or whose tables lack the columns that it names."""
        roles = [role for role in shapes if role != "main"]
        if not roles:
            detail = "Give forecasts in the role 'forecasts', or in a role for each competitor."
            raise InputError.at("/data/forecasts", detail, "missing_role")
        if self.by and "forecasts" not in shapes:
            raise InputError.at("/spec/by", "`by` has no effect without the role 'forecasts'.")
        if self.by:
            require_column(self.by, shapes["forecasts"].types, "/spec/by")
        for role in roles if self.variable else ():
            require_column("variable", shapes[role].types, pointer_to("data", role))

    def check_columns(self, shapes: Shapes) -> None:
        """Only `main` has the spec's terms."""
        Spec.check_columns(self, {"main": shapes["main"]})
