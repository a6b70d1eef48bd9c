"""Write emissions.csv: persistent emissions that are an inverted U in log income."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(2000)
countries, years, burn_in = 70, 10, 20
shape = countries, burn_in + years

income = rng.normal(8.5, 0.7, (countries, 1)) + rng.normal(0, 0.05, shape).cumsum(axis=1)
renewables, complexity = rng.normal(3, 0.2, shape), rng.normal(0, 0.5, shape)
co2 = rng.normal(1, 0.2, (countries, 1)) - 0.1 * (income - 9) ** 2 + rng.normal(0, 0.02, shape)
co2 -= 0.1 * renewables + 0.015 * complexity
for year in range(1, shape[1]):
    co2[:, year] += 0.5 * co2[:, year - 1]

levels = {"co2": np.exp(co2), "income": np.exp(income), "renewables": np.exp(renewables)}
table = pd.DataFrame(
    {name: v[:, burn_in:].ravel() for name, v in (levels | {"complexity": complexity}).items()},
    pd.MultiIndex.from_product(
        [range(1, countries + 1), range(2010, 2020)], names=["country", "year"]
    ),
)
table.round(3).to_csv(Path(__file__).with_name("emissions.csv"))
