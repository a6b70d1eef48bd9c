"""Write exports.csv and countries.csv: trade with many zeros, and what is known of each country."""

from pathlib import Path

import numpy as np
import pandas as pd

rng = np.random.default_rng(1996)
n_countries, n_years = 14, 12
shape = n_countries, n_years
names = np.array([f"C{number:02}" for number in range(1, n_countries + 1)])

gdp = rng.normal(5, 0.8, (n_countries, 1)) + rng.normal(0.04, 0.05, shape).cumsum(axis=1)
rule_of_law = rng.uniform(-1.2, 1.2, (n_countries, 1)) + rng.normal(0, 0.25, shape)
place, language = rng.uniform(0, 9_000, (n_countries, 2)), rng.integers(4, size=n_countries)

cells = np.indices((n_countries, *shape)).reshape(3, -1)
i, j, t = cells[:, cells[0] != cells[1]]
distance = np.linalg.norm(place[i] - place[j], axis=1).round()
shared = (language[i] == language[j]).astype(int)
mean = gdp[i, t] + 0.8 * gdp[j, t] - np.log(distance) + 0.4 * shared
mean += 0.6 * np.log((rule_of_law[i, t] + 2.5) / 5)
exports = rng.poisson(np.exp(mean) * rng.gamma(4, 0.25, len(i)))

here = Path(__file__).parent
flows = {"exporter": names[i], "importer": names[j], "year": 2010 + t, "exports": exports}
flows |= {"distance": distance.astype(int), "language": shared}
pd.DataFrame(flows).to_csv(here / "exports.csv", index=False)
index = pd.MultiIndex.from_product([names, 2010 + np.arange(n_years)], names=["country", "year"])
facts = {"gdp": np.exp(gdp).ravel(), "rule_of_law": rule_of_law.ravel()}
pd.DataFrame(facts, index).round(2).to_csv(here / "countries.csv")
