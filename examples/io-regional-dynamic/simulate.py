"""Write invented capital stocks, growth and demand for the economy of `cge-two-region`."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, here = np.random.default_rng(1395), Path(__file__).parent
table = pd.read_csv(here / "../cge-two-region/nation.csv", index_col=0)
region = pd.read_csv(here / "../cge-two-region/region.csv", index_col=0)
sectors = region.index
output = table[sectors].sum()

stocks = rng.uniform(0.3, 1.2, (2, len(sectors))) * output.to_numpy()
capital = pd.DataFrame(stocks, ["machinery", "building"], sectors).rename_axis("sector")
capital.round().to_csv(here / "capital.csv")

for name, area, size in (
    ("nation", pd.DataFrame(index=sectors), output),
    ("region", region, region.output),
):
    area["output_change"] = size * rng.uniform(0.08, 0.14, len(sectors))
    area["acquisition_change"] = size * rng.uniform(0.015, 0.025, len(sectors))
    if name == "nation":
        area["inventories"] = 0.2 * output * sectors.isin(["farming", "food", "metals"])
    area.round(1).to_csv(here / f"{name}.csv")

net = (table.households + table.government + table.exports - table.imports)[sectors]
demand = pd.DataFrame({year: net * 1.03 ** (year - 1395) for year in range(1395, 1401)})
demand.round().to_csv(here / "demand.csv")
