"""The role, words and example data that the micro models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role
from services.models.core.contract.vocabulary import inline

ROWS = Role(description="A table with a row for each person, household or firm.")
SUMMARY = {"n_obs": "The rows used, n.", "n_clusters": "G, if the errors are clustered."}
COVARIANCE = (
    "`classical` errors invert the observed Hessian. The sandwich on it is times n/(n - 1), or "
    "G/(G - 1) if clustered. P-values are normal."
)


def simulated_workers() -> dict[str, Any]:
    """Four hundred adults, who work if their wage would be high and they have few children."""
    rng = np.random.default_rng(1974)
    schooling, age = rng.integers(6, 19, 400), rng.integers(20, 61, 400)
    children, (ability, taste) = rng.poisson(1, 400), rng.normal(size=(2, 400))
    wage = np.exp(1 + 0.08 * schooling + 0.01 * age + 0.4 * ability)
    wish = 0.12 * schooling - 0.5 * children - 0.5 + 0.5 * ability + 0.85 * taste
    return inline(
        works=(wish > 0).astype(int),
        hours=np.maximum(20 * wish, 0),
        wage=wage,
        schooling=schooling,
        age=age,
        children=children,
    )
