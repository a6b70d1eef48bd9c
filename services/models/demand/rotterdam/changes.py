"""From survey rows or a time series to the log changes of the Rotterdam model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand import budgets
from services.models.demand.groupings import Part, read_parts
from services.models.demand.periods import clusters_of_periods
from services.models.demand.rotterdam.spec import RotterdamSpec


@dataclass(frozen=True)
class Records:
    """The usable rows. With a `rest`, its column of prices holds the general index."""

    prices: Floats  # (rows, n)
    spending: Floats  # (rows, n)
    weights: Floats
    periods: Groups
    steps: Integers  # Each row's place on the calendar
    clusters: Groups | None
    dates: dict[str, Any]
    step_advice: str


@dataclass(frozen=True)
class Changes:
    """N changes between adjacent periods, with D the log change."""

    shares: Floats  # (N, n): v, the average of this and the last period's shares
    prices: Floats  # (N, n): D p
    quantities: Floats  # (N, n): y = v (D spending - D p)
    clusters: Groups | None

    @property
    def volume(self) -> Floats:
        """DQ, the Divisia index of the change in real spending."""
        return np.asarray(self.quantities.sum(axis=1))


def read_records(
    frame: pd.DataFrame, spec: RotterdamSpec, context: Context
) -> tuple[Records, list[Part]]:
    """The usable rows, and their groups."""
    window = Window(frame, spec, context)
    sample = window.sample()
    budgets.keep_usable(sample, spec, [spec.general_price])
    sample.report()
    prices = budgets.read_prices(sample, spec)
    spending = budgets.read_spending(sample, spec, complete=not spec.general_price)
    if spec.general_price and spec.total:
        budgets.require_positive(sample, spec.general_price, "The general price")
        prices = np.column_stack([prices, sample.values(spec.general_price)])
        spending = np.column_stack([spending, sample.values(spec.total) - spending.sum(axis=1)])
    records = Records(
        prices,
        spending,
        weights=budgets.read_weights(sample, spec),
        periods=sample.rows.periods.take(sample.used),
        steps=sample.rows.positions[sample.used],
        clusters=sample.groups(spec.cluster) if spec.cluster else None,
        dates=window.dates(sample.used),
        step_advice=window.step_advice,
    )
    if len(records.periods) < len(sample):
        detail = Message(
            "{n_rows} rows were averaged within {n_periods} periods.",
            n_rows=len(sample),
            n_periods=len(records.periods),
        )
        context.warn("rows_averaged", detail, routine=True)
    return records, read_parts(sample, spec, records.weights, records.periods)


def changes_of(records: Records, part: Part, spec: RotterdamSpec) -> Changes:
    """The changes in a group's average budget."""
    rows = np.arange(len(records.weights))[part.rows]
    periods, weights = records.periods.take(rows), records.weights[rows]
    _require_adjacent(periods, np.unique(records.steps[rows]), records.step_advice)
    weights = weights / periods.sums(weights)[periods.codes]
    prices, spending = (
        np.column_stack([periods.sums(column[part.rows] * weights) for column in amounts.T])
        for amounts in (records.prices, records.spending)
    )
    _require_spending(spending, periods, spec.names)
    listed_goods = [good.name for good in spec.goods]
    budgets.require_varying_prices(prices, listed_goods)
    budgets.require_varying_demand(spending / prices, listed_goods, "quantity")

    shares = spending / spending.sum(axis=1, keepdims=True)
    shares = (shares[1:] + shares[:-1]) / 2
    inflation = np.diff(np.log(prices), axis=0)
    if spec.general_price:
        listed = (shares * inflation)[:, :-1].sum(axis=1)
        inflation[:, -1] = (inflation[:, -1] - listed) / shares[:, -1]
    quantities = shares * (np.diff(np.log(spending), axis=0) - inflation)
    clusters = records.clusters
    if clusters is not None:
        clusters = clusters_of_periods(clusters.take(rows), periods).take(slice(1, None))
    return Changes(shares, inflation, quantities, clusters)


def _require_adjacent(periods: Groups, steps: Integers, advice: str) -> None:
    if len(periods) < 2:
        raise ModelError("There is one period only, and so no change.", code="too_few_rows")
    gaps = np.flatnonzero(np.diff(steps) > 1)
    if len(gaps):
        before, after = periods.labels[gaps[0] : gaps[0] + 2]
        raise ModelError(
            f"The periods have a gap between {quoted(before)} and {quoted(after)}. Changes need "
            f"adjacent periods: fill the gap, or keep one side with `start` or `end`.{advice}",
            code="invalid_time",
        )


def _require_spending(spending: Floats, periods: Groups, goods: list[str]) -> None:
    # What is left for `rest` when the listed goods make up the total is rounding, of either sign.
    faults = np.argwhere(spending <= 1e-13 * spending.sum(axis=1, keepdims=True))
    if len(faults):
        period, good = faults[0]
        raise ModelError(
            f"Average spending on {quoted(goods[good])} is not positive in "
            f"{quoted(periods.labels[period])}, so it has no log change. Merge goods or groups."
        )
