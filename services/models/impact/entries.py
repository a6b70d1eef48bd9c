"""The role and the example data that the impact models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role
from services.models.core.contract.vocabulary import inline

PANEL = Role(description="A long table with a row for each entity and period, in any order.")


def simulated_districts(starts: list[int]) -> dict[str, Any]:
    """Districts over 2010-2021. Each gets a programme in its year, whose effect then grows."""
    rng = np.random.default_rng(1994)
    district, year = np.indices((len(starts), 12)) + np.array([1, 2010])[:, None, None]
    exposure = np.maximum(year - np.array(starts)[:, None] + 1, 0)
    levels = np.append(50, rng.normal(50, 3, len(starts) - 1))
    employment = levels[:, None] + rng.normal(0, 1, 12).cumsum() + rng.normal(0, 0.6, year.shape)
    return inline(
        district=district,
        year=year,
        programme=(exposure > 0).astype(int),
        employment=employment + 1.2 * np.sqrt(exposure),
    )
