"""The rows on which an almost ideal demand system is fitted."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from services.models.core.contract.output import Columns
from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.quantiles import weighted_median
from services.models.demand import budgets
from services.models.demand.aids.spec import AidsSpec
from services.models.demand.groupings import Part, read_parts


@dataclass(frozen=True)
class Households:
    """N budgets over n goods."""

    prices: Floats  # (N, n)
    shares: Floats  # (N, n)
    budget: Floats  # (N,)
    shifters: Floats  # (N, k)
    shifter_names: list[str]
    selection: Floats  # (N, any): what explains only the choice to buy
    selection_names: list[str]
    weights: Floats  # (N,), with mean 1
    clusters: Groups | None
    periods: Integers | None

    def __len__(self) -> int:
        return len(self.budget)

    def take(self, rows: Integers | slice) -> "Households":
        """Some rows, as if they were the whole data."""
        if isinstance(rows, slice):
            return self
        return Households(
            self.prices[rows],
            self.shares[rows],
            self.budget[rows],
            self.shifters[rows],
            self.shifter_names,
            self.selection[rows],
            self.selection_names,
            self.weights[rows] / self.weights[rows].mean(),
            None if self.clusters is None else self.clusters.take(rows),
            None if self.periods is None else self.periods[rows],
        )

    def mean(self, values: Floats) -> Floats:
        """The weighted mean of a vector, or of each column."""
        return np.asarray(self.weights @ values / len(self))

    @cached_property
    def mean_shares(self) -> Floats:
        """Each good's mean share."""
        return self.mean(self.shares)

    @cached_property
    def variation(self) -> Floats:
        """Each share's weighted sum of squares round its mean."""
        pairs = zip(self.shares.T, self.mean_shares, strict=True)
        return np.array([self.weights @ (share - mean) ** 2 for share, mean in pairs])

    def describe_shares(self) -> Columns:
        """The columns of the table `shares`."""
        return {
            "mean": self.mean_shares,
            "median": [weighted_median(share, self.weights) for share in self.shares.T],
            "min": self.shares.min(axis=0),
            "max": self.shares.max(axis=0),
            "std_dev": np.sqrt(self.variation / (len(self) - 1)),
            "zero_share": [self.mean(share == 0).item() for share in self.shares.T],
        }


def read_households(sample: Sample, spec: AidsSpec) -> tuple[Households, list[Part]]:
    """The usable rows, and their groups."""
    budgets.keep_usable(sample, spec, [*spec.x, *spec.selection])
    bought = {good.name: sample.rows.values(good.purchase) > 0 for good in spec.goods}
    if spec.energy_good and spec.non_buyers == "drop":
        sample.drop(~bought[spec.energy_good], "without a purchase", spec.energy_good)
    if not spec.total:
        sample.drop(~np.any(list(bought.values()), axis=0), "without any spending")
    sample.report()
    spending, weights = budgets.read_spending(sample, spec), budgets.read_weights(sample, spec)
    budget, shifters = spending.sum(axis=1), sample.expand(spec.x)
    selection = sample.expand(spec.selection)
    households = Households(
        prices=budgets.read_prices(sample, spec),
        shares=np.divide(spending, budget[:, None], out=spending),
        budget=budget,
        shifters=sample.matrix(shifters.values()),
        shifter_names=list(shifters),
        selection=sample.matrix(selection.values()),
        selection_names=list(selection),
        weights=weights / weights.mean(),
        clusters=sample.groups(spec.cluster) if spec.cluster else None,
        periods=sample.rows.periods.codes[sample.used] if spec.time else None,
    )
    return households, read_parts(sample, spec, weights)
