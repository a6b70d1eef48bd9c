"""Direct, indirect and total impacts (LeSage and Pace 2009), in the short and the long run.

The impacts of a term are S = (I - rho W)^-1 (beta I + theta D). In the long run rho becomes
(rho + eta)/(1 - tau), and S is divided by 1 - tau. Direct is tr S/N, and total 1'S1/N.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.interpolate import BarycentricInterpolator

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.core.estimation.inference import Estimates, inference
from services.models.core.estimation.linear import column_norms
from services.models.core.estimation.resampling import percentile_band, resample, std_errors
from services.models.core.numerics.arrays import Floats, Mask
from services.models.spatial.regression.dynamics import spectral_radius
from services.models.spatial.weights import Weights

_NODES = 40
_BATCH = 100_000  # Draws that share one set of nodes.
_STEP = 1e-4  # Of a standard error, for the delta method.


@dataclass(frozen=True)
class Impacts:
    """The impacts of some terms as functions of the parameters."""

    terms: list[str]
    lag: Weights | None
    durbin: Weights | None
    is_dynamic: bool

    def table(
        self, estimates: Estimates, draws: int, confidence: float, context: Context
    ) -> Columns:
        """The table `impacts`, at the point estimates."""
        runs = ["short", "long"][: 1 + self.is_dynamic]
        keys = grid(term=self.terms, run=runs, part=["direct", "indirect", "total"])
        value = self._at(estimates, estimates.values[None])[0]
        factor = np.nan_to_num(estimates.factor)
        jacobian = self._jacobian(estimates, column_norms(factor.T))
        # An impact has no error if it depends on a parameter that has none.
        lacks_error = ~np.isfinite(value) | jacobian[:, np.isnan(estimates.factor[:, 0])].any(
            axis=1
        )
        if not draws:
            errors = np.where(lacks_error, np.nan, column_norms((jacobian @ factor).T))
            return keys | inference(value, errors, confidence, estimates.df)
        context.require("max_cells", draws * (len(value) + len(factor)), "draws of impacts")

        def draw(size: int, rng: np.random.Generator) -> Floats:
            shocks = rng.standard_normal((size, factor.shape[1]))
            return self._at(estimates, estimates.values + shocks @ factor.T)

        drawn = resample(draws, draw, context, batch=_BATCH, partial=True)
        if lost := int(np.isnan(drawn[:, np.isfinite(value)]).any(axis=1).sum()):
            detail = Message(
                "{lost} of {count} draws put rho out of range or were unstable. They are left out "
                "of the impacts that they leave undefined.",
                lost=lost,
                count=draws,
            )
            context.warn("draws_dropped", detail)
        drawn[:, lacks_error] = np.nan
        lower, upper = percentile_band(drawn, confidence, fewest=2)
        table = inference(value, std_errors(drawn), confidence, estimates.df)
        return keys | table | {"ci_lower": lower, "ci_upper": upper}

    def _jacobian(self, estimates: Estimates, errors: Floats) -> Floats:
        steps = np.diag(_STEP * np.where(errors > 0, errors, 1))
        ahead, behind = np.split(
            self._at(estimates, estimates.values + np.vstack([steps, -steps])), 2
        )
        return np.asarray((ahead - behind).T / (2 * np.diag(steps)))

    def _at(self, estimates: Estimates, values: Floats) -> Floats:
        """The impacts, in the order of the table's rows, at each of m points (m, parameters)."""
        points, zero = dict(zip(estimates.names, values.T, strict=True)), np.zeros(len(values))
        rho = points["rho"] if self.lag else zero
        admissible = self._admissible(rho)
        multipliers = [self._multipliers(rho, admissible)]
        if self.lag and self.is_dynamic:
            remainder = 1 - points.get("tau", zero)
            stable = admissible & (spectral_radius(points, self.lag) < 1)
            long_rho = (rho + points.get("eta", zero)) / remainder
            multipliers.append(self._multipliers(long_rho, stable) / remainder[:, None, None])
        slopes = [[points.get(name, zero) for name in (t, f"W({t})")] for t in self.terms]
        direct, total = np.einsum("tcm,rmpc->pmtr", np.array(slopes), np.array(multipliers))
        return np.stack([direct, total - direct, total], axis=-1).reshape(len(values), -1)

    def _admissible(self, rho: Floats) -> Mask:
        if self.lag is None:
            return np.ones(len(rho), bool)
        return (self.lag.spectrum.lower < rho) & (rho < self.lag.spectrum.upper)

    def _multipliers(self, rho: Floats, wanted: Mask) -> Floats:
        """For each rho, what multiplies (beta, theta) in the direct and the total impact."""
        wanted = wanted & self._admissible(rho)
        distinct, position = np.unique(rho[wanted], return_inverse=True)
        found = np.full((len(rho), 2, 2), np.nan)
        if self.lag and len(distinct) > _NODES:
            found[wanted] = self._interpolated(rho[wanted], self.lag)
        elif len(distinct):
            found[wanted] = np.array([self._exact(value) for value in distinct])[position]
        return found

    def _interpolated(self, rho: Floats, lag: Weights) -> Floats:
        """Many draws share a few solves, through Chebyshev nodes on a scale that has no poles."""
        lower, width = lag.spectrum.lower, lag.spectrum.upper - lag.spectrum.lower
        scaled = special.logit((rho - lower) / width)
        nodes = scaled.min() + np.ptp(scaled) * np.sin(np.linspace(0, np.pi / 2, _NODES)) ** 2
        exact = [self._exact(value) for value in lower + width * special.expit(nodes)]
        return np.asarray(BarycentricInterpolator(nodes, exact, rng=0)(scaled), float)

    def _exact(self, rho: float) -> Floats:
        """[[tr A^-1, tr A^-1 D], [1'A^-1 1, 1'A^-1 D 1]]/N, with A = I - rho W."""
        lag, durbin = self.lag, self.durbin
        if lag is None:
            return np.array(
                [[1, 0], [1, durbin.sparse.sum() / len(durbin) if durbin else 0]], float
            )
        ones, trace = np.ones(len(lag)), lag.spectrum.trace(rho)
        totals = lag.solve(rho, np.column_stack([ones, (durbin or lag).lag(ones)])).sum(axis=0)
        crossed = trace
        if durbin and durbin is not lag:
            crossed = float(np.trace(lag.solve(rho, durbin.sparse.toarray())))
        return np.array([[1 + rho * trace / len(lag), crossed / len(lag)], totals / len(lag)])
