"""Write economy.csv: shocks through the printed A and B, with foreign ones weaker after 2004."""

from pathlib import Path

import numpy as np
import pandas as pd

folder = Path(__file__).parent
a, b = (pd.read_csv(folder / f"{name}_1970_2004.csv", index_col=0) for name in "AB")
impact, years = np.linalg.solve(a, b), range(1970, 2019)
later = impact.copy()
later[2:, :2] *= 0.3

y = np.random.default_rng(1970).normal(size=(len(years), len(a)))
for t, year in enumerate(years):
    y[t] = (impact if year <= 2004 else later) @ y[t] + (0.4 * y[t - 1] if t else 0)
pd.DataFrame(y, pd.Index(years, name="year"), a.columns).round(4).to_csv(folder / "economy.csv")
