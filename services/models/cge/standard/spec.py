"""The spec of `cge.standard`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Contract
from schemas.names import find_name, fold, unknown
from schemas.specs.fields import distinct
from schemas.specs.labels import Label, LabelList
from services.models.cge.specs import Change, Elasticity, SamSpec, Scenario, distinct_names

BySector = Elasticity | dict[Label, Elasticity]


class Accounts(Contract):
    """The accounts that are not sectors. Every other label is a sector that makes one good."""

    factors: LabelList = Field(min_length=1)
    """The factors of production."""
    households: LabelList = Field(min_length=1)
    """The households."""
    government: Label
    """The government."""
    investment: Label
    """Saving and investment."""
    world: Label
    """The rest of the world."""
    production_tax: Label | None = None
    """Taxes on production."""
    tariff: Label | None = None
    """Taxes on imports."""

    def labels(self) -> list[str]:
        """All that are named."""
        single = [self.government, self.investment, self.world, self.production_tax, self.tariff]
        return [*self.factors, *self.households, *filter(None, single)]

    @model_validator(mode="after")
    def _refuse_double_use(self) -> Self:
        distinct([fold(label) for label in self.labels()])
        return self


class Shock(Change):
    """A change to one parameter, by exactly one of `set`, `multiply` and `add`."""

    parameter: Literal[
        "tariff",
        "production_tax",
        "import_price",
        "export_price",
        "productivity",
        "endowment",
        "direct_tax",
        "transfer",
        "foreign_saving",
    ]
    """Taxes are rates. World prices and productivity start at 1, the others at the SAM's value."""
    accounts: LabelList | None = Field(None, min_length=1)
    """The sectors, factors or households that it hits. Default: all."""

    @model_validator(mode="after")
    def _refuse_idle_accounts(self) -> Self:
        if self.parameter == "foreign_saving" and self.accounts:
            raise ValueError("'foreign_saving' is one number, so it takes no `accounts`")
        return self


class PolicyScenario(Scenario):
    """Some shocks together."""

    shocks: list[Shock] = Field([], max_length=10_000)
    """They apply in order."""


class StandardSpec(SamSpec):
    """A small open economy with Armington imports and CET exports."""

    accounts: Accounts
    """Which account of the SAM is which."""
    armington_elasticity: BySector = 2
    """Between imports and domestic goods: one number, or a map that covers every sector."""
    transformation_elasticity: BySector = 2
    """Between exports and domestic sales, likewise."""
    factor_elasticity: BySector = 1
    """Between the factors, likewise. 1 is Cobb-Douglas."""
    government_closure: Literal["saving_rate", "fixed_demand"] = "saving_rate"
    """It saves a fixed share of its revenue, or buys fixed quantities and saves what is left."""
    numeraire: Label = "consumer_prices"
    """`consumer_prices`, `exchange_rate` or a factor."""
    scenarios: Annotated[list[PolicyScenario], AfterValidator(distinct_names)] = Field(
        [], max_length=1_000
    )
    """The experiments, beside `baseline`."""

    def named_accounts(self) -> list[str]:
        """The accounts that any field names."""
        maps = self.armington_elasticity, self.transformation_elasticity, self.factor_elasticity
        shocks = [shock for scenario in self.scenarios for shock in scenario.shocks]
        return [
            *self.accounts.labels(),
            *(label for given in maps if isinstance(given, dict) for label in given),
            *(label for shock in shocks for label in shock.accounts or []),
        ]

    @model_validator(mode="after")
    def _refuse_unknown_numeraire(self) -> Self:
        known = ["consumer_prices", "exchange_rate", *self.accounts.factors]
        if find_name(self.numeraire, known) is None:
            raise ValueError(unknown("numeraire", self.numeraire, known))
        return self
