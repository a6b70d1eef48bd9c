"""The spec of `impact.synthetic_control`."""

from pydantic import Field

from schemas.specs.time import Time
from services.models.impact.specs import ImpactSpec

Entity = int | float | str


class SyntheticControlSpec(ImpactSpec):
    """One treated entity, against a weighted mean of the others."""

    treated: Entity
    """The treated entity's label."""
    treatment_start: Time
    """Its first treated period."""
    exclude: list[Entity] = Field([], max_length=10_000)
    """Entities that are not to be donors, such as those with a similar treatment."""
