"""Write countries.csv: productivity that follows e-government and health spending with a lag."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(2003)
countries, years, burn_in = 69, 18, 30
dynamics = np.array([[0.6, 0.2, 0.15], [0.05, 0.5, 0], [0, 0, 0.4]])

logs = rng.normal(0, 0.05, (burn_in + years, countries, 3)) + rng.normal(0, 0.02, (countries, 3))
for year in range(1, len(logs)):
    logs[year] += logs[year - 1] @ dynamics.T

table = pd.DataFrame(
    ([20, 0.45, 5] * np.exp(logs[burn_in:])).swapaxes(0, 1).reshape(-1, 3),
    pd.MultiIndex.from_product(
        [range(1, countries + 1), range(2003, 2003 + years)], names=["country", "year"]
    ),
    ["productivity", "e_government", "health"],
)
table.round(4).to_csv(Path(__file__).with_name("countries.csv"))
