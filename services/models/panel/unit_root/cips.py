"""Pesaran's (2007) CIPS: the mean t-ratio of ADF regressions that include the period means.

    dy_t = a + b y_(t-1) + c ybar_(t-1) + lags 0..p of dybar + lags 1..p of dy, in each entity

The means stand in for one factor that the entities share.
"""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import HypothesisTest, NotApplicableError
from services.models.core.estimation.unit_root import N_TERMS, adf_columns
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.published import constants
from services.models.panel.series import Series, entities_inside, regress_each
from services.models.panel.unit_root.pooled import UNIT_ROOTS

COLUMNS = {0.01: "critical_1", 0.05: "critical_5", 0.1: "critical_10"}


def balanced(table: Window, values: Floats, known: Mask, what: str) -> Floats:
    """The series (N, T). Refuses entities that lack one of the periods."""
    series = Series.of(table, known)
    length = int(np.ptp(table.positions[series.rows])) + 1
    whole = set(series.entities.labels[series.lengths == length])
    if short := [label for label in entities_inside(table) if label not in whole]:
        raise ModelError(
            f"CIPS needs a balanced panel, but {what} lacks some periods for {listing(short)}. "
            "Leave those out with `where`, or cut the sample with `start` and `end`.",
            code="unbalanced_panel",
        )
    return values[series.rows].reshape(-1, length)


def cadf(y: Floats, deterministic: str, lags: int) -> Floats:
    """The t-ratio of b for each of the series (N, T)."""
    y = y / np.abs(y).max()
    own = adf_columns(y, deterministic, lags)
    means = adf_columns(y.mean(axis=0), deterministic, lags)[:, N_TERMS[deterministic] :]
    columns = np.concatenate([np.broadcast_to(means, (len(y), *means.shape)), own], axis=-1)
    df = columns.shape[1] - (columns.shape[2] - 1)
    if df < 1:
        raise NotApplicableError(Message("the series are too short for these lags"))
    triangle, _, independent = regress_each(columns)
    if not independent.all() or np.ptp(y.mean(axis=0)) < 1e-12:
        raise NotApplicableError(
            Message("the period means are constant, or explain some entity's series exactly")
        )
    signed = np.sign(triangle[:, -2, -2]) * triangle[:, -2, -1]
    return np.asarray(signed / np.abs(triangle[:, -1, -1]) * np.sqrt(df))


def cips(t_ratios: Floats) -> HypothesisTest:
    """The test, which has critical values and no p-value."""
    mean = float(t_ratios.mean())
    return HypothesisTest(statistic=mean, p_value=np.nan, null_hypothesis=UNIT_ROOTS)


def critical_values(
    shape: tuple[int, ...], deterministic: str, context: Context
) -> dict[float, float]:
    """By significance, for N series of length T: linear in both, and held at the table's ends."""
    table, (n_entities, length) = constants("cips_critical_values", deterministic), shape
    if n_entities < table.entities.min() or length < table.periods.min():
        detail = Message(
            "The table of CIPS starts at 10 entities and 10 periods. This panel is smaller, so the "
            "test may reject too often."
        )
        context.warn("short_panel", detail)
    found = {}
    for level, column in COLUMNS.items():
        grid = table.pivot(index="entities", columns="periods", values=column)
        by_entities = [np.interp(length, grid.columns, row) for row in grid.to_numpy()]
        found[level] = float(np.interp(n_entities, grid.index, by_entities))
    return found
