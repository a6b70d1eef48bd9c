"""Firms: they plan, borrow, hire, produce and price. Numbers in brackets are the paper's."""

import numpy as np
from numpy.random import Generator

from services.models.core.numerics.arrays import Floats, Mask
from services.models.simulation.monetary.spec import MonetarySpec, Sector

ROUNDING = 1 + 1e-12  # A loan for exactly n wages must pay for n.


class Firms:
    """One sector, with an element of each array for each firm."""

    def __init__(self, sector: Sector, spec: MonetarySpec, rng: Generator) -> None:
        self.sector, self.spec, self.rng = sector, spec, rng
        self.market_price = sector.price
        ones = np.ones(sector.count)
        self.cash: Floats = sector.assets * ones
        self.machines: Floats = sector.machines * ones
        self.price: Floats = sector.price * ones
        self.sales: Floats = sector.sales * ones
        self.output: Floats = sector.sales * ones
        self.plan: Floats = sector.workers * ones
        self.size: Floats = sector.workers * ones
        self.wage: Floats = spec.wage * ones
        self.productivity: Floats = sector.technology * ones
        self.stock, self.debt, self.cost, self.profit, self.unfilled = np.zeros((5, sector.count))
        self.sold_well: Mask = np.ones(sector.count, bool)

    def __len__(self) -> int:
        return len(self.cash)

    def _draw(self, low: float, high: float) -> Floats:
        return high - (high - low) * self.rng.random(len(self))

    def _adapt(self, values: Floats) -> Floats:
        """A random step up where last period's stock sold well, and down elsewhere."""
        step = self._draw(0, self.spec.adjustment)
        return values * np.where(self.sold_well, 1 + step, 1 - step)

    def make_plans(self, growth: float) -> None:
        """Draw productivity and choose the workers to seek; (3) is L = K = Q / (B a)."""
        rules = self.spec.rules
        self.productivity = self.sector.technology * self._draw(rules.lowest_draw, 1)
        if rules.planning == "paper":
            workers = self._planned_output(growth) / self.productivity
        else:
            workers = self._adapt(self.size)
        self.plan = np.maximum(workers, rules.fewest_workers)

    def _planned_output(self, growth: float) -> Floats:
        """(2): last period's sales, scaled by growth, leftovers and two draws a >= b."""
        b, a = np.sort([self._draw(self.spec.rules.lowest_draw, 1) for _ in range(2)], axis=0)
        left, made = self.stock > 0, self.output > 0
        cleared = 1 - self.stock / np.where(made, self.output, 1)
        if_made = np.where(left, cleared * a, 1) * (1 + growth)
        return self.sales * np.where(made, if_made, np.where(left, b, (1 + growth) * a))

    def set_wages(self, going_wage: float, minimum: float) -> None:
        """Offer the going wage, more after unfilled jobs, and never less than the minimum."""
        premium = self._draw(0, self.spec.wage_raise) * (self.unfilled > 0)
        self.wage = np.maximum(going_wage * (1 + premium), minimum)

    def planned_wages(self) -> Floats:
        """The wage bill if every planned job is filled."""
        return np.rint(self.plan) * self.wage

    def machines_wanted(self) -> Floats:
        """The machines lacking for each planned worker to have one."""
        return np.maximum(np.rint(self.plan) - self.machines, 0)

    def loans_wanted(self, machine_price: float) -> Floats:
        """(4), with its sign mended: planned spending less cash."""
        spending = self.machines_wanted() * machine_price + self.planned_wages()
        return np.maximum(spending - self.cash, 0)

    def borrow(self, loans: Floats, rate: float) -> None:
        """Take the period's loans. Interest on all debt is the first of its costs."""
        self.debt += loans
        self.cost = self.debt * rate
        self.cash += loans

    def spend(self, amounts: Floats) -> None:
        """Pay for workers or machines."""
        self.cash = np.maximum(self.cash - amounts, 0)
        self.cost += amounts

    def vacancies(self) -> Floats:
        """The planned jobs that the firm can pay for."""
        jobs = np.minimum(np.rint(self.plan), np.floor(self.cash / self.wage * ROUNDING))
        if self.spec.rules.one_worker_per_machine:
            return np.minimum(jobs, np.ceil(self.machines / ROUNDING))
        return jobs

    def staff(self, vacancies: Floats, workers: Floats) -> None:
        """Pay those hired. A plan that was met keeps its fraction, so that small steps add up."""
        self.spend(workers * self.wage)
        self.unfilled = vacancies - workers
        self.size = np.where(workers < np.rint(self.plan), workers, self.plan)

    def produce(self, workers: Floats) -> None:
        """(5) and (8): output = technology a L^gamma K^(1 - gamma)."""
        gamma = self.sector.labour_elasticity
        self.output = self.productivity * workers**gamma * self.machines ** (1 - gamma)

    def offer(self, goods: Floats, inflation: float) -> None:
        """Price the new goods, whose unit cost is (7), and add them to the stock."""
        unit_cost = np.divide(
            self.cost, goods, out=self.price.copy(), where=(goods > 0) & (self.cost > 0)
        )
        if self.spec.rules.pricing == "paper":
            self.price = self._printed_price(unit_cost, inflation)
        else:
            self.price = np.maximum(self._adapt(self.price), unit_cost)
        self.stock = self.stock + goods

    def _printed_price(self, unit_cost: Floats, inflation: float) -> Floats:
        """(6): after a profit the price stays or follows inflation; after a loss it covers cost."""
        left, marked_up = self.stock > 0, unit_cost * self._draw(1, self.spec.highest_markup)
        after_profit = self.price * np.where(left, 1, 1 + inflation)
        return np.where(self.profit >= 0, after_profit, np.where(left, marked_up, unit_cost))

    def sell(self, sold: Floats, left: Floats) -> None:
        """Book the period's sales, and the stock that is left."""
        self.sold_well = left <= self.spec.stock_tolerance * self.stock
        self.sales, self.stock = sold, left
        revenue = self.sales * self.price
        self.cash += revenue
        self.profit = revenue - self.cost
        if self.sales.any():
            self.market_price = float(revenue.sum() / self.sales.sum())

    def repay(self, rate: float) -> float:
        """Pay the bank what is due, or all there is. Gives the sum paid."""
        due = self.debt * (1 + rate)
        paid = np.minimum(due, self.cash)
        self.cash -= paid
        self.debt = np.where(paid * ROUNDING < due, due - paid, 0)
        return float(paid.sum())

    def overdrawn(self, machine_price: float) -> Mask:
        """Those whose unpaid debt is more than the bank will lend on their goods and machines."""
        collateral = self.stock * self.market_price + self.machines * machine_price
        return self.debt > self.spec.rules.collateral_ratio * collateral

    def pay_dividends(self) -> float:
        """Pay out a share of the money above the starting assets."""
        dividends = self.spec.rules.dividend_payout * np.maximum(self.cash - self.sector.assets, 0)
        self.cash -= dividends
        return float(dividends.sum())

    def replace(self, failed: Mask) -> None:
        """An entrant has the old machines, no money or debt, and its sector's price and size.

        It inherits `sold_well`: were its empty store a sign of demand, gluts would grow.
        """
        self.price[failed] = self.market_price
        self.sales[failed] = self.sales.mean()
        self.size[failed] = self.size.mean()
        self.stock[failed] = self.debt[failed] = self.profit[failed] = self.unfilled[failed] = 0

    def remove(self, failed: Mask) -> None:
        """Close these firms for good."""
        for name, values in list(vars(self).items()):
            if isinstance(values, np.ndarray):
                setattr(self, name, values[~failed])
