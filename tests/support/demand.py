"""Budgets drawn from demand systems whose coefficients are known."""

import numpy as np
import pandas as pd

NAMES = ["food", "fuel", "rent", "other"]
GOODS = [{"name": name, "price": f"p_{name}", "spending": f"x_{name}"} for name in NAMES]
PRICES, SPENDING = ([good[field] for good in GOODS] for field in ("price", "spending"))

A = np.array([0.3, 0.15, 0.25, 0.3])
G = 0.3 * (np.diag(A) - np.outer(A, A))
B = np.array([-0.07, -0.01, 0.02, 0.06])
L = np.array([0.012, -0.008, 0.006, -0.01])
T = np.array([0.01, 0.002, -0.004, -0.008])
ALPHA0 = 5
PLANTED = {"const": A, "expenditure": B, "expenditure_squared": L, "size": T} | {
    f"price:{name}": column for name, column in zip(NAMES, G.T, strict=True)
}


def quaids_shares(coefficients, log_prices, log_budget, size):
    """The shares of Banks, Blundell and Lewbel, from each term's coefficients over the goods."""
    g = np.column_stack([coefficients[f"price:{name}"] for name in NAMES])
    b, curvature = (np.array(coefficients[t]) for t in ("expenditure", "expenditure_squared"))
    a = np.array(coefficients["const"]) + np.outer(size, coefficients["size"])
    u = log_budget - ALPHA0 - ((a + log_prices @ g.T / 2) * log_prices).sum(axis=1)
    squared = u**2 / np.exp(log_prices @ b)
    return a + log_prices @ g.T + np.outer(u, b) + np.outer(squared, curvature)


def households(n=400, noise=0.01, seed=0):
    """A survey that follows QUAIDS with the planted coefficients."""
    rng = np.random.default_rng(seed)
    log_prices, log_budget = rng.normal(0, 0.25, (n, 4)), rng.normal(ALPHA0 + 0.5, 0.5, n)
    size, errors = rng.integers(1, 7, n), rng.normal(0, noise, (n, 4))
    shares = quaids_shares(PLANTED, log_prices, log_budget, size)
    shares += errors - errors.mean(axis=1, keepdims=True)
    return _table(np.exp(log_prices), shares * np.exp(log_budget)[:, None]).assign(
        size=size,
        budget=np.exp(log_budget),
        area=rng.choice(["rural", "urban"], n),
        village=rng.integers(40, size=n),
        weight=rng.integers(1, 4, n),
    )


def yearly_budgets(n=40, seed=0):
    """A time series of demands with constant elasticities, which the Rotterdam model fits well."""
    rng = np.random.default_rng(seed)
    log_prices = rng.normal(0.02, 0.04, (n, 4)).cumsum(axis=0)
    real, income = rng.normal(0.01, 0.04, (n, 1)).cumsum(axis=0), 1 + B / A
    relative = log_prices - log_prices @ (A + B)[:, None]
    log_quantities = income * (real - 0.5 * relative) + rng.normal(0, 0.01, (n, 4)).cumsum(axis=0)
    table = _table(np.exp(log_prices), 100 * A * np.exp(log_prices + log_quantities))
    return table.assign(year=1950 + np.arange(n))


def assert_same(first, second, tables, columns=("estimate", "std_error"), atol=1e-8):
    """Two results agree in some tables, whatever the order of their rows."""
    for table in tables:
        ours, theirs = (ran[table][list(columns)].sort_index() for ran in (first, second))
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-6, atol=atol)


def assert_obeys_theory(ran):
    """Engel and Cournot aggregation and homogeneity hold. Returns the Slutsky matrix."""
    budget = ran["expenditure_elasticities"].loc[NAMES]
    w, e = budget["mean_share"].to_numpy(), budget["estimate"].to_numpy()
    marshallian, hicksian = (
        ran["price_elasticities"]["estimate"].xs(kind).unstack().loc[NAMES, NAMES].to_numpy()
        for kind in ("marshallian", "hicksian")
    )
    np.testing.assert_allclose(w @ e, 1)
    np.testing.assert_allclose(w @ marshallian, -w)
    np.testing.assert_allclose(marshallian.sum(axis=1), -e)
    return w[:, None] * hicksian


def _table(prices, spending):
    return pd.DataFrame(np.hstack([prices, spending]), columns=PRICES + SPENDING)
