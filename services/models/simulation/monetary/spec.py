"""The spec of `simulation.monetary`."""

import math
from collections.abc import Callable
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError, pointer_to
from schemas.limits import Limits
from schemas.names import unknown
from schemas.specs.base import Shapes, require_column
from schemas.specs.fields import Horizon
from services.models.simulation.specs import SimulationSpec

HIGHEST_RATE = 10.0
VARIABLES = {
    "loan_rate": "the policy rate on loans",
    "wealth_gini": "of households' money",
    "income_gini": "of their wages, interest and dividends",
    "output": "goods and machines made, at the starting prices",
    "growth": "of output",
    "price_index": "the sales-weighted price of consumer goods, 1 at the start",
    "inflation": "of that price",
    "wage": "the mean over those in work",
    "unemployment_rate": "the share of households without work",
    "liquidity": "the money of households and firms",
    "credit": "the period's new loans",
    "debt": "the loans that firms carry into the next period",
    "money_issued": "by the central bank since the start",
    "failures": "firms that failed in the period",
    "household_exits": "households that left in it",
    "households": "of both classes",
    "rich_households": "of the rich class",
    "consumer_firms": "in business",
    "capital_firms": "in business",
    "collapsed": "1 from a run's collapse on, so that its mean is the chance of collapse",
}

Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=0, le=HIGHEST_RATE)]
Amount = Annotated[float, Field(ge=1e-6, le=1e12)]


def _over(defaults: dict[str, Any]) -> BeforeValidator:
    """Let a caller give only the fields that differ from these."""
    return BeforeValidator(lambda given: defaults | given if isinstance(given, dict) else given)


def _expand(what: str, presets: dict[str, Any], given: Any) -> Any:
    if isinstance(given, str) and given not in presets:
        raise ValueError(unknown(what, given, presets))
    return presets[given] if isinstance(given, str) else given


class HouseholdClass(Contract):
    """Households that start alike."""

    count: int = Field(ge=0, le=10**9)
    """How many there are at the start."""
    assets: Amount
    """The money with which each starts."""
    propensity_to_consume: Share
    """The share of its wealth that each sets aside to spend."""
    growth: Share
    """Births in a period, as a share of the class."""


class Sector(Contract):
    """Firms that make the same good and start alike."""

    count: int = Field(ge=1, le=10**9)
    """How many there are at the start."""
    assets: float = Field(ge=0, le=1e12)
    """The money with which each starts, and which it keeps back from dividends."""
    technology: Amount
    """The output of a worker with a machine, at the best draw of productivity."""
    labour_elasticity: float = Field(gt=0, le=1)
    """The exponent of labour in production."""
    price: Amount
    """The price before the first period."""
    sales: Amount
    """Each firm's sales and output before the first period, from which `paper` planning starts."""
    workers: Amount
    """Each firm's workers before the first period, from which `adaptive` planning starts."""
    machines: Amount
    """Each firm's machines at the start."""


class Rules(Contract):
    """The rules in which the default economy departs from the paper's."""

    planning: Literal["adaptive", "paper"] = "adaptive"
    """`adaptive` hires more after good sales and fewer otherwise; `paper` is its (2) and (3)."""
    pricing: Literal["adaptive", "paper"] = "adaptive"
    """`adaptive` asks more after good sales and less otherwise; `paper` is its (6)."""
    lowest_draw: float = Field(0.8, ge=0, le=1)
    """Productivity and the paper's planning factors are uniform from this to 1."""
    fewest_workers: int = Field(1, ge=0, le=10**6)
    """The floor of a firm's plan."""
    one_worker_per_machine: bool = False
    """A firm posts no more jobs than it has machines."""
    search_friction: Share = 0.05
    """The chance that a household meets no employer in a period."""
    dividend_payout: Share = 1.0
    """The share of a firm's money above its starting assets that it pays out each period."""
    bank_payout: Share = 1.0
    """The share of the bank's equity, which is its profits less its losses, that it pays out."""
    collateral_ratio: Share = 0.5
    """The bank renews an unpaid loan of up to this share of a firm's goods and machines."""
    money_growth: Share = 0.05
    """The central bank adds this share to every household's money in each period. See the notes."""
    subsistence_round: bool = True
    """Every household may buy one good before any buys more."""
    firm_entry: bool = True
    """Savers found a new firm for each that fails, if their deposits can buy its machines."""
    hungry_periods: int = Field(3, ge=1, le=10**6)
    """A household leaves after this many periods in a row without one whole good."""


