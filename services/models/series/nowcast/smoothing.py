"""What the factor model expects of every cell, given the figures that are known.

That expectation is linear in the figures. So the weight of one figure in a nowcast is the nowcast
from data in which that figure is 1 and all the others are 0 (Banbura and Modugno 2014).
"""

from typing import Any

import numpy as np
from scipy import linalg

from services.models.core.estimation.responses import companion
from services.models.core.numerics.arrays import Floats
from services.models.series.nowcast.parameters import FactorParameters

_QUARTER = np.array([1.0, 2, 3, 2, 1])

Cell = tuple[int, int]
"""A month's row and a series' column."""


class FactorSystem:
    """The model in state-space form. The state holds the factors' lags, and then each error's."""

    def __init__(self, parameters: FactorParameters, n_monthly: int) -> None:
        (n, r), p = parameters.loadings.shape, len(parameters.lags)
        depth = max(p, len(_QUARTER) if n > n_monthly else 1)
        weights = [np.ones(1)] * n_monthly + [_QUARTER] * (n - n_monthly)
        blocks = [companion(np.concatenate([parameters.lags, np.zeros((depth - p, r, r))]))]
        shocks = [np.eye(r * depth, r)]
        common = np.zeros((n, r * depth))
        for i, weight in enumerate(weights):
            common[i, : r * len(weight)] = np.kron(weight, parameters.loadings[i])
            blocks.append(np.eye(len(weight), k=-1))
            blocks[-1][0, 0] = parameters.error_ar[i]
            shocks.append(np.eye(len(weight), 1) * np.sqrt(parameters.error_variance[i]))
        self.design = np.hstack([common, linalg.block_diag(*weights)])
        self.transition, self.selection = linalg.block_diag(*blocks), linalg.block_diag(*shocks)
        pairs = zip(blocks, shocks, strict=True)
        self.stationary = linalg.block_diag(
            *(linalg.solve_discrete_lyapunov(block, shock @ shock.T) for block, shock in pairs)
        )

    def smooth(self, values: Floats, initial: Floats | None = None) -> Any:
        """The results of statsmodels' smoother, from a state of mean 0 and that covariance."""
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        size, n_shocks = self.selection.shape
        smoother = KalmanSmoother(len(self.design), size, n_shocks, tolerance=0)
        smoother.bind(np.array(values, order="C"))
        smoother["design"], smoother["transition"] = self.design, self.transition
        smoother["selection"], smoother["state_cov"] = self.selection, np.eye(n_shocks)
        smoother.initialize_known(np.zeros(size), self.stationary if initial is None else initial)
        return smoother.smooth()


class Expectations:
    """The smoothed model on one matrix of standardized figures (months, N)."""

    def __init__(self, system: FactorSystem, values: Floats) -> None:
        self._system, self._values = system, values
        self._results = system.smooth(values)
        self.states: Floats = self._results.smoothed_state.T
        self.cells: Floats = self.states @ system.design.T
        self.log_likelihood = float(self._results.llf_obs.sum())

    def effect(self, figure: Cell, on: list[Cell]) -> Floats:
        """How the expectations of some cells move with one figure, once that figure is known."""
        first = min(row for row, _ in [figure, *on])
        unit = 0 * self._values[first:]  # Earlier months enter through the state's covariance.
        unit[figure[0] - first, figure[1]] = 1
        results = self._system.smooth(unit, self._results.predicted_state_cov[:, :, first])
        moved = results.smoothed_state.T @ self._system.design.T
        return np.array([moved[row - first, column] for row, column in on])

    def covariance(self, cells: list[Cell]) -> Floats:
        """Of the errors in unknown cells: each one's effect on the others times its variance."""
        columns = []
        for row, column in cells:
            weights = self._system.design[column]
            variance = weights @ self._results.smoothed_state_cov[:, :, row] @ weights
            columns.append(variance * self.effect((row, column), cells))
        matrix = np.array(columns)
        return np.asarray((matrix + matrix.T) / 2)
