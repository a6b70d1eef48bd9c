"""The spec of `panel.causality`."""

from pydantic import Field

from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Terms
from services.models.panel.specs import PanelSpec


class CausalitySpec(PanelSpec):
    """Dumitrescu and Hurlin's test of Granger causality."""

    variables: Terms = Field(min_length=2, max_length=100)
    """Stationary terms. Every ordered pair is tested on its own."""
    lags: int = Field(1, ge=1, le=1_000)
    """K, the lags of the cause and of the effect."""

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """The lags must fit in memory."""
        cells = shapes["main"].n_rows * len(self.variables) * (self.lags + 1)
        limits.require("max_cells", cells, "cells of lags")
