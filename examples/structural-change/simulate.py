"""Write invented jobs and exports of twelve provinces, and their outputs in a national table."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, here = np.random.default_rng(1390), Path(__file__).parent
table = pd.read_csv(here / "../cge-two-region/nation.csv", index_col=0)
sectors, provinces = table.columns[:8], [f"province_{letter}" for letter in "abcdefghijkl"]
output = table[sectors].sum().to_numpy() * rng.dirichlet(np.full(12, 3), 8).T
regions = pd.DataFrame(output.T, sectors, provinces).rename_axis("sector")
regions.round(1).to_csv(here / "outputs.csv")

jobs = output * rng.uniform(50, 400, 8)
growth = rng.normal(1.08, 0.1, 8) + rng.normal(0, 0.05, jobs.shape)
keys = pd.MultiIndex.from_product(
    [[1390, 1395], provinces, sectors], names=["year", "province", "sector"]
)
pd.DataFrame({"jobs": np.ravel([jobs, jobs * growth]).astype(int)}, keys).to_csv(here / "jobs.csv")
borders = pd.DataFrame({"province": provinces, "neighbour": np.roll(provinces, 1)})
borders.to_csv(here / "borders.csv", index=False)

skill, difficulty = np.linspace(0.2, 1, 12), np.linspace(0, 1, 24)
exports = rng.lognormal(4, 0.7, (12, 24)) * (skill[:, None] >= difficulty)
keys = pd.MultiIndex.from_product(
    [provinces, [f"good_{n:02}" for n in range(24)]], names=["province", "product"]
)
trade = pd.DataFrame({"exports": exports.ravel(), "income": (200 * skill).repeat(24)}, keys)
trade[trade.exports > 0].round(1).to_csv(here / "exports.csv")
