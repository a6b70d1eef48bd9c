"""What the panel tests need to know of each entity's series."""

import numpy as np
import pandas as pd

from services.models.core.estimation import unit_root
from services.models.core.estimation.covariance import usual_bandwidth
from services.models.core.numerics.arrays import Floats
from services.models.panel.series import Series
from services.models.panel.unit_root.spec import UnitRootSpec


def entity_statistics(series: Series, values: Floats, spec: UnitRootSpec) -> pd.DataFrame:
    """A row for each entity whose series is long enough and is not fitted exactly."""
    parts = []
    for members, rows in series.batches():
        y, most = values[rows], _most_lags(rows.shape[1], spec)
        if y.shape[1] < 2 * most + 7:
            continue
        y = y / np.maximum(np.abs(y).max(axis=1, keepdims=True), 1e-300)
        orders = np.full(len(y), most)
        if isinstance(spec.lags, str):
            orders = unit_root.choose_lags(y, spec.deterministic, most, spec.lags)
        varies = np.ptp(y, axis=1) > 1e-13
        for lags in np.unique(orders[varies]).tolist():
            chosen = varies & (orders == lags)
            parts.append(pd.DataFrame(_statistics(y[chosen], lags, spec), members[chosen]))
    if not parts:
        return pd.DataFrame()
    table = pd.concat(parts).sort_index().dropna(subset=["adf", "pp"])
    return table.assign(entity=series.entities.labels[table.index])


def _most_lags(length: int, spec: UnitRootSpec) -> int:
    if isinstance(spec.lags, int):
        return spec.lags
    return min(8, int(4 * (length / 100) ** 0.25)) if spec.max_lags is None else spec.max_lags


def _statistics(y: Floats, lags: int, spec: UnitRootSpec) -> dict[str, Floats | int]:
    """For series (m, T) with the same lags. The last three columns are LLC's ingredients."""
    length, deterministic = y.shape[1], spec.deterministic
    narrow = usual_bandwidth(length) if spec.bandwidth is None else spec.bandwidth
    wide = round(3.21 * length ** (1 / 3)) if spec.bandwidth is None else spec.bandwidth
    fit = unit_root.adf(y, deterministic, lags)
    variance = np.mean(fit.residuals**2, axis=1)
    long_run = unit_root.long_run_variance(unit_root.detrend(np.diff(y), deterministic), wide)
    kpss = unit_root.kpss(y, deterministic, narrow)
    return {
        "n_obs": length,
        "lags": lags,
        "adf": fit.statistic,
        "pp": unit_root.phillips_perron(y, deterministic, narrow),
        "kpss": kpss * np.nan if deterministic == "none" else kpss,
        "slope": fit.statistic * fit.std_error,
        "precision": np.sum(fit.level**2, axis=1) / variance,
        "long_run_ratio": np.sqrt(long_run / variance),
    }
