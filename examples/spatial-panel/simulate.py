"""Write provinces.csv: unemployment from a dynamic spatial Durbin model on Iran's borders."""

from pathlib import Path

import numpy as np
import pandas as pd

here, rng = Path(__file__).parent, np.random.default_rng(1385)
borders = pd.read_csv(here / "borders.csv")
weights = pd.crosstab(borders.province, borders.neighbour, normalize="index")
w, years, burn_in = weights.to_numpy(), 14, 20
shape = len(w), burn_in + years

gdp = rng.normal(12, 0.8, (len(w), 1)) + rng.normal(0, 0.2, shape)
openness = rng.normal(-2, 0.5, (len(w), 1)) + rng.normal(0, 0.4, shape)
own = 1.2 - 1.5 * (gdp - gdp.mean(axis=1, keepdims=True))
own += rng.normal(0, 0.4, shape) - 0.6 * openness - 0.5 * w @ openness
unemployment = np.zeros(shape)
for year in range(1, shape[1]):
    past = 0.4 * unemployment[:, year - 1]
    unemployment[:, year] = np.linalg.solve(np.eye(len(w)) - 0.3 * w, past + own[:, year])

columns = {"unemployment": unemployment, "gdp": np.exp(gdp), "openness": np.exp(openness)}
table = pd.DataFrame(
    {name: values[:, burn_in:].ravel() for name, values in columns.items()},
    pd.MultiIndex.from_product([weights.index, range(1385, 1399)], names=["province", "year"]),
)
table.round(4).to_csv(here / "provinces.csv")
