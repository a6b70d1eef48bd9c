"""What follows from the coefficients of an ARDL(p, q) in levels.

    y_t = d_t + sum_(j=1..p) a_j y_(t-j) + sum_(j=0..q) b_j x_(t-j) + e_t

is the same fit as the error-correction form

    dy_t = d_t + (sum a - 1) y_(t-1) + (sum b) x_(t-1) + b_0 dx_t
           - sum_(j<p) (sum_(i>j) a_i) dy_(t-j) - sum_(0<j<q) (sum_(i>j) b_i) dx_(t-j) + e_t,

and the long-run effect of x is sum b/(1 - sum a) (Pesaran and Shin 1999).
"""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import signal

from services.models.core.contract.output import Columns, grid
from services.models.core.estimation.inference import Estimates, f_test
from services.models.core.numerics.arrays import Floats


class ArdlForms:
    """A fit's other forms. Each coefficient of these is a row of weights on the fit's own."""

    def __init__(self, estimates: Estimates, y: str, p: int, orders: Mapping[str, int]) -> None:
        self.estimates, self.y = estimates, y
        self._unit = dict(zip(estimates.names, np.eye(len(estimates.names)), strict=True))
        self.own = self._rows(_lag_names(y, p))
        self.forcing = {x: self._rows([x, *_lag_names(x, q)]) for x, q in orders.items()}
        self.adjustment = float(self.own.sum(axis=0) @ estimates.values - 1)

    def error_correction(self, fixed: Sequence[str], confidence: float) -> Columns:
        """The table `error_correction`."""
        level = f"lag({self.y}, 1)"
        lagged = np.vstack([self.own, *self.forcing.values()]).any(axis=0)
        terms = {
            name: row for name, row in self._unit.items() if not row @ lagged and name not in fixed
        }
        terms[level] = self.own.sum(axis=0)
        for x, rows in self.forcing.items():
            terms[f"lag({x}, 1)" if len(rows) > 1 else x] = rows.sum(axis=0)
        for j in range(1, len(self.own)):
            terms[f"lag(diff({self.y}), {j})"] = -self.own[j:].sum(axis=0)
        for x in self.forcing:
            terms |= self._differences(x)
        terms |= {name: self._unit[name] for name in fixed}
        weights = np.array(list(terms.values()))
        values = weights @ self.estimates.values - np.array([name == level for name in terms])
        return {"term": list(terms)} | self.estimates.derive(values, weights, confidence)

    def long_run(self, restricted: Sequence[str], confidence: float) -> Columns:
        """The table `long_run`, by the delta method."""
        terms = self._levels(restricted)
        if not terms:
            return {}
        weights = np.array(list(terms.values()))
        values = weights @ self.estimates.values / -self.adjustment
        jacobian = (weights + np.outer(values, self.own.sum(axis=0))) / -self.adjustment
        return {"term": list(terms)} | self.estimates.derive(values, jacobian, confidence)

    def bounds_statistics(self, restricted: Sequence[str]) -> tuple[float, float]:
        """The F that all level terms are 0, and the t of the lagged y."""
        weights = np.array([self.own.sum(axis=0), *self._levels(restricted).values()])
        gaps = weights @ self.estimates.values
        gaps[0] = self.adjustment
        f = self.estimates.restriction_wald(gaps, weights) / len(gaps)
        return f, self.adjustment / float(self.estimates.errors_of(weights[:1])[0])

    def multipliers(self, horizon: int) -> Columns:
        """The change in y after a lasting unit rise of each x: b(L)/a(L) applied to a step."""
        if not self.forcing:
            return {}
        values, step = self.estimates.values, np.ones(horizon + 1)
        paths = [signal.lfilter(b @ values, self.polynomial, step) for b in self.forcing.values()]
        keys = grid(variable=list(self.forcing), horizon=range(horizon + 1))
        return keys | {"value": np.concatenate(paths)}

    def asymmetry(self, x: str) -> list[dict[str, object]]:
        """F tests that rises and falls of x have equal effects (Shin, Yu and Greenwood-Nimmo)."""
        rises, falls = f"{x}:pos", f"{x}:neg"
        gaps = {"long_run": self.forcing[rises].sum(axis=0) - self.forcing[falls].sum(axis=0)}
        if self._differences(rises):
            sums = [np.sum(list(self._differences(z).values()), axis=0) for z in (rises, falls)]
            gaps["short_run"] = sums[0] - sums[1]
        rows: list[dict[str, object]] = []
        for name, weights in gaps.items():
            gap = np.array([weights @ self.estimates.values])
            statistic = self.estimates.restriction_wald(gap, weights[None])
            p_value = f_test(statistic, 1, self.estimates.df or 0, "").p_value
            rows.append({"variable": x, "test": name, "statistic": statistic, "p_value": p_value})
        return rows

    @property
    def polynomial(self) -> Floats:
        """1, -a_1, ..., -a_p."""
        return np.concatenate([[1.0], -self.own @ self.estimates.values])

    def _levels(self, restricted: Sequence[str]) -> dict[str, Floats]:
        sums = {x: rows.sum(axis=0) for x, rows in self.forcing.items()}
        return {name: self._unit[name] for name in restricted} | sums

    def _differences(self, x: str) -> dict[str, Floats]:
        rows = self.forcing[x]
        terms = {f"diff({x})": rows[0]} if len(rows) > 1 else {}
        for j in range(1, len(rows) - 1):
            terms[f"lag(diff({x}), {j})"] = -rows[j + 1 :].sum(axis=0)
        return terms

    def _rows(self, names: Sequence[str]) -> Floats:
        return np.array([self._unit[name] for name in names])


def _lag_names(name: str, count: int) -> list[str]:
    return [f"lag({name}, {lag})" for lag in range(1, count + 1)]
