"""The spec of `optimization.supply_chain`."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, field_validator

from schemas.errors import InputError, pointer_to
from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec, require_column
from schemas.specs.fields import distinct

Objective = Literal["cost", "emissions", "utilization"]
Exponent = Annotated[float, Field(ge=1)] | Literal["infinity"]
OBJECTIVES: tuple[Objective, ...] = ("cost", "emissions", "utilization")


class SupplyChainSpec(Spec):
    """Which farms and plants to open, and what to ship."""

    priorities: dict[Objective, Annotated[float, Field(ge=0, le=1e12)]] = dict.fromkeys(
        OBJECTIVES, 1.0
    )
    """The objectives' weights, which are rescaled to sum to 1. One that is left out is 0."""
    exponents: Annotated[list[Exponent], Field(max_length=20), AfterValidator(distinct)] = [
        1,
        2,
        "infinity",
    ]
    """A compromise is found for each. The larger it is, the more the worst gap counts."""
    capacity: Literal["per_item", "pooled"] = "per_item"
    """Whether each item is held to its own capacity, or only a facility's total to their sum."""
    balance: Literal["exact", "at_least"] = "exact"
    """Whether a plant processes all that it buys, or may buy more."""
    product_yield: float = Field(1, ge=1e-6, le=1e6, alias="yield")
    """Units of product from a unit of material."""
    cost_basis: Literal["per_unit", "per_unit_distance"] = "per_unit"
    """Whether an arc's `unit_cost` is for a unit of flow, or for a unit of flow and distance."""
    emission_factor: float = Field(1, ge=0, le=1e12)
    """Emissions for a unit of flow and distance. Any positive value gives the same plans."""
    time_limit: float = Field(60, gt=0)
    """Seconds for the search, after which the best plans so far are returned."""

    @field_validator("priorities")
    @classmethod
    def _something_counts(cls, priorities: dict[Objective, float]) -> dict[Objective, float]:
        if not any(priorities.values()):
            raise ValueError("At least one priority must be positive")
        return priorities

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse an empty table, and fixed costs that are not numbers."""
        for role, shape in shapes.items():
            pointer = pointer_to("data", role)
            if not shape.n_rows:
                raise InputError.at(pointer, f"The table '{role}' has no rows.")
            if role in ("farms", "plants") and "fixed_cost" in shape.types:
                require_column("fixed_cost", shape.types, pointer, numeric=True)
