"""The panel statistics, each from the table that `entity_statistics` gives."""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from scipy import special

from schemas.messages import Message
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
)
from services.models.core.numerics.arrays import Floats
from services.models.panel.published import constants

UNIT_ROOTS = Message("Every entity has a unit root")
STATIONARY = Message("Every entity is stationary")
_HADRI_MOMENTS = {"constant": (1 / 6, 1 / 45), "trend": (1 / 15, 11 / 6300)}


def llc(entities: pd.DataFrame, deterministic: str) -> HypothesisTest:
    """t* = (t - N T S se mu/s^2)/sigma, of Levin, Lin and Chu (2002).

    Each entity's regression is scaled to a residual variance of 1, so the pooled slope is the mean
    of the entities' slopes weighted by their precisions.
    """
    if entities.n_obs.nunique() > 1:
        least, most = entities.n_obs.min(), entities.n_obs.max()
        raise NotApplicableError(
            Message(
                "it needs series of one length, and these have {least} to {most}",
                least=least,
                most=most,
            )
        )
    rows, precision = adf_rows(entities), entities.precision.sum()
    slope = entities.slope @ entities.precision / precision
    variance = 1 + (entities.slope - slope) ** 2 @ entities.precision / rows.sum()
    error = np.sqrt(variance / precision)
    table = constants("llc_moments", deterministic)
    mean, std_dev = (np.interp(rows.mean(), table.periods, table[c]) for c in ("mean", "std_dev"))
    bias = rows.sum() * entities.long_run_ratio.mean() * error * mean / variance
    return _left_tail((slope / error - bias) / std_dev)


def ips(entities: pd.DataFrame, deterministic: str) -> HypothesisTest:
    """W-t-bar, of Im, Pesaran and Shin (2003): the mean ADF t-ratio, standardised."""
    _require_constant(deterministic)
    table = constants("ips_moments", deterministic)
    mean = variance = 0.0
    for lags, rows in adf_rows(entities).groupby(entities.lags.clip(upper=table.lags.max())):
        moments = table[table.lags == lags]
        mean += np.interp(rows, moments.periods, moments["mean"]).sum()
        variance += np.interp(rows, moments.periods, moments.variance).sum()
    return _left_tail((entities.adf.sum() - mean) / np.sqrt(variance))


def fisher(ratios: pd.Series, deterministic: str) -> HypothesisTest:
    """-2 sum ln p_i, of Maddala and Wu (1999)."""
    statistic = -2 * special.log_ndtr(normal_scores(ratios, deterministic)).sum()
    return chi_square_test(statistic, 2 * len(ratios), UNIT_ROOTS)


def choi(ratios: pd.Series, deterministic: str) -> HypothesisTest:
    """The sum of the p-values' normal scores over sqrt(N), of Choi (2001)."""
    return _left_tail(normal_scores(ratios, deterministic).sum() / np.sqrt(len(ratios)))


def hadri(entities: pd.DataFrame, deterministic: str) -> HypothesisTest:
    """The mean KPSS statistic, standardised (Hadri 2000)."""
    _require_constant(deterministic)
    mean, variance = _HADRI_MOMENTS[deterministic]
    z = (entities.kpss.mean() - mean) * np.sqrt(len(entities) / variance)
    return HypothesisTest(statistic=z, p_value=special.ndtr(-z), null_hypothesis=STATIONARY)


def normal_scores(ratios: pd.Series, deterministic: str) -> Floats:
    """The z with Phi(z) = MacKinnon's (1994) p-value. Far tails stay finite, where p would be 0."""
    row = constants("dickey_fuller_p_values", deterministic).iloc[0]
    t = np.fmin(np.maximum(ratios.to_numpy(), row.t_min), row.t_max)
    low, high = (polyval(t, row.filter(like=part).to_numpy(float)) for part in ("low", "high"))
    return np.asarray(np.where(t <= row.t_switch, low, high))


def adf_rows(entities: pd.DataFrame) -> pd.Series:
    """T_i - p_i - 1, at which the tables of moments are read."""
    return entities.n_obs - entities.lags - 1


def is_below_table(test: str, entities: pd.DataFrame, deterministic: str) -> bool:
    """Whether `llc` or `ips` had to read its moments before its table's first row."""
    table, rows = constants(f"{test}_moments", deterministic), adf_rows(entities)
    if test == "llc":
        return bool(rows.mean() < table.periods.min())
    firsts = table.groupby("lags").periods.min()
    return bool((rows < entities.lags.clip(upper=table.lags.max()).map(firsts)).any())


def _require_constant(deterministic: str) -> None:
    if deterministic == "none":
        raise NotApplicableError(Message("it needs a constant"))


def _left_tail(z: float) -> HypothesisTest:
    return HypothesisTest(statistic=z, p_value=special.ndtr(z), null_hypothesis=UNIT_ROOTS)
