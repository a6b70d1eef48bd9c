"""Write invented monthly prices and quarterly output on the Jalali calendar, and one more month."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1403)
n_quarters = 60
dynamics = np.array([[0.5, -0.15], [0.1, 0.6]])
growth, inflation = rates = np.zeros((2, n_quarters))
for quarter in range(1, n_quarters):
    rates[:, quarter] = [1.2, 2.0] + dynamics @ rates[:, quarter - 1] + rng.normal(0, 0.6, 2)

months = [f"{1389 + n // 12}-{n % 12 + 1:02}" for n in range(3 * n_quarters)]
monthly_rates = np.repeat(inflation / 3, 3) + rng.normal(0, 0.1, len(months))
monthly_rates[-1] += 9  # The month that arrives late holds a jump in prices.
prices = pd.DataFrame({"month": months, "cpi": 20 * np.exp(monthly_rates.cumsum() / 100)}).round(2)
quarters = [f"{1389 + n // 4}Q{n % 4 + 1}" for n in range(n_quarters)]
output = pd.DataFrame({"quarter": quarters, "gdp": 1000 * np.exp(growth.cumsum() / 100)}).round(1)

folder = Path(__file__).parent
prices[:-1].to_csv(folder / "prices.csv", index=False)
prices[-1:].to_csv(folder / "new-month.csv", index=False)
output.to_csv(folder / "output.csv", index=False)
