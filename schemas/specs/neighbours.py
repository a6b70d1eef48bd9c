"""The fields that say which entities are neighbours."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes, require_column
from schemas.specs.borders import BordersSpec
from schemas.specs.fields import Column, Columns


class NeighboursSpec(BordersSpec):
    """A model whose W comes from the role `neighbours`, coordinates in `main`, or `borders`."""

    entity: Column
    """The place."""
    contiguity: Literal["queen", "rook"] = "queen"
    """Where W comes from the role `borders`: neighbours share a vertex, or a whole edge."""
    coordinates: Columns | None = Field(None, min_length=2, max_length=2)
    """The columns [east, north] of a plane, in place of the role `neighbours`."""
    longitude: Column | None = None
    """With `latitude`, columns in degrees. Distances are then great-circle kilometres."""
    latitude: Column | None = None
    """Degrees north of the equator."""
    nearest: int | None = Field(None, ge=1, le=1_000_000)
    """Keep this many nearest entities, and all that are tied with the last."""
    max_distance: float | None = Field(None, gt=0)
    """Keep the entities within this distance. With neither limit, all pairs are kept."""
    decay: float | None = Field(None, ge=0, le=20)
    """A weight is distance^-decay. Default: 0 with `nearest` or `max_distance`, else 1."""
    symmetric: bool = False
    """Fill each zero w_ij with w_ji, as for a list that gives each border once."""

    @property
    def location(self) -> list[str]:
        """The two columns that place an entity; none if W is given as a table."""
        return self.coordinates or [name for name in (self.longitude, self.latitude) if name]

    @model_validator(mode="after")
    def _settle_distances(self) -> Self:
        if bool(self.longitude) != bool(self.latitude):
            raise ValueError("`longitude` and `latitude` go together")
        if self.coordinates and self.longitude:
            raise ValueError("Give `coordinates`, or `longitude` and `latitude`, but not both")
        limited = self.nearest is not None or self.max_distance is not None
        if not self.location and (limited or self.decay is not None):
            raise ValueError(
                "`nearest`, `max_distance` and `decay` need `coordinates`, or `longitude` and "
                "`latitude`"
            )
        if self.location and self.decay is None:
            self.decay = 0.0 if limited else 1.0
        return self

    def has_neighbours(self, shapes: Shapes) -> bool:
        """Whether the job gives a W in any way."""
        return "neighbours" in shapes or "borders" in shapes or bool(self.location)

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """W has at most one source, and coordinates are numbers."""
        if "neighbours" in shapes and self.location:
            detail = "Give the role `neighbours` or the columns of coordinates, but not both."
            raise InputError.at("/data/neighbours", detail)
        self.check_borders(shapes, self.entity)
        has_other_source = "neighbours" in shapes or self.location
        if self.contiguity == "rook" and (has_other_source or "borders" not in shapes):
            detail = "`contiguity` applies only where W comes from the role `borders`."
            raise InputError.at("/spec/contiguity", detail)
        if self.symmetric and not self.has_neighbours(shapes):
            detail = "`symmetric` needs the role `neighbours`, or coordinates."
            raise InputError.at("/spec/symmetric", detail)
        fields = (
            ["coordinates/0", "coordinates/1"] if self.coordinates else ["longitude", "latitude"]
        )
        for field, column in zip(fields, self.location, strict=False):
            require_column(column, shapes["main"].types, f"/spec/{field}", numeric=True)
