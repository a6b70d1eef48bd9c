"""The spec of `regional.complexity`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.borders import BordersSpec
from schemas.specs.fields import Column, Term, distinct
from schemas.specs.labels import LabelList
from schemas.specs.time import TimeSpec


class ComplexitySpec(BordersSpec, TimeSpec):
    """Economic complexity and the product space."""

    entity: Column
    """The countries or regions."""
    product: Column
    """The products or industries."""
    y: Term
    """Exports, output or another amount that is never negative."""
    time: Column | None = None
    """The periods, each of which stands alone."""
    income: Term | None = None
    """Income per head, the same in all rows of an entity and period. It gives PRODY and EXPY."""
    threshold: float = Field(1, gt=0)
    """The revealed comparative advantage from which a product counts as present."""
    proximity: Literal["minimum", "conditional"] = "minimum"
    """The entities that have both products, over the larger ubiquity or over the first's."""
    density_cutoff: float = Field(0, ge=0, le=1)
    """The least proximity that counts towards density."""
    include_self: bool = False
    """Count a product as its own neighbour in density, as the Atlas of Economic Complexity does."""
    edge_cutoff: float = Field(0.5, ge=0, le=1)
    """The least proximity of a link in the networks, besides those of the spanning tree."""
    keep: LabelList = []
    """Entities and products that are no totals, though they add up or are labelled as such."""

    @model_validator(mode="after")
    def _require_distinct_keys(self) -> Self:
        distinct([self.entity, self.product, *filter(None, [self.time])])
        if not self.time and (self.start is not None or self.end is not None):
            raise ValueError("`start` and `end` have no effect without `time`")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Any borders must name the entities."""
        super().check(shapes, limits)
        self.check_borders(shapes, self.entity)
