"""Write markets.csv: two indices that move together, and spill over, from 2020 on."""

from pathlib import Path

import numpy as np
import pandas as pd

days = pd.bdate_range("2018-01-01", "2021-12-31")
returns, h = np.random.default_rng(2020).normal(size=(len(days), 2)), np.ones(2)
for t, day in enumerate(days):
    rho, spillover = (0.4, 0.2) if day.year >= 2020 else (0, 0)
    returns[t] = np.sqrt(h) * (np.array([[np.sqrt(1 - rho**2), rho], [0, 1]]) @ returns[t])
    h = 0.1 + np.array([[0.15, spillover], [0, 0.15]]) @ returns[t] ** 2 + 0.75 * h

prices = 1_000 * np.exp(returns.cumsum(axis=0) / 100)
table = pd.DataFrame(prices, pd.Index(days, name="date"), ["iran", "china"])
table.round(2).to_csv(Path(__file__).with_name("markets.csv"))
