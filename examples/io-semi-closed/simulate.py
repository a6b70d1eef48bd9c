"""Write spending series with drifting coefficients, their bridge to sectors, and a shock."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, here = np.random.default_rng(1378), Path(__file__).parent
years, groups = range(1346, 1376), ["food", "goods", "services"]
income = 70_000 * np.exp(rng.normal(0.035, 0.05, len(years)).cumsum())
alpha = np.array([0.14, 0.1, 0.22]) + rng.normal(0, 0.002, (len(years), 3)).cumsum(axis=0)
spending = alpha * income[:, None] + rng.normal(0, 200, alpha.shape)
spending[0] /= 1 - 0.35
for year in range(1, len(years)):
    spending[year] += 0.35 * spending[year - 1]
series = pd.DataFrame(spending, pd.Index(years, name="year"), groups).assign(income=income)
series.round().to_csv(here / "series.csv")

shares = [[0.25, 0, 0], [0.45, 0.55, 0], [0.05, 0.05, 0.1], [0.2, 0.3, 0.85]]
bridge = pd.DataFrame(shares, pd.Index(["AGR", "MAN", "TIC", "SRV"], name="sector"), groups)
bridge.to_csv(here / "bridge.csv")
shock = pd.DataFrame({"sector": ["MAN", "BUI"], "public_investment": [2_000, 8_000]})
shock.to_csv(here / "shocks.csv", index=False)
