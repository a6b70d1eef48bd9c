"""The bank, and the central bank that sets its rates and issues money to it."""

from dataclasses import dataclass

import numpy as np

from services.models.simulation.monetary.spec import (
    HIGHEST_RATE,
    MonetarySpec,
    PolicyRule,
    RatePath,
)


@dataclass
class Bank:
    """The one bank. It starts with nothing."""

    spec: MonetarySpec
    cash: float = 0.0
    issued: float = 0.0
    """All the money that the central bank has given it."""
    seized_goods: float = 0.0
    seized_machines: float = 0.0
    failed: bool = False

    def _issue(self, amount: float) -> None:
        self.cash += amount
        self.issued += amount

    def lend(self, deposits: float, demand: float) -> float:
        """Take deposits and lend all but the reserves. Gives the share of demand that is met."""
        self.cash += deposits
        funds = self.cash - self.spec.reserve_ratio * deposits
        shortfall = max(demand - funds, 0)
        self._issue(self.spec.shortfall_cover * shortfall)
        lent = demand - (1 - self.spec.shortfall_cover) * shortfall
        self.cash = max(self.cash - lent, 0)
        return lent / demand if demand else 0.0

    def repay(self, due: float) -> float:
        """Pay depositors, or fail and share out what there is. Gives the share that they get."""
        if self.spec.bank_rescue:
            self._issue(max(due - self.cash, 0))
        paid = min(due, self.cash)
        self.cash -= paid
        self.failed = paid < due * (1 - 1e-12)
        return paid / due if due else 1.0

    def pay_dividends(self, loans: float) -> float:
        """Pay out a share of its equity, so that profits first make good any past losses."""
        equity = self.cash + loans - self.issued
        dividends = self.spec.rules.bank_payout * min(max(equity, 0), self.cash)
        self.cash -= dividends
        return dividends


def scheduled_rate(path: float | list[float] | RatePath, period: int) -> float:
    """The loan rate of a period, counted from 1."""
    if isinstance(path, RatePath):
        growth = np.exp(min((period - 1) * np.log(path.factor), 700))
        return float(min(path.start * growth, HIGHEST_RATE))
    return path[period - 1] if isinstance(path, list) else path


def rule_rate(
    rule: PolicyRule, rate: float, liquidity_change: float, demand_change: float, inflation: float
) -> float:
    """The paper's (9): r (1 +- s) + C inflation, rising if liquidity lags the demand for credit."""
    step = rule.step * np.sign(rule.threshold * demand_change - liquidity_change)
    return float(np.clip(rate * (1 + step) + rule.inflation_response * inflation, 0, HIGHEST_RATE))
