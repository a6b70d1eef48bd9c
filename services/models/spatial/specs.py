"""Fields that the spatial models share."""

from typing import Literal

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Column
from schemas.specs.neighbours import NeighboursSpec
from schemas.specs.time import TimeSpec


class SpatialSpec(TimeSpec, NeighboursSpec):
    """A cross-section or a panel of places, and their weights W."""

    entity: Column
    """The place, labelled as in the neighbours."""
    time: Column | None = None
    """The period. Without it the table is a cross-section."""
    normalize: Literal["row", "spectral", "none"] = "row"
    """Make each row of W sum to 1, divide W by its largest absolute eigenvalue, or leave it."""

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """W must come from somewhere."""
        if not self.has_neighbours(shapes):
            raise InputError.at(
                "/data/neighbours",
                "A spatial model needs the role `neighbours` or `borders`, or in the spec "
                "`coordinates`, or `longitude` and `latitude`.",
                "missing_role",
            )
        super().check(shapes, limits)
