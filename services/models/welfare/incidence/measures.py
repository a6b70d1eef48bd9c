"""A scenario's statistics in each group, as functions of the weights."""

from collections.abc import Iterator, Sequence

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.design import Domain
from services.models.welfare.distribution import Distribution
from services.models.welfare.incidence.burdens import Burden, Households
from services.models.welfare.statistics import UNDEFINED, Statistic, ratio

EFFECTS = (
    "first_order_loss",
    "loss",
    "transfer",
    "net_gain",
    "loss_share",
    "net_gain_share",
    "losers",
)
MEASURES = ("mean", "headcount", "gap", "severity", "gini")

_ROUNDING = 1e-12  # Of spending. A household that is repaid exactly is no loser.


class Comparison:
    """One group before the change and after each scenario. Its rows are in rising order of y."""

    def __init__(
        self, rows: Integers, households: Households, line: Floats, burdens: Sequence[Burden]
    ) -> None:
        self._rows, self._line = rows, line[rows]
        size, needs, spending = (
            x[rows] for x in (households.size, households.needs, households.spending)
        )
        self._spending, self._before = spending / size, spending / needs
        self._scenarios = []
        for burden in burdens:
            amounts = np.array(
                [burden.first_order_loss[rows], burden.loss[rows], burden.transfer[rows]]
            )
            after = (spending + (amounts[2] - amounts[1])) / needs
            self._scenarios.append((amounts / size, after, np.argsort(after)))

    def statistics(self, weights: Floats) -> dict[tuple[int, str], Statistic]:
        """The effects, and the changes in the measures, by the scenario's number and their names.

        A change's linearized values are those after less those before, so its error is paired.
        """
        w = weights[self._rows]
        found: dict[tuple[int, str], Statistic] = {}
        before = self._measures(self._before, np.arange(len(w)), w)
        for number, (amounts, y, order) in enumerate(self._scenarios):
            after = self._measures(y, order, w)
            changes = {name: _difference(after[name], before[name]) for name in MEASURES}
            found |= {
                (number, name): x for name, x in (self._effects(amounts, w) | changes).items()
            }
        return found

    def before(self, weights: Floats) -> dict[str, float]:
        """The measures before the change."""
        found = self._measures(self._before, np.arange(len(self._rows)), weights[self._rows])
        return {name: statistic.value for name, statistic in found.items()}

    def _effects(self, amounts: Floats, w: Floats) -> dict[str, Statistic]:
        first_order, loss, transfer = amounts
        gain = transfer - loss
        return {
            "first_order_loss": ratio(first_order, 1, w),
            "loss": ratio(loss, 1, w),
            "transfer": ratio(transfer, 1, w),
            "net_gain": ratio(gain, 1, w),
            "loss_share": ratio(loss, self._spending, w),
            "net_gain_share": ratio(gain, self._spending, w),
            "losers": ratio(gain < -_ROUNDING * np.abs(self._spending), 1, w),
        }

    def _measures(self, y: Floats, order: Integers, w: Floats) -> dict[str, Statistic]:
        shortfall = np.maximum(1 - y / self._line, 0)
        return {
            "mean": ratio(y, 1, w),
            "headcount": ratio(y < self._line, 1, w),
            "gap": ratio(shortfall, 1, w),
            "severity": ratio(shortfall**2, 1, w),
            "gini": _gini(y, order, w),
        }


def compare(
    groups: dict[Domain, Comparison], weights: Floats
) -> Iterator[tuple[Domain, dict[tuple[int, str], Statistic]]]:
    """The statistics of every group."""
    return ((domain, group.statistics(weights)) for domain, group in groups.items())


def _gini(y: Floats, order: Integers, w: Floats) -> Statistic:
    """With its derivative in the rows' own order, and not in that which sorts y."""
    gini = Distribution(y[order], w[order]).gini()
    if (in_order := gini.derivative) is None:
        return UNDEFINED

    def derivative() -> Floats:
        values = np.empty(len(y))
        values[order] = in_order()
        return values

    return Statistic(gini.value, derivative)


def _difference(after: Statistic, before: Statistic) -> Statistic:
    later, earlier = after.derivative, before.derivative
    if later is None or earlier is None:
        return UNDEFINED
    return Statistic(after.value - before.value, lambda: later() - earlier())
