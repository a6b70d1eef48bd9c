"""The dynamics of y_t = A_1 y_(t-1) + ... + A_p y_(t-p) + P e_t, and their tables.

`lags` is (p, K, K) with a row for each equation, and responses are (horizon, response, shock).
The mathematics takes any further axes in front, such as one of draws. See Lütkepohl (2005), ch. 2.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from services.models.core.contract.output import Columns, grid
from services.models.core.estimation.resampling import percentile_band
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel

Names = Sequence[str]


def companion(lags: Floats) -> Floats:
    """The (Kp, Kp) matrix of the same system with one lag."""
    *batch, p, k, _ = lags.shape
    matrix = np.broadcast_to(np.eye(k * p, k=-k), (*batch, k * p, k * p)).copy()
    matrix[..., :k, :] = lags.swapaxes(-3, -2).reshape(*batch, k, k * p)
    return matrix


def roots(lags: Floats) -> NDArray[np.complex128]:
    """The eigenvalues of one system's companion matrix, by falling modulus."""
    values = np.linalg.eigvals(companion(lags)).astype(complex)
    return values[np.lexsort((-values.imag, -abs(values).round(12)))]


def impact_matrix(covariance: Floats, identification: str) -> Floats:
    """P: the lower factor of S for `cholesky`, or columns S_j/sqrt(S_jj) for `generalized`.

    The second is that of Pesaran and Shin (1998), and does not depend on the order of variables.
    """
    if identification == "generalized":
        return np.asarray(covariance / np.sqrt(np.einsum("...ii->...i", covariance))[..., None, :])
    return np.asarray(np.linalg.cholesky(covariance), float)


def moving_average(lags: Floats, horizon: int, impact: Floats | None = None) -> Floats:
    """Phi_h P for h = 0..horizon, where Phi_0 = I and Phi_h = sum of A_j Phi_(h-j)."""
    *batch, p, k, _ = lags.shape
    first = np.eye(k) if impact is None else impact
    shocks = first.shape[-1]
    first = np.broadcast_to(first, (*batch, k, shocks)).reshape(-1, k, shocks)
    paths = np.zeros((horizon + 1, k, shocks, len(first)))
    paths[0] = np.moveaxis(first, 0, -1)
    _respond(paths, np.moveaxis(lags.reshape(-1, p, k, k), 0, -1).copy())
    return np.moveaxis(paths, -1, 0).reshape(*batch, horizon + 1, k, shocks)


def error_variances(lags: Floats, covariance: Floats, steps: int) -> Floats:
    """The variance of each variable's forecast error, 1..steps ahead (steps, K)."""
    phi = moving_average(lags, steps)[..., :steps, :, :]
    return np.asarray((phi @ covariance[..., None, :, :] * phi).sum(axis=-1).cumsum(axis=-2))


def variance_shares(responses: Floats, variances: Floats | None = None) -> Floats:
    """Each shock's share of the forecast error variance at horizons 1..H, from responses 0..H.

    The shares sum to 1, unless they are divided by given `variances` (H, K).
    """
    parts = np.cumsum(responses[..., :-1, :, :] ** 2, axis=-3)
    return np.asarray(parts / (parts.sum(axis=-1) if variances is None else variances)[..., None])


def irf_table(
    responses: Floats, names: Names, bands: Floats | None = None, shocks: Names | None = None
) -> Columns:
    """The table `irf`. Shocks bear the variables' names unless they have their own."""
    table = grid(shock=shocks or names, response=names, horizon=range(len(responses)))
    table["value"] = responses.T.ravel()
    if bands is not None:
        table["lower"], table["upper"] = (edge.T.ravel() for edge in bands)
    return table


def irf_tables(
    responses: Floats, names: Names, draws: Floats | None, confidence: float
) -> dict[str, Columns]:
    """`irf` and `cumulative_irf`. To save memory the draws are summed in place, and so are lost."""
    bands = cumulative = None
    if draws is not None and len(draws):
        bands = percentile_band(draws, confidence)
        for h in range(1, len(responses)):
            draws[:, h] += draws[:, h - 1]
        cumulative = percentile_band(draws, confidence)
    return {
        "irf": irf_table(responses, names, bands),
        "cumulative_irf": irf_table(responses.cumsum(axis=0), names, cumulative),
    }


def fevd_table(
    responses: Floats, names: Names, variances: Floats | None = None, shocks: Names | None = None
) -> Columns:
    """The table `fevd`, from responses to shocks of one standard deviation.

    With the forecast error `variances` it has `unscaled_share` too.
    """
    table = grid(response=names, shock=shocks or names, horizon=range(1, len(responses)))
    table["share"] = np.moveaxis(variance_shares(responses), 0, -1).ravel()
    if variances is not None:
        table["unscaled_share"] = np.moveaxis(variance_shares(responses, variances), 0, -1).ravel()
    return table


def durations(responses: Floats, thresholds: Floats) -> list[int | None]:
    """For each shock and response, the first horizon from which the size stays below a threshold.

    None if it never does. A response that is 0 throughout has the duration 0.
    """
    loud = (abs(responses) >= thresholds) & (responses != 0)
    ends = (loud * np.arange(1, len(responses) + 1)[:, None, None]).max(axis=0)
    return [int(end) if end < len(responses) else None for end in ends.T.ravel()]


def response_summary(responses: Floats, names: Names, fade_threshold: float) -> Columns:
    """The table `response_summary`."""
    sizes = abs(responses)
    when = sizes.argmax(axis=0)
    return grid(shock=names, response=names) | {
        "peak": np.take_along_axis(responses, when[None], axis=0).T.ravel(),
        "peak_horizon": when.T.ravel(),
        "cumulative_size": sizes.sum(axis=0).T.ravel(),
        "duration": durations(responses, fade_threshold * sizes.max(axis=0)),
    }


def roots_table(values: NDArray[np.complex128]) -> Columns:
    """The table `roots`."""
    number = np.arange(1, len(values) + 1)
    return {"root": number, "modulus": abs(values), "real": values.real, "imaginary": values.imag}


def covariance_table(covariance: Floats, names: Names) -> Columns:
    """The table `residual_covariance`."""
    scale = np.sqrt(np.diag(covariance))
    return grid(equation=names, other=names) | {
        "covariance": covariance.ravel(),
        "correlation": (covariance / np.outer(scale, scale)).ravel(),
    }


@kernel("void(f8[:, :, :, ::1], f8[:, :, :, ::1])")
def _respond(paths: Floats, lags: Floats) -> None:
    """Complete responses (H + 1, K, shocks, B) from their impacts and the lags (p, K, K, B).

    With the draws along the last axis, each step is one long loop and not many tiny products.
    """
    length, k, shocks, width = paths.shape
    for h in range(1, length):
        for lag in range(min(len(lags), h)):
            for i, j, shock in np.ndindex(k, k, shocks):
                now, past = paths[h, i, shock], paths[h - 1 - lag, j, shock]
                weight = lags[lag, i, j]
                for b in range(width):
                    now[b] += weight[b] * past[b]
