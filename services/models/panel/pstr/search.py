"""The global minimum of a PSTR's sum of squares: a dense grid, then every promising valley.

The surface is flat in gamma and has many local minima in c, the more the sharper the transition.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.grid_search import local_minima
from services.models.core.numerics.optimize import Maximum, Problem, maximize
from services.models.panel.pstr.scan import scan
from services.models.panel.pstr.surface import Surface

GAMMA_RANGE = (0.1, 100.0)  # For a standardised q.
_SPEEDS = np.log(np.geomspace(*GAMMA_RANGE, 11))
_FINE, _COARSE = 128, 40  # Values of one threshold, and of each in a pair.
_STARTS = 6
_ROUNDS = 10
_GAIN = 1e-6  # A smaller rise in the log likelihood is the same minimum found again.


@dataclass(frozen=True)
class Search:
    """The search on one surface, for transitions of m thresholds between `lower` and `upper`."""

    surface: Surface
    m: int
    lower: float
    upper: float
    progress: Callable[[float], None]

    def add_transition(self, earlier: Floats) -> Maximum:
        """The best r + 1 transitions, given the best r (r, 1 + m).

        The new one starts from a grid, and all are refined together. Then each in turn is searched
        afresh with the others held fixed, until that gains nothing.
        """
        best = self._refine(self._starts(earlier, None))
        if self.m == 1 and not len(earlier):
            return best
        for _ in range(_ROUNDS):
            point = best.point.reshape(-1, 1 + self.m)
            others = [np.delete(point, j, axis=0) for j in range(len(point))]
            starts = [s for j, rest in enumerate(others) for s in self._starts(rest, point[j])]
            found = self._refine(starts)
            if found.value < best.value + _GAIN:
                return best
            best = found
        return replace(best, fault=f"each of {_ROUNDS} rounds still found a lower minimum")

    def _starts(self, others: Floats, current: Floats | None) -> list[Floats]:
        """Points that add to `others` a transition from the best valleys of a grid."""
        surface, fine = self.surface.given(others), self._thresholds(_FINE)
        if self.m == 1:
            return self._valleys(surface, others, [fine], _STARTS)
        starts = []
        if current is None or len(others):
            starts += self._valleys(surface, others, [self._thresholds(_COARSE)] * 2, 2 * _STARTS)
        for held in [] if current is None else current[1:]:
            starts += self._valleys(surface, others, [fine, np.array([held])], _STARTS // 2)
        return starts

    def _valleys(
        self, surface: Surface, others: Floats, axes: list[Floats], most: int
    ) -> list[Floats]:
        grid = np.stack(np.meshgrid(_SPEEDS, *axes, indexing="ij"), axis=-1)
        wanted = np.ones(grid.shape[:-1], bool)
        if len(axes) == 2 and len(axes[1]) > 1:  # The two thresholds can be exchanged.
            wanted = grid[..., 1] < grid[..., 2]
        ssr = np.full(wanted.shape, np.inf)
        ssr[wanted] = scan(surface, grid[wanted], self.progress)
        valleys = grid.reshape(ssr.size, -1)[local_minima(ssr, most)]
        return [np.append(others, valley) for valley in valleys]

    def _thresholds(self, count: int) -> Floats:
        """Values of c that lie closer where the data do, and leave no wide gap elsewhere."""
        q = self.surface.q
        inside = np.append(q[(q > self.lower) & (q < self.upper)], [self.lower, self.upper])
        places = np.unique(np.quantile(inside, np.linspace(0, 1, 4 * count)))
        shares = np.linspace(0, 1, len(places)) + (places - self.lower) / (self.upper - self.lower)
        return np.asarray(np.interp(np.linspace(0, 2, count), shares, places))

    def _refine(self, starts: list[Floats]) -> Maximum:
        """Maximize the concentrated log likelihood, -n/2 ln SSR, from each start."""
        surface, n, shape = self.surface, len(self.surface.q), (-1, 1 + self.m)
        floor = 1e-20 * surface.null.ssr  # Keeps the logarithm of an exact fit finite.

        def evaluate(point: Floats) -> tuple[float, Floats]:
            ssr, gradient = surface.evaluate(point.reshape(shape))
            ssr += floor
            return -n / 2 * np.log(ssr / surface.null.ssr), -n / 2 * gradient / ssr

        count = len(starts[0]) // (1 + self.m)
        lower = np.tile([_SPEEDS[0], *[self.lower] * self.m], count)
        upper = np.tile([_SPEEDS[-1], *[self.upper] * self.m], count)
        problem = Problem(evaluate, lower, upper, lambda p: n * surface.curvature(p.reshape(shape)))
        return maximize(problem, starts)
