"""Write dollar.csv: a monthly exchange rate with GARCH returns, one break and three jumps."""

from pathlib import Path

import numpy as np
import pandas as pd

months = pd.period_range("1990-01", "2023-02", freq="M")
returns, h = np.random.default_rng(2002).normal(size=len(months)), 1.0
for t in range(len(months)):
    returns[t] *= np.sqrt(h)
    h = (0.3 if t < 250 else 2.5) + 0.2 * returns[t] ** 2 + 0.5 * h
returns[[90, 272, 340]] += 9, 25, 22

table = pd.DataFrame({"month": months, "rials": 1_400 * np.exp((1 + returns).cumsum() / 100)})
table.to_csv(Path(__file__).with_name("dollar.csv"), index=False, float_format="%.1f")
