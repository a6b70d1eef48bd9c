"""Tests of constant correlation and of spillovers."""

from itertools import permutations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from schemas.messages import Message
from services.models.core.contract.output import Columns, from_rows
from services.models.core.estimation.inference import (
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    wald_statistic,
)
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats
from services.models.volatility.multivariate.fitted import Fitted


def engle_sheppard(z: Floats, lags: int) -> HypothesisTest:
    """Engle and Sheppard's (2001) regression of whitened cross products on their own lags."""
    if z.shape[1] <= 2 * lags + 1:
        raise NotApplicableError(Message("`correlation_lags` is too high for this sample"))
    unit = z / np.linalg.norm(z, axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(unit @ unit.T)
    white, (i, j) = vectors / np.sqrt(values) @ vectors.T @ z, np.triu_indices(len(z), 1)
    rows = sliding_window_view(white[i] * white[j], lags + 1, axis=1).reshape(-1, lags + 1)
    y = rows[:, -1]
    ssr = least_squares(np.column_stack([np.ones(len(y)), rows[:, :-1]]), y).ssr
    statistic = float(np.divide(len(y) * (y @ y - ssr), ssr))
    return chi_square_test(statistic, lags + 1, Message("The correlations are constant."))


def spillover_table(fitted: Fitted, names: list[str]) -> Columns:
    """For each direction, the Wald test that both of its terms are 0."""
    rows = []
    for source, target in permutations(names, 2):
        pair = [fitted.labels.index((target, f"{kind}:{source}")) for kind in ("alpha", "beta")]
        free = [place for place in pair if fitted.covariance[place, place] != 0]
        try:
            statistic = wald_statistic(fitted.estimates[free], fitted.covariance[free][:, free])
        except NotApplicableError:
            statistic = np.nan if free else 0.0
        rows.append(
            {"from": source, "to": target}
            | dict(zip(("shock", "volatility"), fitted.estimates[pair], strict=True))
            | {"statistic": statistic, "df": 2, "p_value": special.chdtrc(2, statistic)}
        )
    return from_rows(rows)
