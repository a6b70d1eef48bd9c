"""Write an invented national table with imports in its flows, and the accounts of one region."""

from pathlib import Path

import numpy as np
import pandas as pd

rng, here = np.random.default_rng(1390), Path(__file__).parent
sectors = ["farming", "mining", "food", "metals", "machinery", "building", "transport", "services"]
columns = ["households", "government", "investment", "exports", "imports"]
demand = np.array(
    [
        [300, 10, 20, 60, 90],
        [10, 0, 10, 600, 20],
        [500, 20, 10, 70, 80],
        [30, 10, 150, 120, 130],
        [150, 30, 420, 50, 380],
        [20, 20, 650, 5, 5],
        [160, 40, 50, 50, 20],
        [1200, 600, 90, 60, 70],
    ]
)
coefficients = rng.uniform(0.3, 1, (8, 8)) + np.eye(8)
coefficients *= [0.35, 0.15, 0.65, 0.6, 0.6, 0.55, 0.4, 0.25] / coefficients.sum(axis=0)
flows = (
    coefficients * np.linalg.solve(np.eye(8) - coefficients, demand @ [1, 1, 1, 1, -1])
).round()
output = flows.sum(axis=1) + demand @ [1, 1, 1, 1, -1]
taxes = (0.02 * output).round()
value_added = output - flows.sum(axis=0) - taxes
wages = (value_added * rng.uniform(0.35, 0.6, 8)).round()

table = pd.DataFrame(np.hstack([flows, demand]), sectors, [*sectors, *columns])
beneath = pd.DataFrame({"taxes": taxes, "wages": wages, "surplus": value_added - wages}, sectors)
pd.concat([table, beneath.T]).rename_axis("row").to_csv(here / "nation.csv", float_format="%g")

share = np.array([0.06, 0.01, 0.08, 0.3, 0.1, 0.07, 0.09, 0.06])
region = {"output": output * share, "value_added": value_added * share * rng.uniform(0.9, 1.1, 8)}
pd.DataFrame(region, sectors).round(1).rename_axis("sector").to_csv(here / "region.csv")
