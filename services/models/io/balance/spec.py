"""The spec of `io.balance`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec
from schemas.specs.labels import LabelList
from services.models.io.specs import require_role, unused_role


class BalanceSpec(Spec):
    """Fitting a matrix to the sums of its rows and columns."""

    method: Literal["gras", "ras"] = "gras"
    """GRAS divides negative cells by the multipliers; RAS scales them like the others."""
    sam: bool = False
    """The matrix is square, and each account has one target for its row and its column."""
    rescale: Literal["none", "rows", "columns"] = "none"
    """Scale these targets to the sum of the others."""
    ignore: LabelList = []
    """Rows and columns to leave out, besides totals and text."""
    keep: LabelList = []
    """Rows and columns that are no totals, though they add up or are labelled as such."""
    tolerance: float = Field(1e-10, ge=1e-15, lt=1)
    """The gap that a line may keep, as a share of the sum of its absolute cells."""
    max_iterations: int = Field(10_000, ge=1, le=10_000_000)
    """Rounds of scaling before the job fails."""

    @model_validator(mode="after")
    def _refuse_idle_rescale(self) -> Self:
        if self.sam and self.rescale != "none":
            raise ValueError("`rescale` does not apply to a SAM, whose two sides share targets")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse missing or superfluous targets."""
        if not self.sam:
            require_role(shapes, "row_totals", "A matrix that is no `sam`")
            require_role(shapes, "column_totals", "A matrix that is no `sam`")
        elif "column_totals" in shapes:
            raise unused_role("column_totals", "a SAM takes 'row_totals' for both sides")