class RatePath(Contract):
    """A loan rate of start * factor^(period - 1), up to 10."""

    start: Rate = 0.10
    """The rate in period 1."""
    factor: float = Field(1.0, gt=0, le=10)
    """What it is multiplied by in each later period."""


class PolicyRule(Contract):
    """The paper's (9), for which it gives no values. The rate stays between 0 and 10."""

    step: Share
    """The share by which the rate rises or falls in a period (s)."""
    threshold: float = Field(ge=0, le=1e6)
    """The rate rises if liquidity grew by less than this times the demand for credit did (mu)."""
    inflation_response: float = Field(ge=-10, le=10)
    """This times last period's inflation is added to the rate (C)."""


_ORDINARY = {"count": 160, "assets": 400, "propensity_to_consume": 0.8, "growth": 0.02}
_RICH = {"count": 40, "assets": 2000, "propensity_to_consume": 0.4, "growth": 0.01}
_CONSUMER = {"count": 15, "assets": 500, "technology": 10, "labour_elasticity": 0.5}
_CONSUMER |= {"price": 120, "sales": 54, "workers": 6, "machines": 6}
_CAPITAL = {"count": 5, "assets": 2000, "technology": 1, "labour_elasticity": 0.5}
_CAPITAL |= {"price": 900, "sales": 8, "workers": 18, "machines": 9}
_RATE_PATHS = {
    "fixed": 0.10,
    "falling": {"start": 0.20, "factor": 0.925},
    "rising": {"start": 0.10, "factor": 1.05},
}
_RULES = {
    "default": {},
    "paper": {
        "planning": "paper",
        "pricing": "paper",
        "lowest_draw": 0,
        "fewest_workers": 0,
        "one_worker_per_machine": True,
        "search_friction": 0,
        "dividend_payout": 0,
        "bank_payout": 0,
        "collateral_ratio": 0,
        "money_growth": 0,
        "subsistence_round": False,
        "firm_entry": False,
        "hungry_periods": 1,
    },
}
_Rates = Rate | Annotated[list[Rate], Field(min_length=1)] | RatePath
LoanRate = Annotated[
    _Rates,
    BeforeValidator(
        lambda given: _expand("rate path", _RATE_PATHS, given),
        json_schema_input_type=_Rates | Literal["fixed", "falling", "rising"],
    ),
]
RuleSet = Annotated[
    Rules,
    BeforeValidator(
        lambda given: _expand("rule set", _RULES, given),
        json_schema_input_type=Rules | Literal["default", "paper"],
    ),
]


