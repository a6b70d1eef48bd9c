"""Pedroni's (1999) seven tests, on the residuals of each entity's own regression."""

import numpy as np

from services.models.core.estimation.unit_root import adf, long_run_variance
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.published import constants
from services.models.panel.series import regress_each


def entity_residuals(levels: Floats, deterministic: str) -> tuple[Floats, Floats, Mask]:
    """The residuals in levels and in differences of [x, y] (N, T, k + 1), and who has any."""
    n, length, _ = levels.shape
    terms = np.vander(np.arange(length), 1 + (deterministic == "trend"), increasing=True)
    columns = np.dstack([np.broadcast_to(terms, (n, *terms.shape)), levels])
    _, residuals, independent = regress_each(columns)
    changes = regress_each(np.diff(columns[..., 1:], axis=1))[1]
    return residuals, changes, np.asarray(independent.all(axis=1))


def pedroni(residuals: Floats, changes: Floats, lags: int, bandwidth: int) -> dict[str, float]:
    """The statistics of his table 1, before they are standardised."""
    n, m = changes.shape
    w = 1 / long_run_variance(changes, bandwidth)
    a, b, u = _moments(residuals, 0)
    o = long_run_variance(u, bandwidth)
    b -= m * (o - np.mean(u**2, axis=1)) / 2
    a_star, b_star, u_star = _moments(residuals, lags)
    s_star = np.mean(u_star**2, axis=1)
    return {
        "panel_v": m**2 * n**1.5 / (w @ a),
        "panel_rho": m * np.sqrt(n) * (w @ b) / (w @ a),
        "panel_pp": (w @ b) / np.sqrt(np.mean(w * o) * (w @ a)),
        "panel_adf": (w @ b_star) / np.sqrt(np.mean(w * s_star) * (w @ a_star)),
        "group_rho": m * np.sum(b / a) / np.sqrt(n),
        "group_pp": np.sum(b / np.sqrt(o * a)) / np.sqrt(n),
        "group_adf": np.sum(b_star / np.sqrt(s_star * a_star)) / np.sqrt(n),
    }


def standardize(
    values: dict[str, float], n_entities: int, n_regressors: int, deterministic: str
) -> dict[str, float]:
    """(value - mean sqrt(N))/sqrt(variance), with the moments of his table 2."""
    table = constants("pedroni_moments", deterministic)
    moments = table[table.regressors == n_regressors].set_index("statistic")
    scores = {}
    for name, value in values.items():
        row = moments.loc[name.replace("_pp", "_t").replace("_adf", "_t")]
        scores[f"pedroni_{name}"] = (value - row["mean"] * n_entities**0.5) / row.variance**0.5
    return scores


def _moments(residuals: Floats, lags: int) -> tuple[Floats, Floats, Floats]:
    """The sums of e_(t-1)^2 and e_(t-1) de, both freed of lags of de, and what is left of de."""
    fit = adf(residuals, "none", lags)
    squares = np.sum(fit.level**2, axis=1)
    return squares, fit.statistic * fit.std_error * squares, fit.residuals
