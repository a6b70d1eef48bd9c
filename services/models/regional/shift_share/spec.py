"""The spec of `regional.shift_share`."""

from typing import Literal, Self

from pydantic import model_validator

from schemas.specs.fields import Column, Term, distinct
from schemas.specs.labels import Label, LabelList
from schemas.specs.neighbours import NeighboursSpec
from schemas.specs.time import Time, TimeSpec


class ShiftShareSpec(NeighboursSpec, TimeSpec):
    """Regions' growth, split into its national, structural and own parts."""

    entity: Column
    """The regions."""
    sector: Column
    """The sectors."""
    time: Column
    """The periods."""
    y: Term
    """Employment, value added or another amount that is never negative."""
    start: Time | None = None
    """The first period. Default: that of the data."""
    end: Time | None = None
    """The last period, likewise."""
    method: Literal["classic", "dynamic"] = "classic"
    """One step from start to end, or a step between each two periods, with the effects summed."""
    nation: Label | None = None
    """The label in `entity` whose rows are the reference. Default: the sum of all regions."""
    keep: LabelList = []
    """Regions and sectors that are no totals, though they add up or are labelled as such."""

    @model_validator(mode="after")
    def _require_distinct_keys(self) -> Self:
        distinct([self.entity, self.sector, self.time])
        return self
