"""Writes this folder's data: an invented economy with seasons, Ramadan and a business cycle."""

from pathlib import Path

import numpy as np
import pandas as pd

from schemas.specs.time import TimeSpec
from services.models.core.contract.context import Context
from services.models.core.data.windows import SeriesWindow
from services.models.series.calendar_effects import calendar_regressors

N = 140  # Farvardin 1392 to Aban 1403.
HERE = Path(__file__).parent

rng = np.random.default_rng(1403)
table = pd.DataFrame({"month": [f"{1392 + t // 12}-{t % 12 + 1:02}" for t in range(N)]})
window = SeriesWindow(table, TimeSpec(time="month"), Context())
days = calendar_regressors(["ramadan", "working_days"], window, 0, N)
cycle = np.convolve(rng.normal(size=N), 0.7 ** np.arange(30))[:N]


def level(growth: np.ndarray, pattern: list[int], calendar: np.ndarray) -> np.ndarray:
    """An index from its monthly growth, seasonal pattern and calendar effect, all in per cent."""
    return (100 * np.exp((growth.cumsum() + np.resize(pattern, N) + calendar) / 100)).round(2)


holidays = 0.8 * (days["working_days"] - 24) - 4 * days["ramadan"]
table["industry"] = level(
    0.8 * cycle + rng.normal(0.2, 0.6, N), [-16, 1, 2, 1, 1, 3, 2, 1, 1, 1, 1, 2], holidays
)
table["electricity"] = level(
    0.5 * cycle + rng.normal(0.3, 0.6, N),
    [-12, -3, 8, 18, 19, 11, -2, -8, -7, -7, -8, -9],
    holidays / 3,
)
table["freight"] = level(
    0.7 * cycle + rng.normal(0.1, 0.8, N), [-22, 2, 3, 2, 2, 4, 3, 1, 0, 0, 1, 4], holidays
)
inflation = 2 + np.convolve(rng.normal(0, 0.3, N), 0.7 ** np.arange(30))[:N]
table["cpi"] = level(inflation, [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1], 0.8 * days["ramadan"])
activity = level(
    0.4 * cycle + rng.normal(0.2, 0.15, N), [-8, 0, 3, 7, 8, 5, 0, -2, -3, -4, -4, -2], 0 * cycle
)

table[:-1].to_csv(HERE / "monthly.csv", index=False)
table[-1:].to_csv(HERE / "next_month.csv", index=False)
quarters = N // 3
pd.DataFrame(
    {
        "quarter": [f"{1392 + t // 4}Q{t % 4 + 1}" for t in range(quarters)],
        "gdp": activity[: 3 * quarters].reshape(-1, 3).sum(axis=1).round(2),
    }
).to_csv(HERE / "quarterly.csv", index=False)
