"""The spec of `cge.two_region`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Contract
from schemas.specs.labels import Label, LabelList
from services.models.cge.specs import Elasticity, SamSpec, Scenario, distinct_names


class Completion(Contract):
    """What it takes to fill in a SAM that has only the sectors' rows and columns."""

    direct_tax_rate: float = Field(ge=0, lt=1)
    """On the income of each region's household."""
    government_capital_share: float = Field(ge=0, le=1)
    """The government's share of capital income."""


class TransportScenario(Scenario):
    """Cheaper or dearer transport for one region."""

    region: Label
    """The region."""
    transport_cut: float = Field(ge=-1_000, le=1)
    """Transport rates are multiplied by 1 less this: 0.1 is 10% cheaper, and -0.1 dearer."""
    routes: Literal["either", "origin", "destination"] = "either"
    """Which end of a flow must be the region. Flows within it always count."""
    exports: bool = False
    """Cut its rate on exports too. Their quantities are fixed, so that only lowers earnings."""


class TwoRegionSpec(SamSpec):
    """Two regions that trade with transport margins, some sectors under increasing returns."""

    transport: Label
    """The sector that supplies the margins."""
    increasing_returns: LabelList = []
    """The sectors that have fixed costs and many varieties."""
    complete: Completion | None = None
    """Fill in the accounts of a SAM that has only the sectors', as `io.regionalize` writes it."""
    factor_elasticity: float = Field(2, gt=0, le=1_000)
    """Between labour and capital."""
    origin_elasticity: Elasticity = 4.33
    """Between the two regions, as origins of an intermediate input."""
    armington_elasticity: Elasticity = 1.6
    """Between a sector's own output and imports."""
    variety_elasticity: float = Field(6.2, gt=1, le=1_000)
    """Between the varieties of a good under increasing returns."""
    fixed_cost_share: float | None = Field(None, ge=0, lt=1)
    """Of all costs, under increasing returns. Default: 1 / `variety_elasticity`."""
    scenarios: Annotated[list[TransportScenario], AfterValidator(distinct_names)] = Field(
        [], max_length=1_000
    )
    """The experiments, beside `baseline`."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if self.fixed_cost_share is None:
            self.fixed_cost_share = 1 / self.variety_elasticity
        return self
