"""The spec of `panel.bank_stability`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.names import listing
from schemas.specs.fields import Columns, Term
from services.models.panel.specs import PanelSpec

_OWN_COLUMNS = (
    *("entity", "time", "roa", "equity_ratio", "roa_std_dev"),
    *("z_score", "roa_rank", "z_rank"),
)


class BankStabilitySpec(PanelSpec):
    """Returns on assets and Z-scores of banks."""

    profit: Term
    """Profit in the period, such as `income - cost`."""
    assets: Term
    """Total assets, which must be positive."""
    equity: Term
    """Equity or capital."""
    window: Literal["full", "expanding"] | Annotated[int, Field(ge=2, le=1_000_000)] = "full"
    """The periods behind the standard deviation of the return on assets: all of the bank's, those
    up to the period, or this many calendar periods that end with it."""
    min_periods: int = Field(3, ge=2, le=1_000_000)
    """With fewer values in its window a score is null."""
    carry: Columns = []
    """Columns copied into `scores`, so that the table can feed `panel.gmm`."""

    @model_validator(mode="after")
    def _check_window_and_carry(self) -> Self:
        if isinstance(self.window, int) and self.window < self.min_periods:
            raise ValueError(
                f"A `window` of {self.window} never holds the {self.min_periods} values that "
                "`min_periods` asks for"
            )
        if taken := [name for name in self.carry if name in _OWN_COLUMNS]:
            raise ValueError(f"carry: `scores` has its own {listing(taken)}; rename the column")
        return self
