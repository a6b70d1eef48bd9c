"""One run from start to end, of which only the aggregates are kept."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from services.models.core.contract.output import Arrays
from services.models.core.numerics.arrays import Floats
from services.models.simulation.monetary.economy import Economy
from services.models.simulation.monetary.spec import VARIABLES, MonetarySpec

ROW = {name: row for row, name in enumerate(VARIABLES)}
COUNTS = "households", "rich_households", "consumer_firms", "capital_firms"
PRICE_RANGE = 1e100  # Past this or its inverse, sums of money would soon overflow.


@dataclass(frozen=True)
class History:
    """A run's paths (variables, periods from 0), and how it ended."""

    paths: Floats
    accounting_error: float
    last_period: int
    cause: str | None
    """Of its collapse, if it collapsed."""

    def to_arrays(self) -> Arrays:
        """The form in which the runner gathers it. A run that did not collapse has the cause ''."""
        fields = vars(self) | {"cause": self.cause or ""}
        return {name: np.asarray(value) for name, value in fields.items()}


def simulate(spec: MonetarySpec, rng: Generator, progress: Callable[[float], None]) -> History:
    """Run an economy to the last period or to its collapse."""
    economy, paths = Economy(spec, rng), np.full((len(ROW), spec.periods + 1), np.nan)
    starting_money, error, cause = economy.liquidity, 0.0, None
    _record(paths[:, 0], _stocks(economy))
    for period in range(1, spec.periods + 1):
        economy.advance(period)
        _record(paths[:, period], _stocks(economy) | _flows(economy, period))
        error = max(error, accounting_error(economy, starting_money))
        progress(period / spec.periods)
        if cause := collapse_cause(economy):
            # Were the counts left out from here on, their means would be the survivors' alone.
            counts = [ROW[name] for name in COUNTS]
            paths[counts, period:] = paths[counts, period, None]
            paths[ROW["collapsed"], period:] = 1
            break
    return History(paths, error, period, cause)


def accounting_error(economy: Economy, starting_money: float) -> float:
    """The relative gap in: agents' balances + money gone with exits = starting money + issues."""
    held = economy.liquidity + economy.bank.cash + economy.money_removed
    return abs(held / (starting_money + economy.money_issued) - 1)


def collapse_cause(economy: Economy) -> str | None:
    """Why the economy cannot go on, if it cannot."""
    dearest = max(firms.price.max(initial=0) for firms in economy.sectors)
    levels = economy.consumer.market_price, economy.wage, dearest
    causes = {
        "no_households": not len(economy.households),
        "no_consumer_firms": not len(economy.consumer),
        "bank_failure": economy.bank.failed,
        "runaway_prices": not all(1 / PRICE_RANGE < level < PRICE_RANGE for level in levels),
    }
    return next((cause for cause, holds in causes.items() if holds), None)


def gini(values: Floats) -> float:
    """The sum of (2i - n - 1) x_(i) over n times the sum of x, for x in rising order."""
    n, total = len(values), values.sum()
    return float(np.arange(1.0 - n, n, 2) @ np.sort(values) / (n * total)) if total else np.nan


def _record(column: Floats, values: dict[str, float]) -> None:
    column[[ROW[name] for name in values]] = list(values.values())


def _stocks(economy: Economy) -> dict[str, float]:
    return {
        "wealth_gini": gini(economy.households.cash),
        "price_index": economy.price_index,
        "wage": economy.wage,
        "liquidity": economy.liquidity,
        "debt": economy.debt,
        "money_issued": economy.money_issued,
        "households": len(economy.households),
        "rich_households": int(np.count_nonzero(economy.households.rich)),
        "consumer_firms": len(economy.consumer),
        "capital_firms": len(economy.capital),
        "collapsed": 0,
    }


def _flows(economy: Economy, period: int) -> dict[str, float]:
    return {
        "loan_rate": economy.rate,
        "income_gini": gini(economy.households.income),
        "output": economy.output,
        "growth": economy.growth if period > 1 else np.nan,
        "inflation": economy.inflation,
        "unemployment_rate": economy.unemployment,
        "credit": economy.credit,
        "failures": economy.failures,
        "household_exits": economy.exits,
    }
