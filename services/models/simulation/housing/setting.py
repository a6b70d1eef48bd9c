"""A scenario as the rules read it: all that its runs have in common."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.simulation.housing.city import City
from services.models.simulation.housing.spec import HousingSpec
from services.models.simulation.housing.state import AGE, MONTH, RULES, Record, Records

# The means that are assumed where the spec gives none.
MONTHS_OF_INCOME_IN_A_DWELLING = 48
WEALTH_TO_HOUSING = 1.6


@dataclass(frozen=True)
class Setting:
    """A scenario's city, constants and monthly conditions."""

    spec: HousingSpec
    city: City
    rules: Record
    ages: Records
    months: Records
    """From month 0, which has the rates of month 1."""
    preferences: Floats
    housing_shares: Floats
    """By decile."""
    income_mean: float
    wealth_mean: float
    liquid_mean: float


def prepare(
    spec: HousingSpec, city: City, drivers: Mapping[str, Floats], context: Context
) -> Setting:
    """Turn a spec's yearly rates and schedules into the monthly records of the rules."""
    income = spec.income_mean or city.mean_value / MONTHS_OF_INCOME_IN_A_DWELLING
    housing = city.mean_value * spec.dwellings_per_household
    wealth = spec.wealth_mean or WEALTH_TO_HOUSING * housing
    if wealth < housing:
        raise ModelError(
            f"wealth_mean includes housing, which is worth {housing:,.6g} a household at the "
            "starting prices. Raise it to at least that, in the money of the prices."
        )
    knots = np.linspace(0, 9, len(spec.housing_shares))
    return Setting(
        spec=spec,
        city=city,
        rules=np.array([tuple(getattr(spec, name) for name in RULES.names or ())], RULES)[0],
        ages=_ages(spec),
        months=_months(spec, drivers, income, context),
        preferences=city.preferences(spec.distance_bands),
        housing_shares=np.interp(np.arange(10), knots, spec.housing_shares),
        income_mean=income,
        wealth_mean=wealth,
        liquid_mean=wealth - housing,
    )


def annuity(rate: Floats, months: int) -> Floats:
    """The instalment on a loan of 1: r / (1 - (1 + r)^-n), which is 1 / n at r = 0."""
    return ratio(rate, -np.expm1(-months * np.log1p(rate)), 1 / months)


def _monthly_growth(yearly_pct: Floats) -> Floats:
    return (1 + yearly_pct / 100) ** (1 / 12) - 1


def _monthly_chance(yearly: Floats) -> Floats:
    return 1 - (1 - yearly) ** (1 / 12)


def _ages(spec: HousingSpec) -> Records:
    ages = np.zeros(spec.exit_age + 1, AGE)

    def by_age(schedule: float | dict[int, float]) -> Floats:
        steps = sorted(schedule.items()) if isinstance(schedule, dict) else [(0, schedule)]
        starts, values = np.array(steps, float).T
        return np.asarray(values[np.searchsorted(starts[1:], np.arange(len(ages)), "right")])

    ages["birth"] = _monthly_chance(by_age(spec.birth_rate))
    ages["moving"] = _monthly_chance(by_age(spec.moving_probability))
    ages["career"] = _monthly_growth(by_age(spec.career_growth_pct))
    ages["saving"] = ages["parent_saving"] = by_age(spec.saving_rate)
    if spec.parent_saving_rate is not None:
        ages["parent_saving"] = by_age(spec.parent_saving_rate)
    return ages


def _months(
    spec: HousingSpec, drivers: Mapping[str, Floats], income: float, context: Context
) -> Records:
    def level(driver: str) -> Floats:
        return np.cumprod(np.r_[1, 1 + _monthly_growth(drivers[driver])], dtype=np.float64)

    households = np.round(spec.households * level("population_growth_pct"))
    dwellings = spec.households * spec.dwellings_per_household * level("dwelling_growth_pct")
    cells = min(spec.cells(households.max() + dwellings.max()), 1e18)
    context.require("max_cells", cells, "cells for households and dwellings, as the city grows")
    incomes = level("income_growth_pct")
    if not 1e-50 < incomes.min() <= incomes.max() < 1e50:
        raise ModelError("Incomes change over 1e50-fold. Moderate income_growth_pct or periods.")

    rates = {name: np.r_[values[0], values] for name, values in drivers.items()}
    interest, idle = rates["interest_rate_pct"] / 1200, rates["unemployment_pct"] / 100
    months = np.zeros(spec.periods + 1, MONTH)
    months["households"], months["dwellings"] = households, np.round(dwellings)
    months["interest"], months["annuity"] = interest, annuity(interest, spec.loan_months)
    months["rent"] = interest if spec.rental_yield_pct is None else spec.rental_yield_pct / 1200
    covered = interest if spec.loan_request == "interest_only" else months["annuity"]
    months["credit_multiple"] = ratio(1, covered, float(spec.loan_months))
    months["loan_ceiling"] = np.inf if spec.loan_ceiling is None else spec.loan_ceiling
    months["income_growth"] = _monthly_growth(rates["income_growth_pct"])
    months["income_level"], months["least_pay"] = incomes, spec.income_floor * income * incomes
    months["job_loss"] = idle / (spec.unemployment_months * (1 - idle))
    months["alternative_return"] = rates["alternative_return_pct"] / 100
    return months
