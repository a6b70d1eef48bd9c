"""What the specs of the general equilibrium models share."""

from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.specs.base import Spec
from schemas.specs.fields import distinct
from schemas.specs.labels import Label, LabelList

BASELINE = "baseline"

Elasticity = Annotated[float, Field(ge=0, le=1_000)]


class Change(Contract):
    """What the shocks of all models have. Each model says which parameters there are."""

    parameter: str
    accounts: LabelList | None = None
    set: float | None = None
    """The new value."""
    multiply: float | None = None
    """A factor on the value so far."""
    add: float | None = None
    """An addition to it."""

    @model_validator(mode="after")
    def _require_one_change(self) -> Self:
        if [self.set, self.multiply, self.add].count(None) != 2:
            raise ValueError("A shock needs exactly one of `set`, `multiply` and `add`")
        return self


class Scenario(Contract):
    """An experiment. Each starts from the benchmark."""

    name: Label
    """Its key in the results."""


Named = TypeVar("Named", bound=Scenario)


def distinct_names(scenarios: list[Named]) -> list[Named]:
    """Refuse scenarios that the results could not tell apart."""
    if BASELINE in distinct([scenario.name for scenario in scenarios]):
        raise ValueError(f"'{BASELINE}' is the benchmark, which is always solved: use another name")
    return scenarios


class SamSpec(Spec):
    """A model that is calibrated to a social accounting matrix."""

    balance: bool = False
    """Scale an unbalanced SAM until every account balances, where it would be refused."""
    keep: LabelList = []
    """Accounts that are no totals, though they add up or are labelled as such."""
    numeraire_value: float = Field(1, ge=1e-12, le=1e12)
    """The price level. Prices and money values scale with it, and nothing real does."""
