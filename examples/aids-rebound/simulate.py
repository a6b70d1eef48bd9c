"""Write households.csv: budgets that follow a linear AIDS, with prices by region and year."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1396)
n, regions, years = 1_000, 200, 4
goods = ["food", "housing", "gasoline", "transport", "other"]
mean = np.array([0.29, 0.3, 0.05, 0.08, 0.28])
price_effects = 0.3 * (np.diag(mean) - np.outer(mean, mean))  # A rebound effect of about 0.7

region, year, size = (
    rng.integers(regions, size=n),
    rng.integers(years, size=n),
    rng.integers(1, 7, n),
)
log_prices = rng.normal(0, 0.25, (regions, years, len(goods)))[region, year]
real, tastes = rng.normal(0, 0.35, n), rng.normal(0, 0.1, (n, len(goods))) * mean
shares = mean + log_prices @ price_effects + tastes - np.outer(tastes.sum(axis=1), mean)
shares += np.outer(real, [-0.07, -0.05, -0.015, 0.04, 0.095])
shares += np.outer(size - 3.5, [0.01, -0.008, 0.001, 0, -0.003])
spending = shares * 1_700 * np.exp(real + log_prices @ mean)[:, None]

table = pd.DataFrame({"region": region + 1, "year": year + 1396, "size": size})
table[[f"p_{good}" for good in goods]] = 100 * np.exp(log_prices)
table[[f"x_{good}" for good in goods]] = spending
table["litres"] = 100 * table["x_gasoline"] / table["p_gasoline"]
table.round(1).to_csv(Path(__file__).with_name("households.csv"), index=False)
