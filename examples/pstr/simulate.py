"""Write countries.csv: money growth whose link to the rule of law turns with oil revenue."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(2002)
shape = countries, years = 32, 19

oil = np.exp(rng.normal(2.7, 0.4, (countries, 1)) + rng.normal(0, 0.3, shape))
law = rng.normal(0, 0.5, (countries, 1)) + rng.normal(0, 0.4, shape)
growth = rng.normal(3, 2, shape)
slope = -1 - 5 / (1 + np.exp(-0.5 * (oil - 18)))
money = rng.normal(15, 3, (countries, 1)) + slope * law + 0.4 * growth + rng.normal(0, 1, shape)

columns = {"money_growth": money, "rule_of_law": law, "growth": growth, "oil_revenue": oil}
table = pd.DataFrame(
    {name: values.ravel() for name, values in columns.items()},
    pd.MultiIndex.from_product(
        [range(1, countries + 1), range(2002, 2002 + years)], names=["country", "year"]
    ),
)
table.round(3).to_csv(Path(__file__).with_name("countries.csv"))
