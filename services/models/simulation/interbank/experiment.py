"""One run: signals, a sale by each mechanism, interbank trade, and the standing facilities."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from schemas.errors import ModelError
from schemas.names import find_name, listing
from services.models.core.contract.context import Data
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.numerics.arrays import Floats
from services.models.simulation.interbank import spec as defaults
from services.models.simulation.interbank.auctions import MECHANISMS, Sale
from services.models.simulation.interbank.entry import MEASURES
from services.models.simulation.interbank.market import Market
from services.models.simulation.interbank.spec import LARGEST, SMALLEST, InterbankSpec, Mechanism
from services.models.simulation.interbank.trade import Trade, trade


@dataclass
class Experiment:
    """What the data fix, for all scenarios."""

    mean: float = defaults.PAPER_MEAN
    std_dev: float = defaults.PAPER_STD_DEV
    labels: list[object] | None = None
    signals: Floats | None = None
    _sales: dict[tuple[Market, Mechanism], Sale] = field(default_factory=dict)

    def market(self, spec: InterbankSpec) -> Market:
        """A scenario's parameters."""
        return Market(
            n=(spec.banks or defaults.PAPER_BANKS) if self.signals is None else len(self.signals),
            mean=spec.requirement_mean or self.mean,
            variance=(spec.requirement_std_dev or self.std_dev) ** 2,
            noise=spec.signal_std_dev**2,
            correlation=spec.correlation,
            friction=-np.expm1(-spec.value_scale * spec.trading_cost),
            target=(spec.lending_rate_pct + spec.deposit_rate_pct) / 2,
            corridor=spec.lending_rate_pct - spec.deposit_rate_pct,
        )

    def totals(self, spec: InterbankSpec, rng: np.random.Generator) -> Floats:
        """A run's `MEASURES`, in a row for each mechanism."""
        market = self.market(spec)
        return np.array([_measures(spec, market, s, t) for _, _, s, t in self._run(spec, rng)])

    def by_bank(self, spec: InterbankSpec, rng: np.random.Generator) -> Columns:
        """A run, in a row for each mechanism and bank."""
        tables: Iterator[Columns] = (
            {
                "bank": self.labels or range(1, len(signals) + 1),
                "signal": signals,
                "requirement": requirements,
                "quantity": sale.quantities,
                "payment": sale.payments,
                "net_borrowing": after.borrowed - after.lent,
                "lending_facility": after.lending_facility,
                "deposit_facility": after.deposit_facility,
            }
            for signals, requirements, sale, after in self._run(spec, rng)
        )
        return stack(keyed(t, mechanism=m) for m, t in zip(spec.mechanisms, tables, strict=True))

    def _run(
        self, spec: InterbankSpec, rng: np.random.Generator
    ) -> Iterator[tuple[Floats, Floats, Sale, Trade]]:
        market = self.market(spec)
        if self.signals is None:
            signals, requirements = market.draw(rng)
        else:
            signals, requirements = self.signals, market.draw_given(self.signals, rng)
        # Fixed signals give the same sale in every run.
        sales = {} if self.signals is None else self._sales
        for name in spec.mechanisms:
            if (market, name) not in sales:
                sales[market, name] = MECHANISMS[name](market, signals)
            sale = sales[market, name]
            yield signals, requirements, sale, trade(sale.quantities - requirements, spec)


def read_experiment(data: Data) -> Experiment:
    """The moments of the role `series` and the signals of `main`, where they are given."""
    experiment = Experiment()
    if "series" in data:
        series = _numbers(data, "series", "requirement")
        experiment.mean, experiment.std_dev = series.mean(), series.std(ddof=1)
        if min(experiment.mean, experiment.std_dev) < SMALLEST:
            raise ModelError("The requirement in 'series' must vary, and have a positive mean.")
    if "main" in data:
        banks = data["main"][find_name("bank", data["main"].columns)]
        if banks.isna().any():
            raise ModelError(f"Row {banks.isna().argmax() + 1} of 'main' has no bank. Name it.")
        if banks.duplicated().any():
            detail = f"The bank {listing(banks[banks.duplicated()])} has more than one signal."
            raise ModelError(f"{detail} Keep one row for each.", code="duplicate_rows")
        experiment.labels, experiment.signals = banks.tolist(), _numbers(data, "main", "signal")
    return experiment


def _numbers(data: Data, role: str, column: str) -> Floats:
    values: Floats = data[role][find_name(column, data[role].columns)].to_numpy(float)
    if (bad := ~(np.abs(values) <= LARGEST)).any():
        raise ModelError(
            f"The {column} in row {bad.argmax() + 1} of '{role}' is missing or beyond "
            f"{LARGEST:g}. Correct it, or remove the row."
        )
    return values


def _measures(spec: InterbankSpec, market: Market, sale: Sale, after: Trade) -> list[float]:
    allotted, revenue = sale.quantities.sum(), sale.payments.sum()
    lending, deposits = after.lending_facility.sum(), after.deposit_facility.sum()
    borrowed, lent = after.borrowed.sum(), after.lent.sum()
    interest = spec.lending_rate_pct * lending - spec.deposit_rate_pct * deposits
    measures = {
        "rate_pct": sale.rate,
        "shading_pct": sale.shading,
        "allotted": allotted,
        "supply_gap": allotted - market.n * market.mean,
        "auction_revenue": revenue,
        "rebate_share": 1 - revenue / (sale.rate * allotted),
        "interbank_rate_pct": after.rate,
        "interbank_borrowing": borrowed,
        "interbank_lending": lent,
        "interbank_gap": borrowed - lent,
        "lending_facility": lending,
        "deposit_facility": deposits,
        "facility_use": lending + deposits,
        "facility_use_per_bank": (lending + deposits) / market.n,
        "total_revenue": revenue + interest,
        "total_revenue_per_bank": (revenue + interest) / market.n,
        "negative_allocation_share": np.mean(sale.quantities < 0),
        "fallback_share": sale.fell_back,
    }
    return [measures[name] for name in MEASURES]
