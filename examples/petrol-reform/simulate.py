"""Write an invented country's supply and use tables, household survey and provinces."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

HERE, rng = Path(__file__).parent, np.random.default_rng(1398)
PRODUCTS = ["food", "petrol", "goods", "transport", "services"]
INDUSTRIES = ["farms", "refineries", "factories", "carriers", "offices"]
PROVINCES = [
    "شمال غربی",
    "شمالی",
    "شمال شرقی",
    "غربی",
    "مرکزی",
    "شرقی",
    "جنوب غربی",
    "جنوبی",
    "جنوب شرقی",
]

made = [
    [380, 0, 40, 0, 0],
    [0, 95, 0, 0, 0],
    [10, 5, 640, 0, 20],
    [0, 0, 10, 170, 10],
    [10, 0, 10, 10, 900],
]
supply = pd.DataFrame(made, PRODUCTS, INDUSTRIES).assign(imports=[50, 0, 220, 10, 20])
inputs = [
    [60, 0, 50, 0, 20],
    [8, 2, 10, 24, 8],
    [50, 40, 230, 30, 90],
    [15, 5, 35, 10, 25],
    [27, 8, 75, 26, 130],
]
use = pd.DataFrame(inputs, PRODUCTS, INDUSTRIES, float)
use["investment"], use["exports"] = [5, 0, 170, 0, 60], [25, 8, 110, 15, 20]
use.insert(5, "households", supply.sum(axis=1) - use.sum(axis=1))
value_added = supply[INDUSTRIES].sum() - use[INDUSTRIES].sum()
use.loc["wages"], use.loc["surplus"] = 0.5 * value_added, 0.5 * value_added
for name, table in (("supply", supply), ("use", use)):
    table.to_csv(HERE / f"{name}.csv", index_label="product", float_format="%g")

n = 540
cluster = np.arange(n) // 6
province, size = cluster % 9, rng.integers(1, 7, n)
standing = 0.25 - 0.07 * province + rng.normal(0, 0.2, n)[cluster] + rng.normal(0, 0.45, n)
households = {"address": 10_001 + np.arange(n), "province": np.array(PROVINCES)[province]}
households |= {"cluster": cluster + 1, "weight": rng.integers(800, 1_200, n), "members": size}
pd.DataFrame(households).to_csv(HERE / "households.csv", index=False)

# A row for each purchase, under its COICOP group. Richer households more often have a car.
CODES = {111: (0.3, 0.6), 722: (0.04, 1.0), 311: (0.15, 1.1), 732: (0.05, 0.9), 411: (0.45, 1.1)}
share, elasticity = np.array(list(CODES.values())).T
amounts = share * np.exp(np.outer(standing, elasticity) + rng.normal(0, 0.25, (n, 5)))
amounts[:, 1] *= (standing + rng.normal(0, 0.5, n) > -0.3) * (1 + 0.4 * (province % 3))
purchases = pd.DataFrame(1_000 * size[:, None] ** 0.8 * amounts, households["address"], CODES)
listed = purchases.round().astype(int).rename_axis(index="address", columns="code").stack()
listed[listed > 0].rename("amount").to_csv(HERE / "purchases.csv")

centres = np.array([(x, -y) for y in range(3) for x in range(3)]) + rng.normal(0, 0.18, (9, 2))
land = shapely.MultiPoint(centres).convex_hull.buffer(0.6, quad_segs=2)
cells = shapely.voronoi_polygons(shapely.MultiPoint(centres), extend_to=land, ordered=True)
features = [
    {
        "type": "Feature",
        "properties": {"province": name},
        "geometry": shapely.geometry.mapping(shapely.set_precision(cell & land, 0.001)),
    }
    for name, cell in zip(PROVINCES, cells.geoms, strict=True)
]
text = json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)
(HERE / "provinces.geojson").write_text(text + "\n", encoding="utf-8")
