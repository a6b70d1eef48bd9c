"""The spec of `io.regionalize`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.labels import Label
from services.models.io.specs import TableSpec, require_role

Share = Annotated[float, Field(ge=0, le=1)]


class RegionalizeSpec(TableSpec):
    """A region's table, estimated from the nation's."""

    method: Literal["flq", "slq", "cilq", "charm", "charm_two_region", "charm_ras"] = "flq"
    """A location quotient, or a commodity balance with cross-hauling."""
    separate_imports: bool | None = None
    """Take the imports out of a total table first. Default: true under the quotients."""
    size: Literal["output", "employment", "value_added"] = "output"
    """The column of `region`, and the nation's measure, behind the location quotients."""
    delta: float | None = Field(None, ge=0, le=1)
    """The exponent of the region's size under `flq`. Default: 0.3."""
    technology: Literal["national", "slq", "fabrication", "given"] = "national"
    """The factor on a regional sector's inputs: 1, min(1, SLQ), that which gives its observed
    value added, or the column `technology` of `region`."""
    demand_share: Share | dict[Label, Share] | None = None
    """Under CHARM, the region's share of each column of domestic final demand, or of some by label.
    Default: its share of value added if `region` has that, else of output."""

    @property
    def by_quotients(self) -> bool:
        """Whether the method is one of the location quotients."""
        return not self.method.startswith("charm")

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.method == "flq":
            self.delta = 0.3 if self.delta is None else self.delta
        elif self.delta is not None:
            raise ValueError("`delta` applies only to the method 'flq'")
        if self.by_quotients and self.demand_share is not None:
            raise ValueError("`demand_share` applies only to the CHARM methods")
        if self.separate_imports is None:
            self.separate_imports = self.by_quotients
        elif self.separate_imports and not self.by_quotients:
            raise ValueError("CHARM works on total flows, so it cannot `separate_imports`")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a method whose inputs are not there."""
        super().check(shapes, limits)
        require_role(shapes, "region", f"The size '{self.size}'", [self.size])
        if self.size == "employment":
            self.require_layout("employment")
        needs = {"fabrication": ["value_added"], "given": ["technology"]}.get(self.technology, [])
        require_role(shapes, "region", f"The technology '{self.technology}'", needs)
        if self.method == "charm_ras":
            require_role(shapes, "region", "The method 'charm_ras'", ["value_added"])
        if not self.by_quotients:
            self.require_trade(shapes, "main")
