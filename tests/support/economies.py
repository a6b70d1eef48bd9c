"""Invented input-output tables and SAMs that balance, for tests and benchmarks."""

import numpy as np
import pandas as pd

LAYOUT = {
    "consumption": "households",
    "investment": "investment",
    "exports": "exports",
    "imports": "imports",
    "taxes": "taxes",
    "value_added": ["wages", "surplus"],
    "income": "wages",
    "employment": "jobs",
    "satellites": "co2",
    "output": "output",
}
ACCOUNTS = {
    "factors": ["labour", "capital"],
    "households": ["poor", "rich"],
    "government": "government",
    "investment": "investment",
    "world": "world",
    "production_tax": "production_tax",
    "tariff": "tariff",
}
COMPLETE = {"direct_tax_rate": 0.1, "government_capital_share": 0.2}


def sector_names(n):
    return [f"s{number}" for number in range(n)]


def national_table(n=5, seed=0):
    """A total table for `LAYOUT`, indexed by its row labels."""
    rng, names = np.random.default_rng(seed), sector_names(n)
    coefficients = rng.lognormal(0, 1, (n, n))
    coefficients *= rng.uniform(0.25, 0.6, n) / coefficients.sum(axis=0)
    demand = rng.uniform(0.3, 1.7, (n, 5)) * [60, 15, 25, 25, 15]
    output = np.linalg.solve(np.eye(n) - coefficients, demand @ [1, 1, 1, 1, -1])
    taxes = output * rng.uniform(0, 0.04, n)
    value_added = output * (1 - coefficients.sum(axis=0)) - taxes
    wages = value_added * rng.uniform(0.5, 0.7, n)
    beneath = [taxes, wages, value_added - wages, *output * rng.uniform(0.05, 0.3, (2, n)), output]
    return pd.DataFrame(
        np.block([[coefficients * output, demand], [np.array(beneath), np.full((6, 5), np.nan)]]),
        [*names, "taxes", "wages", "surplus", "jobs", "co2", "output"],
        [*names, "households", "government", "investment", "exports", "imports"],
    )


def regional_accounts(table, seed=0):
    """A region that has a tenth to a third of each sector of a `national_table`."""
    sectors, rng = table.index[:-6], np.random.default_rng(seed)
    share, margin = rng.uniform([[0.1], [0.9]], [[0.33], [1.1]], (2, len(sectors)))
    output, jobs, wages, surplus = table.loc[["output", "jobs", "wages", "surplus"], sectors].values
    columns = {"output": output, "value_added": (wages + surplus) * margin, "employment": jobs}
    return pd.DataFrame(columns, sectors).mul(share, axis=0)


def standard_sam(n=4, seed=0):
    """A SAM for `ACCOUNTS`, with transfers."""
    table, names, rng = national_table(n, seed), sector_names(n), np.random.default_rng(seed)
    labels = [*names, "labour", "capital", "poor", "rich", "production_tax", "tariff"]
    labels += ["government", "investment", "world"]
    sam = pd.DataFrame(0.0, labels, labels)
    sam.loc[names, names] = table.loc[names, names]
    costs = table.loc[["wages", "surplus", "taxes"], names].values
    sam.loc[["labour", "capital", "production_tax"], names] = costs
    duty, poor = rng.uniform([[0.02], [0.2]], [[0.2], [0.5]], (2, n))
    sam.loc[["tariff", "world"], names] = [duty, 1 - duty] * table.loc[names, "imports"].values
    sam.loc[names, ["poor", "rich"]] = ([poor, 1 - poor] * table.loc[names, "households"].values).T
    spending = table.loc[names, ["government", "investment", "exports"]].values
    sam.loc[names, ["government", "investment", "world"]] = spending
    for to, by, share in [
        ("poor", "labour", 0.4),
        ("rich", "labour", 1),
        ("rich", "capital", 1),
        ("government", "production_tax", 1),
        ("government", "tariff", 1),
        ("government", "rich", 0.4),
        ("poor", "government", 0.2),
        *(("investment", saver, 1) for saver in ("poor", "rich", "government", "world")),
    ]:
        sam.loc[to, by] = share * (sam.loc[by].sum() - sam[by].sum())
    return sam


def two_region_sam(n=4, seed=0):
    """The sectors' rows and columns for `COMPLETE`. The transport sector is `s0`."""
    rng, names = np.random.default_rng(seed), sector_names(n)
    costs = ["labour", "capital", "product_tax", "tariff"]
    buyers = ["household", "government", "investment", "inventory"]

    def both(accounts):
        return [f"{region}:{name}" for region in ("north", "south") for name in accounts]

    labels = [*both([*names, *costs, *buyers]), "world"]
    sam, sectors = pd.DataFrame(0.0, labels, labels), both(names)
    nearness = np.array([[1, 0.3], [0.3, 1]])
    for columns, sizes in ((sectors, np.full(n, 40 / n)), (both(buyers), [40, 10, 20, 1])):
        usual = np.kron(nearness, np.tile(sizes, (n, 1)))
        sam.loc[sectors, columns] = usual * rng.uniform(0.5, 1.5, usual.shape)
    sam.loc[sectors, "world"] = rng.uniform(10, 25, 2 * n)
    for sector in sectors:
        paid_to = [f"{sector.partition(':')[0]}:{name}" for name in costs] + ["world"]
        left = sam.loc[sector].sum() - sam[sector].sum()
        sam.loc[paid_to, sector] = left * rng.dirichlet([45, 35, 5, 2, 15])
    return sam


def labelled(frame):
    """A DataFrame as a job takes it, with its index as the first column."""
    return pd.DataFrame(frame).reset_index(names="label")


def shuffled(frame, seed=0):
    """The same with its rows and columns in another order."""
    return frame.sample(frac=1, random_state=seed).sample(frac=1, axis=1, random_state=seed + 1)
