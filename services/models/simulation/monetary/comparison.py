"""Observed series against the mean simulated paths."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows, keyed, stack
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.simulation.monetary.history import ROW


def read_observed(observed: pd.DataFrame, periods: int) -> pd.DataFrame:
    """The series by period, in order, once each period is known to be a simulated one."""
    period = observed["period"]
    if len(wrong := period[~period.isin(range(periods + 1))]):
        raise ModelError(
            f"The observed period {wrong.iloc[0]} is not a whole number from 0 to {periods}. "
            "Number the rows by the simulated periods that they stand for."
        )
    if len(twice := period[period.duplicated()]):
        raise ModelError(f"The observed period {twice.iloc[0]} has more than one row. Keep one.")
    return observed.astype(float).astype({"period": int}).set_index("period").sort_index()


def compare(
    observed: pd.DataFrame, means: Mapping[str, Floats], context: Context
) -> dict[str, Columns]:
    """The tables `fit` and `normalized_series`, given each scenario's mean paths."""
    tests, overlays = [], []
    periods: Integers = observed.index.to_numpy()
    for scenario, paths in means.items():
        for variable in observed:
            pair = np.array([observed[variable], paths[ROW[variable], periods]])
            known = np.isfinite(pair).all(axis=0)
            pair, keys = pair[:, known], {"scenario": scenario, "variable": variable}
            if known.sum() < 3 or not _varies(pair).all():
                detail = Message(
                    "{variable:quoted} was not compared in the scenario {scenario:quoted}: both "
                    "series must vary, over at least three common periods.",
                    variable=variable,
                    scenario=scenario,
                )
                context.warn("test_skipped", detail)
                continue
            actual, simulated = _normalize(pair)
            tests.append(keys | _correlation_test(actual, simulated))
            overlay: Columns = {"period": periods[known], "observed": actual}
            overlays.append(keyed(overlay | {"simulated": simulated}, **keys))
    return {"fit": from_rows(tests), "normalized_series": stack(overlays)}


def _varies(series: Floats) -> Mask:
    """By more than rounding: the mean of a constant over fewer and fewer runs is not constant."""
    return np.asarray(np.ptp(series, axis=1) > 1e-12 * abs(series).max(axis=1))


def _normalize(series: Floats) -> Floats:
    centred = series - series.mean(axis=1, keepdims=True)
    return np.asarray(centred / series.std(axis=1, keepdims=True))


def _correlation_test(one: Floats, other: Floats) -> dict[str, float]:
    """Pearson's r of normalized series; r sqrt((n - 2) / (1 - r^2)) is t(n - 2) under the null."""
    n, r = len(one), np.clip(np.mean(one * other), -1, 1)
    statistic = r * np.sqrt((n - 2) / (1 - r**2))
    return {"correlation": r, "p_value": 2 * special.stdtr(n - 2, -abs(statistic)), "n_obs": n}
