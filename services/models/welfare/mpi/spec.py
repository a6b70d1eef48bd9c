"""The spec of `welfare.mpi`."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Contract
from schemas.names import listing, quoted, unknown
from schemas.specs.fields import Term, distinct
from services.models.welfare.specs import DesignSpec, Positive

_FRACTION = re.compile(r"\s*(\d*\.?\d+)\s*(?:/\s*(\d*\.?\d+)\s*)?")


def cutoff_value(cutoff: float | str) -> float:
    """A number, or a fraction such as "1/3", as a number; NaN if it is neither."""
    if not isinstance(cutoff, str):
        return cutoff
    match = _FRACTION.fullmatch(cutoff)
    return float(match[1]) / (float(match[2] or 1) or float("nan")) if match else float("nan")


def _cutoff(cutoff: float | str) -> float | str:
    if not 0 < cutoff_value(cutoff) <= 1:
        raise ValueError(f"{quoted(cutoff)} is no number or fraction above 0 and up to 1")
    return cutoff


class Indicator(Contract):
    """One respect in which a row can be deprived."""

    deprived: Term
    """0 or 1, such as `schooling < 5`."""
    name: str | None = None
    """Default: the term."""
    dimension: str | None = None
    """Default: the name."""
    weight: Positive = 1
    """Its part of its dimension's weight, relative to the other indicators there."""
    eligible: Term | None = None
    """0 or 1. Where it is 0 the row is not deprived, even if `deprived` is missing."""

    @model_validator(mode="after")
    def _is_named(self) -> Self:
        self.name = self.name or str(self.deprived)
        self.dimension = self.dimension or self.name
        return self


class MpiSpec(DesignSpec):
    """Poverty as deprivation in several respects at once."""

    indicators: list[Indicator] = Field(min_length=1, max_length=200)
    """What people can be deprived of."""
    dimension_weights: dict[str, Positive] = {}
    """By dimension; they are scaled to sum to 1. Default: equal."""
    cutoffs: list[Annotated[int | float | str, AfterValidator(_cutoff)]] = Field(
        ["1/3"], min_length=1, max_length=100
    )
    """The weighted shares of deprivations from which a row is poor."""
    covariance: Literal["design", "classical"] = "design"
    """`classical` gives the table `measures` the errors of a simple random sample."""

    @property
    def main_cutoff(self) -> float | str:
        """The cutoff of the summary and the findings: the one nearest the customary 1/3."""
        return min(self.cutoffs, key=lambda cutoff: abs(cutoff_value(cutoff) - 1 / 3))

    @model_validator(mode="after")
    def _weights_cover_the_dimensions(self) -> Self:
        distinct([indicator.name for indicator in self.indicators])
        distinct([str(cutoff) for cutoff in self.cutoffs])
        dimensions = dict.fromkeys((str(i.dimension) for i in self.indicators), 1.0)
        self.dimension_weights = self.dimension_weights or dimensions
        for name in self.dimension_weights:
            if name not in dimensions:
                raise ValueError(f"dimension_weights: {unknown('dimension', name, dimensions)}")
        if lacking := [name for name in dimensions if name not in self.dimension_weights]:
            raise ValueError(f"dimension_weights lacks {listing(lacking)}")
        return self
