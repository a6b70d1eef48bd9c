"""Write labour.csv: a labour market that answers rises in the oil price more than falls."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, n = np.random.default_rng(1384), 160
oil, errors = rng.normal(0, 0.15, n), rng.normal(size=(n, 5))
spending, vacancies, inflow, finding, unemployment = series = np.zeros((5, n))
for t in range(1, n):
    rise = max(oil[t], 0)
    spending[t] = 0.3 * rise + 0.3 * max(oil[t - 1], 0) + 0.05 * errors[t, 0]
    vacancies[t] = -0.2 * rise + 0.2 * spending[t] + 0.3 * vacancies[t - 1] + 0.04 * errors[t, 1]
    inflow[t] = 0.5 * inflow[t - 1] + 0.8 * rise - 0.5 * spending[t] + 0.15 * errors[t, 2]
    finding[t] = 0.6 * finding[t - 1] + 8 * vacancies[t] - inflow[t] + errors[t, 3]
    flows = 0.7 * inflow[t] - 0.08 * finding[t]
    unemployment[t] = 0.6 * unemployment[t - 1] + flows + 0.3 * errors[t, 4]

table = {
    "quarter": [f"{1360 + t // 4}Q{t % 4 + 1}" for t in range(n)],
    "oil": 50 * np.exp(oil.cumsum()),
    "spending": 100 * np.exp((spending - spending.mean()).cumsum()),
    "vacancies": 100 * np.exp((vacancies - vacancies.mean()).cumsum()),
    "inflow": 3 + inflow,
    "finding": 25 + finding,
    "unemployment": 11 + unemployment,
}
pd.DataFrame(table).round(3).to_csv(Path(__file__).with_name("labour.csv"), index=False)
