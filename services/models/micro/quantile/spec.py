"""The spec of `micro.quantile`."""

from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.specs.fields import distinct
from services.models.micro.specs import MicroSpec

Quantile = Annotated[float, Field(ge=1e-6, le=1 - 1e-6)]


class QuantileSpec(MicroSpec):
    """Quantiles of y as linear functions of the regressors."""

    quantiles: Annotated[list[Quantile], AfterValidator(distinct)] = Field(
        [0.25, 0.5, 0.75], min_length=1, max_length=99
    )
    """Each between 0 and 1; 0.5 is the median."""
