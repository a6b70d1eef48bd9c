"""Panel VAR bands and the PSTR search.

No Python package has either, so each baseline is a plain NumPy loop, written in this module, that
must give the same answer. Baravard's time is for its whole result, with every test and table.

- The VAR has three variables, one lag, 500 entities by 20 periods, and 1,000 draws of entities. For
  each of the same draws the baseline picks the entities' levels, transforms them, builds
  instruments and refits, with whole-array operations. The bands must agree.
- The PSTR has 560 entities by 14 periods, four switching regressors and period dummies. At each
  point of a grid of the same size the baseline forms z g, demeans it and calls `lstsq` beside the
  regressors, which it demeans only once. It then refines its best point by L-BFGS-B. The minima
  must agree.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy import optimize, special

from benchmarks.harness import Line, faster, job, measure
from services.models.core.numerics.arrays import Floats

INDEX = {"entity": "id", "time": "t"}
DRAWS, HORIZON = 1_000, 10

Refit = Callable[[Floats], tuple[Floats, Floats]]


def lines() -> Iterator[Line]:
    """The report."""
    yield var_bands("gmm", gmm)
    yield var_bands("fixed", within)
    yield pstr_search()


def long_table(cube: Floats, names: list[str]) -> pd.DataFrame:
    """An array (N, T, variables) as a long table."""
    entity, period = np.indices(cube.shape[:2]).reshape(2, -1)
    return pd.DataFrame(cube.reshape(len(entity), -1), columns=names).assign(id=entity, t=period)


def var_levels(n_entities: int, n_periods: int) -> Floats:
    """Three variables (N, T, 3) of a stable VAR with entity effects."""
    rng, matrix = np.random.default_rng(0), np.array([[0.5, 0.2, 0], [0, 0.4, 0.1], [0.1, 0, 0.3]])
    y = rng.normal(size=(n_periods + 20, n_entities, 3)) + rng.normal(0, 0.5, (n_entities, 3))
    for t in range(1, len(y)):
        y[t] += y[t - 1] @ matrix.T
    return y[20:].swapaxes(0, 1).copy()


def var_bands(method: str, refit: Refit) -> Line:
    """Bands from resampled entities."""
    levels = var_levels(500, 20)
    spec = INDEX | {"variables": list("abc"), "method": method, "bootstrap": DRAWS}
    fit = job("panel.var", spec, main=long_table(levels, list("abc")))

    def ours() -> Floats:
        return np.array([[row["lower"], row["upper"]] for row in fit().rows("irf")]).T

    def loop() -> Floats:
        rng, paths = np.random.default_rng(0), []
        for _ in range(DRAWS):
            matrix, sigma = refit(levels[rng.integers(len(levels), size=len(levels))])
            path = [np.linalg.cholesky(sigma)]
            for _ in range(HORIZON):
                path.append(matrix @ path[-1])
            paths.append(np.transpose(path).ravel())
        return np.quantile(paths, [0.025, 0.975], axis=0)

    task = f"Panel VAR bands, `{method}`"
    return faster(task, measure(ours, 5), {"NumPy loop": measure(loop, 1)}, 10)


def demeaned(cube: Floats) -> Floats:
    """An array (N, T, k) less its entity means, as (NT, k)."""
    return (cube - cube.mean(axis=1, keepdims=True)).reshape(-1, cube.shape[2])


def within(levels: Floats) -> tuple[Floats, Floats]:
    """A and S by least squares with entity effects."""
    x, y = demeaned(levels[:, :-1]), demeaned(levels[:, 1:])
    slopes = np.linalg.lstsq(x, y)[0]
    residuals = y - x @ slopes
    return slopes.T, residuals.T @ residuals / (len(x) - len(levels) - 3)


def gmm(levels: Floats) -> tuple[Floats, Floats]:
    """A and S by two steps on orthogonal deviations, with three collapsed lags as instruments."""
    n, rows = len(levels), levels.shape[1] - 2
    later = np.arange(rows, 0, -1)[:, None]
    forward = np.eye(rows, rows + 1) - (1 - np.tri(rows, rows + 1)) / later
    forward *= np.sqrt(later / (later + 1))
    x, y, z = forward @ levels[:, :-1], forward @ levels[:, 1:], np.zeros((n, rows, 9))
    for lag in range(3):
        z[:, lag:, 3 * lag : 3 * lag + 3] = levels[:, : rows - lag]
    zx, zy, zz = (z.reshape(-1, 9).T @ v.reshape(n * rows, -1) for v in (x, y, z))
    weighted = np.linalg.solve(zz, zx).T
    first = np.linalg.solve(weighted @ zx, weighted @ zy)
    moments, stacked = ((y - x @ first).mT @ z).reshape(n, -1), np.kron(np.eye(3), zx)
    weighted = np.linalg.solve(moments.T @ moments, stacked).T
    matrix = np.linalg.solve(weighted @ stacked, weighted @ zy.T.ravel()).reshape(3, 3)
    residuals = demeaned(levels[:, 1:] - levels[:, :-1] @ matrix.T)
    return matrix, residuals.T @ residuals / (len(residuals) - n)


def switching_panel(n_entities: int, n_periods: int = 14) -> Floats:
    """The outcome and four regressors (N, T, 5), of which the first moves the slopes."""
    rng = np.random.default_rng(0)
    cube = rng.normal(size=(n_entities, n_periods, 5))
    x, g = cube[..., 1:], special.expit(3 * (cube[..., 1] - 0.4))
    cube[..., 0] += x.sum(axis=2) + g * (x @ [1, -1, 0.5, 0]) + rng.normal(size=(n_entities, 1))
    return cube


def pstr_search() -> Line:
    """One transition with one threshold."""
    cube = switching_panel(560)
    spec = INDEX | {"y": "y", "x": list("qabc"), "transition": "q", "time_effects": True}
    fit = job("panel.pstr", spec, main=long_table(cube, list("yqabc")))

    def loop() -> float:
        y, z, q = demeaned(cube[..., :1]), cube[..., 1:], cube[..., 1:2]
        x = demeaned(np.dstack([z, np.broadcast_to(np.eye(14)[:, 1:], (560, 14, 13))]))

        def ssr(point: Floats) -> float:
            g = special.expit(np.exp(point[0]) * (q - point[1]))
            return float(np.linalg.lstsq(np.hstack([x, demeaned(z * g)]), y)[1][0])

        bounds = [np.log([0.1, 100]) - np.log(q.std(ddof=1)), np.quantile(q, [0.05, 0.95])]
        grid = [(s, c) for s in np.linspace(*bounds[0], 11) for c in np.linspace(*bounds[1], 128)]
        return optimize.minimize(ssr, min(grid, key=ssr), method="L-BFGS-B", bounds=bounds).fun

    ours = measure(lambda: fit().summary["ssr"], 5)
    return faster("PSTR search, 560 by 14", ours, {"NumPy loop": measure(loop, 1)}, 10)
