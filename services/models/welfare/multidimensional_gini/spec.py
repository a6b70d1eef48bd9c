"""The spec of `welfare.multidimensional_gini`."""

from pydantic import Field

from schemas.specs.fields import Column, Terms
from schemas.specs.time import TimeSpec
from services.models.welfare.specs import ScaledSpec


class MultidimensionalGiniSpec(TimeSpec, ScaledSpec):
    """Inequality of several amounts together."""

    variables: Terms = Field(min_length=2, max_length=200)
    """The attributes, none of them negative."""
    time: Column | None = None
    """Each period is computed on its own. Any labels will do, unless `start` or `end` is given."""
    winsorize: float = Field(0, ge=0, lt=0.5)
    """Cap each variable at the quantile that has this share of the period's sample above it."""
