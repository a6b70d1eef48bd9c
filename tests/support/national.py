"""Invented SAMs in IFPRI's layout, with every kind of flow that `cge.national` has."""

import numpy as np
import pandas as pd

from services.models.core.data.matrix import Axis
from services.models.core.numerics.balancing import balance_accounts

ACCOUNTS = {
    "activities": "a-*",
    "commodities": "c-*",
    "labour": "l-*",
    "capital": "k-*",
    "households": "h-*",
    "enterprises": "firms",
    "government": "state",
    "investment": "saving",
    "world": "world",
    "stocks": "stocks",
    "taxes": "tax",
    "tariff": "tariff",
    "export_tax": "export_tax",
    "margins": "margin",
    "export_margins": "export_margin",
    "factor_taxes": {"payroll_tax": "l-0"},
}
# What each kind of account pays to each other kind, in all, before the cells are drawn.
_PAYMENTS = {
    "a": {"c": 400, "l": 280, "k": 280, "tax": 20, "payroll_tax": 20},
    "c": {"a": 1000, "world": 200, "tariff": 20, "tax": 30, "margin": 50}
    | {"export_tax": 5, "export_margin": 10},
    "l": {"h": 280, "world": 5},
    "k": {"h": 130, "firms": 110, "state": 30, "world": 10, "saving": 5},
    "h": {"c": 440, "tax": 30, "state": 5, "saving": 40, "h": 5, "firms": 3, "world": 2},
    "firms": {"h": 60, "tax": 20, "state": 5, "saving": 30, "world": 3},
    "state": {"c": 110, "h": 40, "firms": 5, "saving": 35, "world": 2},
    "saving": {"c": 115, "stocks": 5, "tax": 2},
    "world": {"c": 185, "h": 10, "l": 5, "k": 5, "state": 5, "saving": 12},
    "stocks": {"c": 5},
    "margin": {"c": 50},
    "export_margin": {"c": 10},
    "tax": {"state": 102},
    "tariff": {"state": 20},
    "export_tax": {"state": 5},
    "payroll_tax": {"state": 20},
}


def national_sam(n_activities, n_households, seed=0):
    """A balanced SAM with as many commodities as activities, each made mostly by its own."""
    rng = np.random.default_rng(seed)
    counts = {"a": n_activities, "c": n_activities, "l": 2, "k": 2, "h": n_households}
    kinds = np.repeat(list(_PAYMENTS), [counts.get(kind, 1) for kind in _PAYMENTS])
    labels = [
        f"{kind}-{number}" if kind in counts else kind
        for kind in _PAYMENTS
        for number in range(counts.get(kind, 1))
    ]
    cells = np.zeros((len(labels), len(labels)))
    for by, payments in _PAYMENTS.items():
        for to, amount in payments.items():
            block = np.ix_(kinds == to, kinds == by)
            drawn = rng.uniform(0.5, 1.5, cells[block].shape)
            if (to, by) == ("a", "c"):
                own = np.eye(n_activities)
                drawn *= own + 0.1 * np.roll(own, 1, axis=0)
            cells[block] = amount * drawn / drawn.sum()
    return pd.DataFrame(balance_accounts(cells, Axis(labels)), labels, labels)
