"""The spec of `demand.rotterdam`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Column, Term, distinct
from schemas.specs.labels import Label
from services.models.demand.specs import MOST_GOODS, Deterministic, GoodsSpec, Imposed, known_name

REST, REST_LABEL = "rest", "other goods"
Block = Annotated[list[Label], Field(min_length=1, max_length=MOST_GOODS)]


class RotterdamSpec(GoodsSpec):
    """The Rotterdam model, on a time series or on the rows of repeated surveys."""

    time: Column
    """The period. Rows of a group that share one are averaged, with `weight`."""
    total: Term | None = None
    """The budget, where goods are given by shares or there is a `general_price`."""
    general_price: Term | None = None
    """The price index of `total`. It adds a last good, `rest`, for all that is not listed."""
    method: Literal["absolute", "relative"] = "absolute"
    """The version in absolute prices, or in relative prices with independent `blocks`."""
    blocks: list[Block] = Field([], max_length=MOST_GOODS)
    """Under `relative`, the goods that belong together. One not listed is a block of its own."""
    impose: Imposed | None = None
    """The restrictions of theory to impose. Default: `homogeneity`; `relative` has `symmetry`."""
    deterministic: Deterministic = "none"
    """`constant` allows for a drift in tastes."""

    @property
    def names(self) -> list[str]:
        """The goods of the system, in order."""
        return super().names + ([REST] if self.general_price else [])

    @property
    def labels(self) -> dict[str, str]:
        """Words for the names that the model makes up."""
        return super().labels | ({REST: REST_LABEL} if self.general_price else {})

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.general_price and not self.total:
            raise ValueError("`general_price` needs `total`")
        self.check_goods(total_has_use=bool(self.general_price))
        self.settle_covariance()
        if self.method == "relative":
            self._settle_relative()
        elif self.blocks:
            raise ValueError("`blocks` belongs to the method 'relative'")
        self.impose = self.impose or "homogeneity"
        return self

    def _settle_relative(self) -> None:
        self.impose = self.impose or "symmetry"
        if self.impose != "symmetry" or not self.iterate:
            raise ValueError(
                "The method 'relative' is symmetric and iterated by construction: leave out "
                "`impose` and `iterate`"
            )
        self.blocks = [[known_name("good", name, self.names) for name in b] for b in self.blocks]
        distinct([name for block in self.blocks for name in block])
        if any(len(block) == len(self.names) for block in self.blocks):
            raise ValueError("There must be two `blocks` or more, or the flexibility is undefined")
