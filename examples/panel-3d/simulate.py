"""Write credit.csv: bad loans by bank group, province and year, around the paper's slopes."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1385)
groups, provinces, years = ["commercial", "specialised", "privatised", "private"], 31, 8
shape = len(groups), provinces, years

access, size = rng.uniform(0.05, 0.4, (2, *shape))
unemployment = np.broadcast_to(rng.normal(11, 2.5, shape[1:]), shape)
gini = np.broadcast_to(rng.normal(0.35, 0.04, shape[1:]), shape)
drivers = 0.176 * access - 0.059 * size + 0.002 * unemployment - 0.093 * gini
effects = rng.uniform(0.06, 0.12, (len(groups), 1, 1)) + rng.uniform(0, 0.05, (provinces, 1))
credit_risk = effects + np.roll(drivers, 1, axis=2) + rng.normal(0, 0.02, shape)

keys = {"bank_group": groups, "province": range(1, provinces + 1), "year": range(1391, 1399)}
columns = {"access": access, "size": size, "unemployment": unemployment, "gini": gini}
table = pd.DataFrame(
    {name: values.ravel() for name, values in ({"credit_risk": credit_risk} | columns).items()},
    pd.MultiIndex.from_product(list(keys.values()), names=list(keys)),
)
table.round(3).to_csv(Path(__file__).with_name("credit.csv"))
