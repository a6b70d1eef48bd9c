"""The spec of `spatial.autocorrelation`."""

from typing import Literal

from pydantic import Field

from schemas.specs.fields import Draws, Significance, Terms
from services.models.spatial.specs import SpatialSpec


class AutocorrelationSpec(SpatialSpec):
    """Global and local measures of how alike neighbours are."""

    variables: Terms = Field(min_length=1)
    """Each is measured on its own in each period."""
    assumption: Literal["randomization", "normal"] = "randomization"
    """The null under which the variances of Moran's I and Geary's C are found."""
    permutations: Draws = 999
    """Shuffles of the values over the places, for `permutation_p_value`; 0 for none."""
    significance: Significance = 0.05
