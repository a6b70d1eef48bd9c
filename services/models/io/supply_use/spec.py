"""The spec of `io.supply_use`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.names import listing
from schemas.specs.base import Spec
from services.models.io.table.layout import Layout

Method = Literal["product_technology", "industry_technology", "industry_sales", "product_sales"]


class SupplyUseSpec(Spec):
    """A symmetric table by one of Eurostat's four models."""

    method: Method = "industry_technology"
    """Models A and B give a table of products: each product, or each industry, has one technology.
    C and D give a table of industries: each industry, or each product, has one pattern of sales."""
    make: bool = False
    """`supply` is a make table, with the industries in its rows."""
    layout: Layout = Field(default_factory=Layout)
    """Which rows and columns of `use` are which. `imports` are columns, sought in `supply` first,
    and the prefixes are always dropped."""

    @property
    def by_product(self) -> bool:
        """Whether the sectors of the result are products, and not industries."""
        return self.method.endswith("technology")

    @model_validator(mode="after")
    def _refuse_what_supply_settles(self) -> Self:
        if given := [x for x in ("sectors", "output", "coefficients") if getattr(self.layout, x)]:
            raise ValueError(
                f"The layout's {listing(given)} cannot apply, since products, industries and their "
                "outputs come from `supply`. List any line to skip in `ignore`"
            )
        return self
