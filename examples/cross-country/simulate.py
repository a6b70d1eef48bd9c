"""Write two invented files, laid out as a national accounts table and a databank's export are."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1956)
n_countries, burn_in, years = 90, 15, np.arange(2010, 2020)
shape = n_countries, burn_in + len(years)
codes = [f"C{number:02}" for number in range(1, n_countries + 1)]

investment = np.exp(rng.normal(3, 0.1, (n_countries, 1)) + rng.normal(0, 0.15, shape))
openness = np.exp(rng.normal(4, 0.3, (n_countries, 1)) + rng.normal(0, 0.15, shape))
income = rng.normal(3, 0.05, (n_countries, 1)) + rng.normal(0, 0.04, shape)
income += 0.15 * np.log(investment) + 0.05 * np.log(openness)
for year in range(1, shape[1]):
    income[:, year] += 0.6 * income[:, year - 1]
people = np.exp(rng.normal(2.5, 1.3, (n_countries, 1)) + 0.01 * np.arange(shape[1]))

folder = Path(__file__).parent
accounts = pd.DataFrame(
    {
        "gdp": (np.exp(income) * people)[:, burn_in:].ravel(),
        "population": people[:, burn_in:].ravel(),
        "investment": investment[:, burn_in:].ravel(),
    },
    pd.MultiIndex.from_product([codes, years], names=["code", "year"]),
)
accounts.round(3).to_csv(folder / "accounts.csv")
# A column for each year, and two countries fewer.
trade = pd.DataFrame(openness[:, burn_in:], pd.Index(codes, name="Country Code"), years)
trade[:-2].round(2).to_csv(folder / "trade.csv")
