"""The spec of `welfare.inequality`."""

from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.specs.fields import Term, distinct
from services.models.welfare.specs import ScaledSpec


class InequalitySpec(ScaledSpec):
    """Inequality of one amount."""

    y: Term
    """Income, spending or wealth."""
    entropy: Annotated[
        list[Annotated[float, Field(ge=-20, le=20)]], Field(max_length=20), AfterValidator(distinct)
    ] = [0, 1, 2]
    """The parameters of the generalized entropy indices."""
    atkinson: Annotated[
        list[Annotated[float, Field(ge=0, le=20)]], Field(max_length=20), AfterValidator(distinct)
    ] = [0.5, 1, 2]
    """The aversions to inequality of the Atkinson indices."""
    n_quantiles: int = Field(10, ge=1, le=1_000)
    """The equal slices of the population on the Lorenz curve."""
