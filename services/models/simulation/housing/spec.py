"""The spec of `simulation.housing`."""

from typing import Annotated, ClassVar, Literal, Self, TypeVar

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import unknown
from schemas.specs.base import Shapes, require_column
from schemas.specs.fields import Horizon, distinct
from services.models.simulation.specs import SimulationSpec

Value = TypeVar("Value")

Age = Annotated[int, Field(ge=0, le=120)]
Share = Annotated[float, Field(ge=0, le=1)]
Gini = Annotated[float, Field(ge=0, le=0.95)]
Money = Annotated[float, Field(gt=1e-12, le=1e18)]
Growth = Annotated[float, Field(ge=-90, le=1_000)]
Rate = Annotated[float, Field(ge=0, le=1_000)]
Months = Annotated[int, Field(ge=1, le=1_200)]
CareerGrowth = Annotated[float, Field(ge=-50, le=50)]
Unemployment = Annotated[float, Field(ge=0, le=90)]
# A value from each age on. The lowest age's holds below it too.
ByAge = Annotated[dict[Age, Value], Field(min_length=1)]
# A value for each month from 1, the last of which holds from then on.
ByMonth = Annotated[list[Value], Field(min_length=1)]

# What moves the city from outside, with the value taken where neither spec nor data give one.
DRIVERS = {
    "interest_rate_pct": 6.0,
    "income_growth_pct": 5.0,
    "unemployment_pct": 10.0,
    "population_growth_pct": 1.5,
    "dwelling_growth_pct": 1.0,
    "alternative_return_pct": 30.0,
}
ASSET_PREFIX, SHARE_PREFIX = "return_", "share_"
SYNTHETIC_DISTRICTS = 22
CELLS_PER_AGENT = 30


class SizeClass(Contract):
    """Dwellings of about one size."""

    name: str = Field(min_length=1)
    area: float = Field(ge=1, le=100_000)
    """Square metres."""
    share: Share
    """Its weight among a district's dwellings, where `districts` gives no mix."""


class AgeGroup(Contract):
    """Households at the start, by the age of their oldest member."""

    from_age: Age
    to_age: Age
    """The last year of age in the group."""
    share: float = Field(1, gt=0, le=1e12)
    """Its weight among the groups."""
    with_children: Share = 0.5
    """The share of the group that has a child at home."""


