"""Roles, tables and example data that several panel models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract.vocabulary import ESTIMATE, INTERVAL, inline

PANEL = Role(description="A long table with a row for each entity and period, in any order.")
COUNTRIES = Role(
    description="For gravity data: the country in the first column, perhaps the `time` column, and "
    "columns c that are joined to the flows as `origin_c` and `destination_c`.",
    required=False,
)

EFFECTS = TableInfo(
    title="Effects",
    keys={"effect": "The set.", "level": "Its level."},
    columns={"estimate": "The first set carries the level of y; later sets start from 0."},
)
_CURVE_KEYS = {"variable": "As in the spec.", "at": "The moderator's value, or `observed`."}
CURVES = {
    "marginal_effects": TableInfo(
        title="Marginal effects", keys=_CURVE_KEYS, columns=ESTIMATE | INTERVAL
    ),
    "turning_points": TableInfo(
        title="Turning points",
        keys=_CURVE_KEYS,
        columns=ESTIMATE
        | INTERVAL
        | {
            "shape": "`u` or `inverted_u`.",
            "inside_sample": "Whether the point lies within the variable's range.",
        },
    ),
}
CURVE_PLOT = Lines(
    title="Marginal effects by the moderator",
    table="marginal_effects",
    unless={"at": ["observed"]},
    x="at",
    y=["estimate"],
    lower="ci_lower",
    upper="ci_upper",
    facets=["variable"],
    baseline=0,
)
EFFECTS_WARNINGS = {
    "covariance_adjusted": "Negative eigenvalues of a two-way covariance were set to 0.",
    "effects_not_unique": "The table `effects` is one of many solutions.",
    "unmatched_countries": "The role `countries` lacks some origins or destinations.",
}
GAPS = "Some series have gaps, and were cut to their longest unbroken run."
MISSING_MAIN_EFFECT = "A moderator enters only in products."


def simulated_firms(persistence: float = 0.0) -> dict[str, Any]:
    """Sixty firms over eight years, whose employment falls with the wage and rises with capital."""
    rng = np.random.default_rng(1991)
    firms, years, burn_in = 60, 8, 20
    size = rng.normal(size=firms)
    wage, capital, noise = rng.normal(size=(3, years + burn_in, firms))
    wage, capital = 3 + 0.2 * wage, 2 + 0.5 * size + 0.3 * capital
    employment = 2 + 0.3 * size - 0.4 * wage + 0.3 * capital + 0.05 * noise
    for year in range(1, years + burn_in):
        employment[year] += persistence * employment[year - 1]
    return inline(
        firm=np.tile(np.arange(1, firms + 1), years),
        year=np.repeat(np.arange(2015, 2015 + years), firms),
        employment=np.exp(employment[burn_in:]),
        wage=np.exp(wage[burn_in:]),
        capital=np.exp(capital[burn_in:]),
    )


def simulated_countries() -> dict[str, Any]:
    """Fifteen countries over thirty years: income wanders, and consumption follows it."""
    rng = np.random.default_rng(1999)
    country, year = np.indices((15, 30))
    income = rng.normal(8, 0.5, (15, 1)) + rng.normal(0, 0.04, year.shape).cumsum(axis=1)
    consumption = 0.9 * income + rng.normal(0.5, 0.02, year.shape)
    return inline(country=country + 1, year=year + 1990, income=income, consumption=consumption)
