"""The spec of `cge.national`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Contract
from schemas.names import fold, listing
from schemas.specs.fields import Horizon
from schemas.specs.labels import Label, LabelList
from services.models.cge.specs import Change, Elasticity, SamSpec, Scenario, distinct_names

ByAccount = Elasticity | dict[Label, Elasticity]
Positive = Annotated[float, Field(ge=1e-6, le=1e6)]
Frisch = Annotated[float, Field(ge=-1_000, le=-1e-3)]
ExportDemand = Positive | Literal["infinite"]

_SINGLE_NUMBERS = ("government_demand", "exchange_rate", "foreign_saving")


class NationalAccounts(Contract):
    """The part that each account plays. In a list, `a-*` stands for all labels that begin `a-`."""

    activities: LabelList = Field(min_length=1)
    """The industries. One that is also a commodity makes only itself."""
    commodities: LabelList = Field(min_length=1)
    """The goods and services."""
    labour: LabelList = Field(min_length=1)
    """The kinds of labour."""
    capital: LabelList = Field(min_length=1)
    """The kinds of capital, land and natural resources."""
    households: LabelList = Field(min_length=1)
    """The households."""
    government: LabelList = Field(min_length=1)
    """The government. Several accounts are taken together, as for the next two."""
    investment: LabelList = Field(min_length=1)
    """Saving and investment."""
    world: LabelList = Field(min_length=1)
    """The rest of the world."""
    enterprises: LabelList = []
    """Firms, as receivers of income."""
    stocks: LabelList = []
    """Changes in inventories, which investment pays for."""
    taxes: LabelList = []
    """Tax accounts. Who pays decides the kind: production, sales, export or direct tax."""
    tariff: LabelList = []
    """Taxes on imports."""
    export_tax: LabelList = []
    """Taxes on exports."""
    margins: LabelList = []
    """Trade and transport margins on domestic sales and imports."""
    export_margins: LabelList = []
    """Those on exports."""
    factor_taxes: dict[Label, Label] = {}
    """Accounts of taxes on the use of a factor, each with its factor."""
    exports: dict[Label, Label] = {}
    """Accounts from which the world buys a commodity, each with its commodity."""


class NationalShock(Change):
    """A change to one parameter, by exactly one of `set`, `multiply` and `add`."""

    parameter: Literal[
        "sales_tax",
        "tariff",
        "export_tax",
        "import_price",
        "export_price",
        "administered_price",
        "production_tax",
        "productivity",
        "endowment",
        "direct_tax",
        "transfer",
        "government_demand",
        "exchange_rate",
        "foreign_saving",
    ]
    """Taxes are rates. `endowment`, `transfer` and `foreign_saving` start at the SAM's value, and
    the others at 1. `administered_price` fixes a commodity's price relative to consumer prices,
    and its sales tax adjusts."""
    accounts: LabelList | None = Field(None, min_length=1)
    """The commodities, activities, factors or households that it hits. Default: all."""

    @model_validator(mode="after")
    def _refuse_idle_accounts(self) -> Self:
        if self.parameter in _SINGLE_NUMBERS and self.accounts:
            raise ValueError(f"'{self.parameter}' is one number, so it takes no `accounts`")
        return self


class Reform(Scenario):
    """Some shocks together, and what is done with the revenue."""

    shocks: list[NationalShock] = Field([], max_length=10_000)
    """They apply in order."""
    recycle: Literal["transfers", "direct_tax"] | None = None
    """Hold the government's real saving at the baseline's, by a further transfer to households or
    by equal points on their rates of direct tax."""


class Dynamics(Contract):
    """A sequence of equilibria, linked by investment."""

    periods: Horizon = Field(ge=1)
    """Periods 0 to this less 1 are solved. Shocks hold from period 0 on."""
    growth: float = Field(0, gt=-0.5, le=0.5)
    """The rate at which every fixed quantity and amount grows."""
    depreciation: float = Field(0.05, ge=0, lt=1)
    """The share of an accumulating factor that is lost in a period."""
    accumulating: LabelList | None = None
    """The factors that investment adds to. Default: all `capital` that is not `unemployed`."""

    @model_validator(mode="after")
    def _require_a_growth_path(self) -> Self:
        if self.growth + self.depreciation < 0:
            raise ValueError("`growth` plus `depreciation` is below 0, so investment would destroy")
        if abs(self.growth) * self.periods > 100:
            raise ValueError("`growth` over so many `periods` gives numbers out of all range")
        return self


class NationalSpec(SamSpec):
    """A national economy as in PEP-1-1, with a choice of closures."""

    accounts: NationalAccounts
    """Which account of the SAM is which."""
    factor_elasticity: ByAccount = 1.5
    """Between labour and capital: one number, or a map that covers every activity."""
    labour_elasticity: ByAccount = 0.8
    """Between the kinds of labour, likewise."""
    capital_elasticity: ByAccount = 0.8
    """Between the kinds of capital, likewise."""
    product_elasticity: ByAccount = 2
    """Of transformation between an activity's commodities, likewise."""
    transformation_elasticity: ByAccount = 2
    """Between exports and domestic sales: one number, or a map that covers every commodity."""
    armington_elasticity: ByAccount = 2
    """Between imports and domestic goods, likewise."""
    export_demand_elasticity: ExportDemand | dict[Label, ExportDemand] = 2
    """Of the world's demand for exports, likewise. With `infinite` the country takes the price."""
    income_elasticity: Positive | dict[Label, Positive] = 1
    """Of households' demand, likewise. They are scaled so that each budget adds up."""
    frisch: Frisch | dict[Label, Frisch] = -1.5
    """Minus spending over the part of it above subsistence: one number, or a map by household."""
    government_closure: Literal["fixed_demand", "fixed_spending"] = "fixed_demand"
    """It buys fixed quantities, or spends a fixed amount of the numeraire on each commodity."""
    investment_closure: Literal["saving_driven", "fixed_investment"] = "saving_driven"
    """Investment spends what is saved, or is fixed while households' saving rates adjust."""
    external_closure: Literal["flexible_rate", "fixed_rate"] = "flexible_rate"
    """Foreign saving is fixed in foreign currency, or adjusts to a fixed real exchange rate."""
    unemployed: LabelList = []
    """Factors whose price is indexed to consumer prices, and whose employment is free."""
    sector_specific: LabelList = []
    """Factors that are fixed in each activity, with a price in each."""
    numeraire: Label = "consumer_prices"
    """`consumer_prices`, `exchange_rate` or a factor."""
    population: dict[Label, Annotated[float, Field(ge=0, le=1e15)]] | None = None
    """The persons in each household, by which a recycled transfer is shared. Default: equal."""
    scenarios: Annotated[list[Reform], AfterValidator(distinct_names)] = Field([], max_length=1_000)
    """The experiments, beside `baseline`."""
    dynamics: Dynamics | None = None
    """Solve several periods. The tables then have the key `period`."""

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        accumulating = (self.dynamics and self.dynamics.accumulating) or []
        idle = set(map(fold, self.unemployed))
        if both := [x for x in (*self.sector_specific, *accumulating) if fold(x) in idle]:
            raise ValueError(f"{listing(both)} cannot be `unemployed` and also have a fixed supply")
        if self.population is not None and not sum(self.population.values()) > 0:
            raise ValueError("`population` needs some persons")
        adjusting = "foreign_saving" if self.external_closure == "fixed_rate" else "exchange_rate"
        if any(x.parameter == adjusting for scenario in self.scenarios for x in scenario.shocks):
            raise ValueError(
                f"'{adjusting}' adjusts under the `external_closure` '{self.external_closure}', so "
                "it cannot be shocked"
            )
        return self
