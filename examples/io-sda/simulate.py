"""Write two invented tables, five years apart, and the price indices between them."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, here = np.random.default_rng(2011), Path(__file__).parent
sectors = ["farming", "oil", "industry", "building", "services"]
coefficients = rng.uniform(0.02, 0.12, (5, 5))
demand = np.array([[300, 40, 90], [30, 900, 10], [900, 250, 650], [600, 5, 5], [1800, 90, 80]])
workers = np.array([380, 15, 350, 300, 1000])
prices = pd.DataFrame({"start": 100, "end": [190, 150, 200, 180, 210]}, sectors)

for year, growth in (("start", 1.0), ("end", 1.1)):
    a = coefficients * rng.uniform(0.9, 1.1, (5, 5))
    final = growth * demand * rng.uniform(0.85, 1.15, demand.shape)
    flows = a * np.linalg.solve(np.eye(5) - a, final @ [1, 1, -1])
    columns = [*sectors, "domestic", "exports", "imports"]
    table = pd.DataFrame(np.hstack([flows, final]), sectors, columns).mul(
        prices[year] / 100, axis=0
    )
    table.loc["workers", sectors] = workers * rng.uniform(0.95, 1.1, 5)
    table.round(1).rename_axis("row").to_csv(here / f"{year}.csv")
prices.rename_axis("sector").to_csv(here / "prices.csv")