class HousingSpec(SimulationSpec):
    """A city's housing market. Defaults that are not the paper's are placeholders."""

    FIXED: ClassVar[frozenset[str]] = SimulationSpec.FIXED | {
        "periods",
        "size_classes",
        "centre",
        "moving_average",
    }

    households: int = Field(5_000, ge=20, le=10**9)
    """At the start. Prices depend on it, so compare scenarios at one size."""
    periods: Annotated[Horizon, Field(ge=1)] = 132
    """Months."""

    size_classes: list[SizeClass] = Field(
        [
            SizeClass(name="small", area=75, share=0.62),
            SizeClass(name="medium", area=125, share=0.26),
            SizeClass(name="large", area=220, share=0.10),
            SizeClass(name="very_large", area=400, share=0.02),
        ],
        min_length=1,
        max_length=20,
    )
    """By default under 100, 100-150, 150-350 and over 350 square metres."""
    centre: tuple[float, float] | None = None
    """Its x and y. By default the mean position of the dwellings."""
    distance_bands: int = Field(5, ge=1, le=1_000)
    """Rings of equal width round the centre. Districts in one ring count as equally near."""
    dwellings_per_household: float = Field(1.0, ge=0.1, le=10)
    """At the start."""
    quality_std_dev: Share = 0.1
    """Of the log of a dwelling's quality, which multiplies its value."""
    ownership_rate: float = Field(0.6, gt=0, le=1)
    """The share of households that own their home at the start. They own the other houses too."""

    age_groups: list[AgeGroup] = Field([AgeGroup(from_age=20, to_age=74)], min_length=1)
    """The mix of ages and families at the start."""
    birth_rate: Share | ByAge[Share] = {
        15: 0.032,
        20: 0.083,
        25: 0.1,
        30: 0.083,
        35: 0.043,
        40: 0.014,
        50: 0,
    }
    """The yearly chance that a childless household gains a child: one, or one from each age on."""
    child_leaving_age: Annotated[Age, Field(ge=1)] = 25
    """The child's age when it leaves home."""
    senior_age: Age = 60
    """From this age a childless household prefers a smaller home."""
    retirement_age: Age = 65
    """From this age a household keeps the pay that it had."""
    exit_age: Age = 75
    """At this age a household leaves, and its estate sells its houses."""
    entry_ages: tuple[Age, Age] = (20, 35)
    """New households are childless, with ages uniform between these."""

    income_mean: Money | None = None
    """A month, at the start, in the prices' money. By default 1/48 of a mean dwelling's value."""
    income_gini: Gini = 0.4
    """Of the lognormal incomes."""
    parent_income_ratio: float = Field(1, ge=0.01, le=100)
    """Above 1, households with children tend to get the higher starting incomes."""
    career_growth_pct: CareerGrowth | ByAge[CareerGrowth] = 0
    """Yearly growth of pay beyond the average: one rate, or one from each age on."""
    transitory_std_dev: Share = 0.05
    """Of the month's passing shock, relative to pay."""
    permanent_std_dev: Annotated[float, Field(ge=0, le=0.2)] = 0.01
    """Of the month's lasting shock, relative to pay."""
    income_floor: float = Field(0.02, gt=0, le=1)
    """A worker's least pay, relative to `income_mean` grown at the average rate."""
    unemployment_months: Months = 12
    """The length of a spell without work."""
    wealth_mean: Money | None = None
    """Housing and other net assets at the start. By default 1.6 times the housing."""
    wealth_gini: Gini = 0.55
    """Of the lognormal wealth, by which liquid assets and houses are shared out."""
    wealth_income_correlation: float = Field(0.5, ge=-1, le=1)
    """Between the normal scores of starting wealth and income."""
    saving_rate: Share | ByAge[Share] = 0.15
    """The share of income saved: one, or one from each age on."""
    parent_saving_rate: Share | ByAge[Share] | None = None
    """The same for households with children, if it differs."""
    housing_shares: list[Share] = Field([0.5, 0.13], min_length=1, max_length=10)
    """Housing's share of spending from the lowest decile to the highest, linear in between."""

    loan_to_value: float = Field(0.3, ge=0, lt=1)
    """The cap on a loan, relative to the price."""
    loan_ceiling: Annotated[float, Field(ge=0)] | None = None
    """A cap in money."""
    loan_months: Months = 144
    """The term of the annuity."""
    loan_request: Literal["interest_only", "annuity"] = "interest_only"
    """Whether the housing budget covers the loan's interest, as in the paper, or its instalment."""

    moving_probability: Share | ByAge[Share] = 0.05
    """The yearly chance that an owner lists the home: one, or one from each age on."""
    search_size: int = Field(10, ge=1, le=200)
    """Ns: the listings that a buyer looks at, and the most rounds of bidding."""
    valuation_width: float = Field(0.05, ge=0, le=0.5)
    """bd: private values are uniform within this share of the list price."""
    price_cut: Annotated[float, Field(ge=0, lt=1)] = 0.01
    """The monthly cut in an unsold listing."""
    price_floor: float = Field(0.01, ge=1e-6, le=1)
    """The least list price, relative to the dwelling's value at starting prices."""
    comparable_months: int = Field(3, ge=1, le=120)
    """The window of the sales from which list prices and rents are set."""
    rental_yield_pct: Rate | None = None
    """A year's rent relative to value. By default the interest rate, as in the paper."""
    initial_appreciation_pct: Growth = 5
    """The yearly growth of prices before the start, which investors extrapolate at first."""

    interest_rate_pct: Rate | ByMonth[Rate] | None = None
    """On new loans, a year. One value or a list by month; else the column of `series`; else 6."""
    income_growth_pct: Growth | ByMonth[Growth] | None = None
    """Nominal, a year. Given likewise; else 5."""
    unemployment_pct: Unemployment | ByMonth[Unemployment] | None = None
    """Given likewise; else 10."""
    population_growth_pct: Growth | ByMonth[Growth] | None = None
    """Of households, a year. Given likewise; else 1.5."""
    dwelling_growth_pct: Rate | ByMonth[Rate] | None = None
    """A year. Given likewise; else 1."""
    alternative_return_pct: Growth | ByMonth[Growth] | None = None
    """What investors earn elsewhere. Given likewise; else the index of assets' returns; else 30."""

    moving_average: Months = 6
    """The months over which the simulated price is averaged before it is compared."""

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        distinct([size.name for size in self.size_classes])
        if not any(size.share for size in self.size_classes):
            raise ValueError("size_classes: at least one share must be above 0")
        if not self.entry_ages[0] <= self.entry_ages[1] < self.exit_age:
            raise ValueError("entry_ages must be in order, and below exit_age")
        if not all(group.from_age <= group.to_age < self.exit_age for group in self.age_groups):
            raise ValueError("age_groups: from_age and to_age must be in order, and below exit_age")
        if self.ownership_rate > self.dwellings_per_household:
            raise ValueError("ownership_rate cannot exceed dwellings_per_household")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse columns that mean nothing here, and a city or a result that is too large."""
        if "districts" in shapes:
            self._check_size_mix(shapes)
        if "series" in shapes:
            _check_series(shapes)
        variants = self.variants().values()
        limits.require(
            "max_draws", len(variants) * self.replications, "scenarios times replications"
        )
        for variant in variants:
            cells = variant.cells(variant.households * (1 + variant.dwellings_per_household))
            limits.require("max_cells", cells, "cells for households and dwellings")
        districts = shapes["districts"].n_rows if "districts" in shapes else SYNTHETIC_DISTRICTS
        rows = len(variants) * (self.periods + 1) * (districts + len(self.size_classes) + 20)
        limits.require("max_result_cells", 10 * rows, "cells in the result")
        limits.require("max_cells", rows * self.replications, "cells in the runs' paths")

    def cells(self, agents: float) -> float:
        """About how many numbers a run holds for so many households and dwellings."""
        return agents * (CELLS_PER_AGENT + self.search_size)

    def _check_size_mix(self, shapes: Shapes) -> None:
        types = shapes["districts"].types
        wanted = [SHARE_PREFIX + size.name for size in self.size_classes]
        given = [name for name in types if name.startswith(SHARE_PREFIX)]
        for name in given:
            if name not in wanted:
                raise InputError.at("/data/districts", unknown("size class column", name, wanted))
        for name in wanted if given else ():
            require_column(name, types, "/data/districts", numeric=True)


def _check_series(shapes: Shapes) -> None:
    types = shapes["series"].types
    for name in types:
        if name not in ("period", *DRIVERS) and not name.startswith(ASSET_PREFIX):
            raise InputError.at("/data/series", unknown("series", name, DRIVERS), "unknown_column")
        require_column(name, types, "/data/series", numeric=True)
