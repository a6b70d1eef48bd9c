"""The order of events in a period, and the dealings between the kinds of agent."""

import numpy as np
from numpy.random import Generator

from services.models.core.numerics.arrays import Floats, Mask
from services.models.simulation.monetary.banks import Bank, rule_rate, scheduled_rate
from services.models.simulation.monetary.firms import Firms
from services.models.simulation.monetary.households import Households
from services.models.simulation.monetary.matching import Market, Trades
from services.models.simulation.monetary.spec import MonetarySpec


class Economy:
    """One run's agents, and the aggregates of the latest period, on which they act."""

    def __init__(self, spec: MonetarySpec, rng: Generator) -> None:
        # A stream for each use keeps the firms' draws paired when scenarios trade differently.
        consumer, capital, market, self.search, self.births = rng.spawn(5)
        self.spec, self.households, self.bank = spec, Households(spec), Bank(spec)
        self.consumer = Firms(spec.consumer_firms, spec, consumer)
        self.capital = Firms(spec.capital_firms, spec, capital)
        self.sectors = self.consumer, self.capital
        self.market = Market(market, spec.search_share)
        self.rate, self.wage = scheduled_rate(spec.loan_rate, 1), spec.wage
        self.unemployment = spec.normal_unemployment
        self.output = self.growth = self.inflation = self.credit = self.credit_demand = 0.0
        self.liquidity_change = self.demand_change = self.money_removed = self.money_granted = 0.0
        self.failures = self.exits = 0

    @property
    def liquidity(self) -> float:
        """The money of households and firms, between periods."""
        return float(sum(agents.cash.sum() for agents in (self.households, *self.sectors)))

    @property
    def debt(self) -> float:
        """What firms owe the bank."""
        return float(sum(firms.debt.sum() for firms in self.sectors))

    @property
    def money_issued(self) -> float:
        """All that the central bank has given to the bank and to households."""
        return self.bank.issued + self.money_granted

    @property
    def price_index(self) -> float:
        """The price of consumer goods over its starting value."""
        return self.consumer.market_price / self.spec.consumer_firms.price

    def advance(self, period: int) -> None:
        """Live through one period."""
        price, liquidity = self.price_index, self.liquidity
        inflation = self._expected(self.inflation)
        self._set_rate(period)
        self.households.split_wealth(self.consumer.market_price * (1 + inflation))
        self.households.seek_work(self.spec.rules.search_friction, self.search)
        self._plan(inflation)
        self._lend(inflation)
        self._make_machines(inflation)
        self._trade_machines()
        self._make_goods(inflation)
        self._trade_goods()
        self._measure_activity(price)
        self._collect_loans()
        self._sell_seized()
        self._pay_savers()
        self._grow_money()
        self._renew_population()
        self.liquidity_change = self.liquidity - liquidity

    def _expected(self, latest: float) -> float:
        return min(max(latest, -self.spec.expectation_limit), self.spec.expectation_limit)

    def _set_rate(self, period: int) -> None:
        if self.spec.policy_rule and period > 1:
            signals = self.liquidity_change, self.demand_change, self.inflation
            self.rate = rule_rate(self.spec.policy_rule, self.rate, *signals)
        else:
            self.rate = scheduled_rate(self.spec.loan_rate, period)

    def _plan(self, inflation: float) -> None:
        """Machines wear out, and firms choose their plans and wages."""
        spec = self.spec
        slack = spec.wage_flexibility * (self.unemployment - spec.normal_unemployment)
        going_wage = self.wage * (1 + spec.wage_indexation * inflation) * np.exp(-slack)
        minimum = spec.minimum_wage_ratio * spec.wage * self.price_index
        self.bank.seized_machines *= 1 - spec.depreciation
        for firms in self.sectors:
            firms.machines *= 1 - spec.depreciation
            firms.make_plans(self._expected(self.growth))
            firms.set_wages(going_wage, minimum)
        self.capital.machines += spec.reinvestment * self.capital.output

    def _lend(self, inflation: float) -> None:
        """The credit market. If funds are short, every request is cut by the same share."""
        machine_price = self.capital.market_price * (1 + inflation)
        # Capital firms make their own machines.
        requests = self.consumer.loans_wanted(machine_price), self.capital.loans_wanted(0)
        demand = float(sum(wanted.sum() for wanted in requests))
        met = self.bank.lend(float(self.households.deposits.sum()), demand)
        for firms, wanted in zip(self.sectors, requests, strict=True):
            firms.borrow(met * wanted, self.rate)
        self.demand_change, self.credit_demand = demand - self.credit_demand, demand
        self.credit = met * demand

    def _employ(self, firms: Firms) -> None:
        """The labour market. Jobs last one period."""
        vacancies, jobless = firms.vacancies(), self.households.seeking.astype(float)
        pay, workers = self.market.hire(firms.wage, vacancies, jobless)
        self.households.earn(pay)
        self.households.seeking &= pay == 0
        firms.staff(vacancies, workers)
        firms.produce(workers)

    def _make_machines(self, inflation: float) -> None:
        self._employ(self.capital)
        self.capital.offer((1 - self.spec.reinvestment) * self.capital.output, inflation)

    def _make_goods(self, inflation: float) -> None:
        self._employ(self.consumer)
        self.consumer.offer(self.consumer.output, inflation)

    def _trade_machines(self) -> None:
        """The capital market. A buyer short of funds cuts machines and wages alike."""
        buyers, sellers = self.consumer, self.capital
        machines, wages = buyers.machines_wanted() * sellers.market_price, buyers.planned_wages()
        share = np.divide(machines, machines + wages, out=np.zeros(len(buyers)), where=machines > 0)
        budget = np.maximum(buyers.cash - wages, share * buyers.cash)
        trades = self._sell_machines(sellers.price, sellers.stock, budget)
        sellers.sell(trades.sold, trades.left)

    def _sell_machines(self, price: Floats, stock: Floats, budget: Floats) -> Trades:
        """Offer machines to consumer firms."""
        trades = self.market.trade(price, stock, budget, self.consumer.machines_wanted())
        self.consumer.spend(trades.paid)
        self.consumer.machines += trades.bought
        return trades

    def _trade_goods(self) -> None:
        """The consumer market."""
        firms = self.consumer
        sold, left = np.zeros(len(firms)), firms.stock
        for most in (1, np.inf) if self.spec.rules.subsistence_round else (np.inf,):
            trades = self._sell_goods(firms.price, left, most)
            sold, left = sold + trades.sold, trades.left
        firms.sell(sold, left)

    def _sell_goods(self, price: Floats, stock: Floats, most: float = np.inf) -> Trades:
        """Offer goods to households, at `most` so many each."""
        wanted = np.full(len(self.households), float(most))
        trades = self.market.trade(price, stock, self.households.budget, wanted)
        self.households.consume(trades.bought, trades.paid)
        return trades

    def _measure_activity(self, last_price: float) -> None:
        wages = self.households.income
        employed = int(np.count_nonzero(wages))
        self.unemployment = 1 - employed / len(wages)
        self.wage = float(wages.sum() / employed) if employed else self.wage
        output = float(sum(firms.output.sum() * firms.sector.price for firms in self.sectors))
        self.growth = output / self.output - 1 if self.output else 0.0
        self.output, self.inflation = output, self.price_index / last_price - 1

    def _collect_loans(self) -> None:
        """A firm that can neither repay nor renew its loan fails, and the bank takes all it has."""
        bank, self.failures = self.bank, 0
        for firms in self.sectors:
            bank.cash += firms.repay(self.rate)
            failed = firms.overdrawn(self.capital.market_price)
            if not failed.any():
                continue
            self.failures += int(failed.sum())
            if firms is self.consumer:
                bank.seized_goods += firms.stock[failed].sum()
            else:
                bank.seized_machines += firms.stock[failed].sum()
            closed = failed & ~self._found_firms(firms, failed)
            bank.seized_machines += firms.machines[closed].sum()
            firms.remove(closed)

    def _found_firms(self, firms: Firms, failed: Mask) -> Mask:
        """Savers buy failed firms' machines for new firms, as far as their deposits go."""
        founded = np.zeros(len(firms), bool)
        if self.spec.rules.firm_entry:
            prices = firms.machines[failed] * self.capital.market_price
            founded[failed] = self.households.subscribe(prices)
            firms.replace(founded)
        return founded

    def _sell_seized(self) -> None:
        """The bank offers what it has seized at the market's prices, and keeps what is unsold."""
        bank = self.bank
        if bank.seized_goods:
            price, stock = np.array([[self.consumer.market_price], [bank.seized_goods]])
            trades = self._sell_goods(price, stock)
            bank.cash += trades.paid.sum()
            bank.seized_goods = trades.left[0]
        if bank.seized_machines:
            price, stock = np.array([[self.capital.market_price], [bank.seized_machines]])
            trades = self._sell_machines(price, stock, self.consumer.cash)
            bank.cash += trades.paid.sum()
            bank.seized_machines = trades.left[0]

    def _pay_savers(self) -> None:
        """Deposits mature, and dividends are shared in proportion to them."""
        households, deposits = self.households, self.households.deposits
        total, gross = float(deposits.sum()), 1 + self.spec.deposit_rate_ratio * self.rate
        returned = gross * self.bank.repay(gross * total)
        households.cash += min(returned, 1) * deposits
        households.earn(max(returned - 1, 0) * deposits)
        dividends = self.bank.pay_dividends(self.debt)
        dividends += sum(firms.pay_dividends() for firms in self.sectors)
        shares = deposits / total if total else np.full(len(households), 1 / len(households))
        households.earn(dividends * shares)

    def _grow_money(self) -> None:
        """New money goes to households in proportion to theirs, so it leaves the Gini alone."""
        grants = self.spec.rules.money_growth * self.households.cash
        self.households.cash += grants
        self.money_granted += float(grants.sum())

    def _renew_population(self) -> None:
        if self.spec.household_exit:
            self.exits, lost = self.households.remove_hungry(self.spec.rules.hungry_periods)
            self.money_removed += lost
        self.households.give_birth(self.births)
