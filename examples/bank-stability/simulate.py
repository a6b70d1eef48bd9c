"""Write banks.csv: the accounts of banks whose equity erodes with their bad loans."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1398)
banks, years, burn_in = 30, 19, 10
shape = banks, burn_in + years

assets = np.exp(rng.normal(6, 0.7, (banks, 1)) + rng.normal(0.05, 0.05, shape).cumsum(axis=1))
npl = np.exp(rng.normal(-2.2, 0.3, shape))
cushion = rng.normal(-1.9, 0.1, (banks, 1)) - 0.28 * np.log(npl) + rng.normal(0, 0.08, shape)
for year in range(1, shape[1]):
    cushion[:, year] += 0.4 * cushion[:, year - 1]
roa = rng.normal(0.008, rng.uniform(0.004, 0.012, (banks, 1)), shape)
cost = assets * rng.uniform(0.08, 0.12, shape)

accounts = {"income": cost + roa * assets, "cost": cost, "assets": assets}
accounts |= {"equity": assets * np.exp(cushion), "npl": npl}
table = pd.DataFrame(
    {name: values[:, burn_in:].ravel() for name, values in accounts.items()},
    pd.MultiIndex.from_product([range(1, banks + 1), range(1380, 1399)], names=["bank", "year"]),
)
table.round(3).to_csv(Path(__file__).with_name("banks.csv"))
