"""The group-time effects of Callaway and Sant'Anna (2021), and their means.

    ATT(g, t) = E[y_t - y_(g-1) | cohort g] - E[y_t - y_(g-1) | controls]

An estimate's variance is the sum of squares of the entities' influences on it. Within a cohort
these are linear in the entity's series, so a cohort is replaced by at most T + 1 rows with the same
cross-products, and the work does not grow with the entities.
"""

from dataclasses import dataclass

import numpy as np

from services.models.core.estimation.linear import triangular_factor
from services.models.core.numerics.arrays import Floats, Integers, Mask

Influenced = tuple[float, Floats]
"""An estimate, and each reduced row's influence on it."""


@dataclass(frozen=True)
class Cohorts:
    """A balanced panel, reduced to each cohort's mean series and the spread about it."""

    series: Floats  # (rows, T)
    ones: Floats
    """What a column of ones is reduced to: sqrt(n_g) in the row of a mean, else 0."""
    cohort: Floats
    """Each row's first treated column; infinite for the never treated."""

    @classmethod
    def of(cls, y: Floats, first: Floats) -> "Cohorts":
        """From the series (N, T), and each entity's first treated column."""
        y, series, ones, cohort = y - y[:, :1], [], [], []
        for start in np.unique(first):
            own = y[first == start]
            spread = triangular_factor(own - own.mean(axis=0))
            series += [np.sqrt(len(own)) * own.mean(axis=0), *spread]
            ones += [np.sqrt(len(own)), *np.zeros(len(spread))]
            cohort += [start] * (len(spread) + 1)
        return cls(np.array(series), np.array(ones), np.array(cohort))

    def size(self, chosen: Mask) -> int:
        """The entities behind some rows."""
        return round(float(np.sum(self.ones[chosen] ** 2)))

    def mean(self, values: Floats, chosen: Mask) -> Influenced:
        """The mean over the entities of some cohorts."""
        count = self.size(chosen)
        mean = float(self.ones[chosen] @ values[chosen]) / count
        return mean, chosen * (values - self.ones * mean) / count


@dataclass(frozen=True)
class Cells:
    """The ATT(g, t) that have controls, g and t being columns of the panel."""

    panel: Cohorts
    cohort: Integers
    time: Integers
    values: Floats
    influences: Floats  # (cells, rows)
    fewest_controls: int

    @classmethod
    def of(cls, panel: Cohorts, *, not_yet_treated: bool) -> "Cells | None":
        """None if no treated period has a control."""
        found, counts = [], []
        for g in np.unique(panel.cohort[np.isfinite(panel.cohort)]).astype(int):
            for t in range(panel.series.shape[1]):
                later = (panel.cohort > max(t, g - 1)) & (panel.cohort != g)
                controls = later if not_yet_treated else np.isinf(panel.cohort)
                if t == g - 1 or not controls.any():
                    continue
                change = panel.series[:, t] - panel.series[:, g - 1]
                own, other = panel.mean(change, panel.cohort == g), panel.mean(change, controls)
                found.append((g, t, own[0] - other[0], own[1] - other[1]))
                counts.append(panel.size(controls))
        if not any(t >= g for g, t, _, _ in found):
            return None
        cohort, time, values, influences = map(np.array, zip(*found, strict=True))
        return cls(panel, cohort, time, values, influences, min(counts))

    def plain_mean(self, chosen: Mask) -> Influenced:
        """The unweighted mean of some cells."""
        return float(self.values[chosen].mean()), self.influences[chosen].mean(axis=0)

    def mean_by_size(self, chosen: Mask) -> Influenced:
        """The mean of some cells, each weighted by the size of its cohort."""
        return by_size(
            self.panel, self.cohort[chosen], self.values[chosen], self.influences[chosen]
        )


def by_size(panel: Cohorts, cohorts: Integers, values: Floats, influences: Floats) -> Influenced:
    """A mean weighted by the cohorts' sizes, which are estimates too and add their influence."""
    members = (cohorts[:, None] == panel.cohort) * panel.ones
    sizes = members @ panel.ones
    mean = float(sizes @ values / sizes.sum())
    return mean, (sizes @ influences + (values - mean) @ members) / sizes.sum()