class MonetarySpec(SimulationSpec):
    """A closed economy of households, firms and a bank, under a policy for the loan rate."""

    FIXED = SimulationSpec.FIXED | {"periods", "burn_in_periods"}

    periods: Annotated[Horizon, Field(ge=1)] = 40
    """The periods to simulate. The default rates and growth treat one as a year."""
    burn_in_periods: int = Field(0, ge=0)
    """The first periods, which the means and totals of `outcomes` leave out."""
    loan_rate: LoanRate = 0.10
    """A constant, a rate for each period, a geometric path, or `fixed`, `falling` or `rising`."""
    policy_rule: PolicyRule | None = None
    """Moves the rate from period 2 on; `loan_rate` must then be a constant, and is its start."""
    deposit_rate_ratio: Share = 0.7
    """The deposit rate over the loan rate."""
    rules: RuleSet = Rules()
    """The rules to change, or `paper` for the paper's literal ones, under which runs collapse."""
    ordinary_households: Annotated[HouseholdClass, _over(_ORDINARY)] = HouseholdClass(**_ORDINARY)
    """The larger and poorer class. Give only the fields to change."""
    rich_households: Annotated[HouseholdClass, _over(_RICH)] = HouseholdClass(**_RICH)
    """The smaller class, which saves more."""
    consumer_firms: Annotated[Sector, _over(_CONSUMER)] = Sector(**_CONSUMER)
    """The makers of consumer goods."""
    capital_firms: Annotated[Sector, _over(_CAPITAL)] = Sector(**_CAPITAL)
    """The makers of machines."""
    household_exit: bool = True
    """Hungry households leave, and their money with them."""
    depreciation: float = Field(0.4, ge=0, lt=1)
    """The share of machines that wear out in a period."""
    reinvestment: float = Field(0.3, ge=0, lt=1)
    """The share of its output that a capital firm keeps as next period's machines."""
    reserve_ratio: Share = 0.1
    """The share of deposits that the bank may not lend."""
    shortfall_cover: Share = 1.0
    """The share of the bank's shortfall of credit that the central bank issues as new money."""
    bank_rescue: bool = True
    """The central bank issues what the bank lacks to repay depositors. If not, the bank fails."""
    wage: Amount = 350
    """The wage before the first period."""
    minimum_wage_ratio: Share = 0.5
    """The legal minimum over the starting wage. The minimum then follows consumer prices."""
    wage_indexation: Share = 0.5
    """The share of last period's inflation that is passed on to wages."""
    wage_raise: Share = 0.05
    """A firm that had jobs unfilled offers up to this share more."""
    wage_flexibility: Share = 0.3
    """Wages fall by this times the excess of unemployment over its normal rate, and vice versa."""
    normal_unemployment: Share = 0.12
    """The rate of unemployment that leaves wages alone."""
    adjustment: Share = 0.1
    """The largest share by which an `adaptive` rule moves a plan or a price in a period."""
    stock_tolerance: Share = 0.4
    """An `adaptive` rule counts sales as good if at most this share of the stock is left."""
    highest_markup: float = Field(1.5, ge=1, le=100)
    """The top of the range of the markup on cost in the `paper` pricing rule."""
    expectation_limit: float = Field(0.5, ge=0, lt=1)
    """Expected growth and inflation are last period's, kept within this distance of 0."""
    search_share: float = Field(1.0, gt=0, le=1)
    """A buyer sees a uniform number of sellers, from one to this share of those with stock."""

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.burn_in_periods >= self.periods:
            raise ValueError("`burn_in_periods` must be less than `periods`")
        if isinstance(self.loan_rate, list) and len(self.loan_rate) != self.periods:
            raise ValueError(
                f"`loan_rate` has {len(self.loan_rate)} rates, but `periods` is {self.periods}"
            )
        if self.policy_rule and not isinstance(self.loan_rate, float):
            raise ValueError("Under `policy_rule`, `loan_rate` is one number: the first rate")
        if not self.ordinary_households.count + self.rich_households.count:
            raise ValueError("`ordinary_households` and `rich_households` both have a count of 0")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse too many agents or paths, and observed series that the model does not have."""
        runs = len(self.scenarios) * self.replications
        limits.require("max_draws", runs, "scenarios times replications")
        limits.require("max_cells", runs * len(VARIABLES) * (self.periods + 1), "cells in paths")
        for variant in self.variants().values():
            limits.require("max_rows", variant._most_agents(), "agents by the last period")
        self._check_effects()
        if "observed" in shapes:
            _check_observed(shapes)

    def _check_effects(self) -> None:
        """Refuse a value that is changed although no scenario's rules would read it."""
        variants, default = self.variants().values(), MonetarySpec()
        for name, (condition, is_read) in _CONDITIONAL.items():
            value = attrgetter(name)
            changed = [variant for variant in variants if value(variant) != value(default)]
            if changed and not any(map(is_read, changed)):
                detail = f"`{name}` has an effect only with {condition}."
                raise InputError.at(pointer_to("spec", *name.split(".")), detail)

    def _most_agents(self) -> float:
        households = sum(
            group.count * math.exp(min(self.periods * math.log1p(group.growth), 40))
            for group in (self.ordinary_households, self.rich_households)
        )
        return households + self.consumer_firms.count + self.capital_firms.count


_Condition = tuple[str, Callable[[MonetarySpec], bool]]
_ADAPTS: _Condition = (
    "an `adaptive` rule",
    lambda spec: "adaptive" in (spec.rules.planning, spec.rules.pricing),
)
_PLANS_ADAPT: _Condition = ("`adaptive` planning", lambda spec: spec.rules.planning == "adaptive")
_CONDITIONAL: dict[str, _Condition] = {
    "adjustment": _ADAPTS,
    "stock_tolerance": _ADAPTS,
    "consumer_firms.workers": _PLANS_ADAPT,
    "capital_firms.workers": _PLANS_ADAPT,
    "consumer_firms.sales": ("`paper` planning", lambda spec: spec.rules.planning == "paper"),
    "highest_markup": ("`paper` pricing", lambda spec: spec.rules.pricing == "paper"),
}


def _check_observed(shapes: Shapes) -> None:
    types, pointer = shapes["observed"].types, pointer_to("data", "observed")
    series = [name for name in types if name != "period"]
    if not series:
        raise InputError.at(pointer, "Beside `period`, give a column such as `growth`.")
    for name in series:
        if name not in VARIABLES:
            raise InputError.at(pointer, unknown("variable", name, VARIABLES), "unknown_column")
        require_column(name, types, pointer, numeric=True)
