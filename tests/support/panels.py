"""Simulated panels, with the columns `id` and `t`."""

import numpy as np
import pandas as pd

INDEX = {"entity": "id", "time": "t"}


def long_table(**arrays):
    """Arrays of entities by periods as one long table."""
    entity, period = np.indices(next(iter(arrays.values())).shape).reshape(2, -1)
    return pd.DataFrame({"id": entity, "t": period} | {k: v.ravel() for k, v in arrays.items()})


def autoregressive(rng, root, n_entities, n_periods):
    """Series with this root, which have run for 50 periods before the first."""
    series = rng.normal(size=(n_entities, 50 + n_periods))
    for t in range(1, series.shape[1]):
        series[:, t] += root * series[:, t - 1]
    return series[:, 50:]


def vector_autoregressive(rng, matrix, n_entities, n_periods, effects=0.5):
    """The variables `a` and `b` of a VAR(1) with entity effects and white shocks of variance 1."""
    y = rng.normal(size=(30 + n_periods, n_entities, 2)) + rng.normal(0, effects, (n_entities, 2))
    for t in range(1, len(y)):
        y[t] += y[t - 1] @ matrix.T
    return long_table(a=y[30:, :, 0].T, b=y[30:, :, 1].T)
