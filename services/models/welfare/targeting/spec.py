"""The spec of `welfare.targeting`."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from schemas.base import Contract
from schemas.specs.fields import Column, Term, distinct
from schemas.specs.labels import Label
from services.models.welfare.specs import CommonLine, WeightedSpec, require_size

Measure = Literal["headcount", "gap", "severity"]


class CutTrait(Contract):
    """Groups made by cutting a number."""

    name: Label
    """Its key in the results."""
    variable: Term
    """The number."""
    cuts: list[float] = Field(min_length=1, max_length=1_000)
    """Rising. `[3, 5]` gives the groups `<3`, `[3,5)` and `>=5`."""

    @model_validator(mode="after")
    def _cuts_rise(self) -> Self:
        if any(low >= high for low, high in pairwise(self.cuts)):
            raise ValueError("`cuts` must rise")
        return self


class CrossedTrait(Contract):
    """Groups made by crossing other traits. Their labels are joined by ` & `."""

    name: Label
    """Its key in the results."""
    cross: "list[Trait]" = Field(min_length=1, max_length=10)
    """Columns, cut numbers or further crossings."""


def _kind_of_trait(given: Any) -> str:
    """Which form a trait has, so that a fault is reported for that form alone."""
    fields = vars(given) if isinstance(given, Contract) else given
    if not isinstance(fields, dict):
        return "column trait"
    return "crossed trait" if "cross" in fields else "cut trait"


Trait = Annotated[
    Annotated[Column, Tag("column trait")]
    | Annotated[CutTrait, Tag("cut trait")]
    | Annotated[CrossedTrait, Tag("crossed trait")],
    Discriminator(_kind_of_trait),
]


def trait_name(trait: Trait) -> str:
    """A trait as results name it."""
    return trait if isinstance(trait, str) else trait.name


class TargetingSpec(WeightedSpec):
    """The best transfers for an agency that sees traits but not incomes."""

    y: Term
    """Income or spending."""
    equivalence_scale: Literal["none", "per_capita"] = "none"
    """`per_capita` divides y by `size`."""
    line: CommonLine
    """The poverty line, which is fixed before any transfer."""
    budget: float = Field(ge=0)
    """For each head of the whole population, in the units of y."""
    traits: list[Trait] = Field(min_length=1, max_length=100)
    """The ways to group people, each tried on its own: a column, a cut number or a crossing."""
    measures: Annotated[list[Measure], Field(min_length=1), AfterValidator(distinct)] = [
        "headcount",
        "gap",
        "severity",
    ]
    """The measures of poverty to lower, each on its own."""
    method: Literal["exact", "greedy"] = "exact"
    """The optimum, or the published rule of average returns, which can fall short of it."""
    partitions: int | None = Field(None, ge=1, le=100_000)
    """The points of the greedy rule's grid. Default: 1000."""
    minimum_transfer: float = Field(0, ge=0)
    """A group counts as paid above this. It moves coverage and the errors, not the plan."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        require_size(self.equivalence_scale, self.size)
        distinct([trait_name(trait) for trait in self.traits])
        if self.method == "greedy":
            self.partitions = self.partitions or 1_000
        elif self.partitions:
            raise ValueError("`partitions` applies only to the method 'greedy'")
        return self
