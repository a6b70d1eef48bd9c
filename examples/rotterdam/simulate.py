"""Write surveys.csv: 25 yearly surveys in which bread is a necessity and meat a luxury."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1379)
years, households = 25, 30
goods = ["rice", "bread", "meat", "sugar"]
mean = np.array([0.06, 0.03, 0.12, 0.03, 0.76])  # The last good is everything else.
income = np.array([0.8, 0.3, 1.2, 0.5, 1.03])

log_prices = rng.normal(0.1, 0.08, (years, 1, 5)).cumsum(axis=0)
relative = log_prices - (log_prices @ (mean * income))[..., None]
real = rng.normal(0.01, 0.06, (years, 1, 1)).cumsum(axis=0)
real = real + np.linspace(-1, 1, households)[:, None]
log_quantities = income * (real - 0.6 * relative) + rng.normal(0, 0.04, (years, households, 5))
spending = (1_000 * mean * np.exp(log_prices + log_quantities)).reshape(-1, 5)
log_prices = log_prices.repeat(households, axis=1).reshape(-1, 5)

table = pd.DataFrame({"year": np.arange(1352, 1352 + years).repeat(households)})
table["weight"] = rng.integers(80, 120, len(table))
table[[f"p_{good}" for good in goods]] = 100 * np.exp(log_prices[:, :4])
table[[f"x_{good}" for good in goods]] = spending[:, :4]
table["total"], table["cpi"] = spending.sum(axis=1), 100 * np.exp(log_prices @ mean)
table.round(1).to_csv(Path(__file__).with_name("surveys.csv"), index=False)
