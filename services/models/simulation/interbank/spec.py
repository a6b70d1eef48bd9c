"""The spec of `simulation.interbank`."""

from typing import Annotated, ClassVar, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import distinct
from services.models.simulation.specs import Replications, SimulationSpec

Mechanism = Literal["posted_price", "vickrey", "uniform", "discriminatory"]
SMALLEST, LARGEST = 1e-9, 1e18
Amount = Annotated[float, Field(ge=SMALLEST, le=LARGEST)]
Rate = Annotated[float, Field(ge=-100, le=10_000)]

PAPER_BANKS, PAPER_MEAN, PAPER_STD_DEV = 1_404, 393.0385, 325.0446
MOST_BANKS = 1_000_000


class InterbankSpec(SimulationSpec):
    """Banks that bid for reserves, then trade them. The defaults are the paper's."""

    FIXED: ClassVar[frozenset[str]] = SimulationSpec.FIXED | {"allocations"}

    replications: Replications = 200
    banks: int | None = Field(None, ge=2, le=MOST_BANKS)
    """By default the rows of `main`, or without it 1,404."""
    requirement_mean: Amount | None = None
    """A bank's expected need for reserves. By default the mean of `series`, or else 393.0385."""
    requirement_std_dev: Amount | None = None
    """Its standard deviation. By default that of `series`, or else 325.0446."""
    signal_std_dev: Amount = 5
    """Of the noise with which a bank sees its requirement before the sale."""
    correlation: float = Field(0.2, ge=0, lt=1)
    """Between any two banks' requirements."""
    trading_cost: float = Field(0.0434, ge=0, le=LARGEST)
    """eta: the points of interest that a further unit of trade costs, for each unit traded."""
    value_scale: float = Field(0.1, ge=0, le=LARGEST)
    """b: bidders give the weight exp(-b eta) to the market's position, the rest to their own."""
    lending_rate_pct: Rate = 22
    """What the lending facility charges."""
    deposit_rate_pct: Rate = 14
    """What the deposit facility pays. The target rate lies midway between the two."""
    mechanisms: Annotated[list[Mechanism], Field(min_length=1), AfterValidator(distinct)] = list(
        get_args(Mechanism)
    )
    """The ways of selling to compare."""
    interbank_rate: Literal["paper", "clearing"] = "paper"
    """The paper's rule, under which borrowing and lending differ, or the rate that equates them."""
    allocations: bool = False
    """Report each bank in the first run even when signals are drawn. With `main` it always is."""

    @model_validator(mode="after")
    def _corridor_is_open(self) -> Self:
        if self.lending_rate_pct <= self.deposit_rate_pct:
            raise ValueError("lending_rate_pct must be above deposit_rate_pct")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a number of banks at odds with the signals, and more draws than the limits."""
        for role, shape in shapes.items():
            if not 2 <= shape.n_rows <= MOST_BANKS:
                detail = f"'{role}' needs from 2 to {MOST_BANKS:,} rows, not {shape.n_rows:,}."
                raise InputError.at(f"/data/{role}", detail)
        variants = self.variants().values()
        if "series" in shapes and all(
            v.requirement_mean and v.requirement_std_dev for v in variants
        ):
            detail = "`requirement_mean` and `requirement_std_dev` leave 'series' unused."
            raise InputError.at("/data/series", detail)
        fixed = shapes["main"].n_rows if "main" in shapes else None
        banks = [variant.banks or fixed or PAPER_BANKS for variant in variants]
        if fixed and set(banks) != {fixed}:
            detail = f"'main' has the signals of {fixed} banks. Leave `banks` out, or match it."
            raise InputError.at("/spec/banks", detail)
        runs = self.replications
        limits.require("max_draws", runs * len(banks), "scenarios times replications")
        limits.require("max_cells", runs * sum(banks), "banks times scenarios times replications")
        if fixed or self.allocations:
            # Ten columns for each of four mechanisms.
            limits.require("max_result_cells", 40 * sum(banks), "cells in the allocations")
