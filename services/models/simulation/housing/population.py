"""Drawing households and houses: those of the start, and those that come later."""

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from services.models.core.numerics.arrays import Floats, Integers
from services.models.simulation.housing.setting import Setting
from services.models.simulation.housing.state import (
    HOUSE,
    HOUSEHOLD,
    NOBODY,
    NOWHERE,
    Market,
    Records,
)


def lognormal(scores: Floats, mean: float, gini: float) -> Floats:
    """Normal scores as a lognormal: sigma = sqrt(2) PhiInv((G + 1)/2), mu = ln m - sigma^2/2."""
    sigma = np.sqrt(2) * ndtri((gini + 1) / 2)
    return np.asarray(mean * np.exp(sigma * scores - sigma**2 / 2))


def found_market(setting: Setting, rng: Generator) -> Market:
    """The households and houses of month 0, with every house owned and none mortgaged or let."""
    people, plots, matching = rng.spawn(3)
    households = np.zeros(setting.months["households"].max(), HOUSEHOLD)
    founders = households[: setting.spec.households]
    wealth_scores = _draw_founders(founders, setting, people)
    market = Market(households, _draw_plots(setting, plots), int(setting.months["dwellings"][0]))
    wealth = lognormal(wealth_scores, 1, setting.spec.wealth_gini)
    _share_out(founders, market.houses, wealth, setting.spec.ownership_rate, matching)
    return market


def admit_entrants(households: Records, setting: Setting, period: int, rng: Generator) -> None:
    """Add young households until there are as many as the city's growth calls for."""
    spec, month = setting.spec, setting.months[period]
    free = np.flatnonzero(~households["present"])
    places = free[: max(month["households"] - (len(households) - len(free)), 0)]
    entrants = np.zeros(len(places), HOUSEHOLD)
    youngest, oldest = spec.entry_ages
    entrants["age"] = rng.integers(12 * youngest, 12 * oldest + 1, len(places))
    _endow(entrants, rng.standard_normal(len(places)), month["income_level"], setting, rng)
    profile = _career_profile(setting)
    entrants["pay"] *= profile[entrants["age"] // 12] / profile[youngest:].mean()
    households[places] = entrants


def _career_profile(setting: Setting) -> Floats:
    """Pay at each age, relative to that at age 0."""
    working = np.arange(len(setting.ages)) < setting.spec.retirement_age
    return np.cumprod((1 + setting.ages["career"] * working) ** 12)


def _draw_founders(founders: Records, setting: Setting, rng: Generator) -> Floats:
    """Fill in the first households, and give the normal scores of their wealth."""
    spec, n = setting.spec, len(founders)
    groups = np.array([(g.from_age, g.to_age, g.share, g.with_children) for g in spec.age_groups])
    first, last, _, parents = groups[_pick(groups[:, 2], rng.random(n))].T
    founders["age"] = 12 * (first + (last + 1 - first) * rng.random(n))
    founders["has_child"] = rng.random(n) < parents
    oldest_child = np.clip(
        founders["age"] - 12 * spec.entry_ages[0], 0, 12 * spec.child_leaving_age
    )
    founders["child_age"] = oldest_child * rng.random(n)

    # Age and family decide who gets which income, and leave the distribution as it is.
    scores = rng.standard_normal(n)
    standing = (
        lognormal(scores, 1, spec.income_gini) * _career_profile(setting)[founders["age"] // 12]
    )
    standing[founders["has_child"]] *= spec.parent_income_ratio
    scores[np.argsort(standing, kind="stable")] = np.sort(scores)

    at_risk = spec.unemployment_months * setting.months["job_loss"][0]
    idle = (rng.random(n) < at_risk / (1 + at_risk)) & (founders["age"] < 12 * spec.retirement_age)
    founders["idle_months"] = idle * np.ceil(spec.unemployment_months * rng.random(n))
    return _endow(founders, scores, 1.0, setting, rng)


def _endow(new: Records, scores: Floats, level: float, setting: Setting, rng: Generator) -> Floats:
    """Give households the pay of these normal scores and some wealth, whose scores are returned."""
    spec, rho = setting.spec, setting.spec.wealth_income_correlation
    wealth_scores: Floats = rho * scores + np.sqrt(1 - rho**2) * rng.standard_normal(len(new))
    new["present"], new["home"] = True, NOWHERE
    new["pay"] = new["income"] = lognormal(scores, level * setting.income_mean, spec.income_gini)
    new["wealth"] = lognormal(wealth_scores, level * setting.liquid_mean, spec.wealth_gini)
    return wealth_scores


def _pick(weights: Floats, quantiles: Floats) -> Integers:
    edges = np.cumsum(weights)
    return np.searchsorted(edges / edges[-1], quantiles, "right")


def _draw_plots(setting: Setting, rng: Generator) -> Records:
    """Every dwelling that will stand. Those of the start follow the city's mix exactly."""
    spec, city = setting.spec, setting.city
    first, total = setting.months["dwellings"][[0, -1]]
    order, sites, qualities = rng.spawn(3)
    quantiles = np.r_[(order.permutation(first) + 0.5) / first, sites.random(total - first)]
    plots = np.zeros(total, HOUSE)
    plots["segment"] = _pick(city.dwellings.ravel(), quantiles)
    district, size = np.divmod(plots["segment"], len(city.areas))
    spread = spec.quality_std_dev
    plots["space"] = city.areas[size] * qualities.lognormal(-(spread**2) / 2, spread, total)
    plots["value"] = plots["space"] * city.starting_prices[district]
    plots["least_price"] = spec.price_floor * plots["value"]
    plots["owner"] = plots["occupant"] = NOBODY
    return plots


def _share_out(
    founders: Records, houses: Records, wealth: Floats, ownership: float, rng: Generator
) -> None:
    """Give random houses to owners, and the rest to landlords among them, both drawn by wealth."""
    n_owners = max(round(ownership * len(founders)), 1)
    # The order of exponential clocks is a weighted draw without replacement.
    owners = np.argsort(rng.exponential(size=len(founders)) / wealth)[:n_owners]
    founders["home"][owners], founders["owns_home"][owners] = np.arange(n_owners), True
    houses["owner"][:n_owners] = houses["occupant"][:n_owners] = owners
    houses["owner"][n_owners:] = owners[_pick(wealth[owners], rng.random(len(houses) - n_owners))]
