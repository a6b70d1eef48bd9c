"""Roles, conventions and example data that the spatial models share."""

from typing import Any

import numpy as np

from schemas.catalogue import Role
from services.models.core.contract import vocabulary
from services.models.core.contract.vocabulary import inline

ROLES = {
    "main": Role(description="A row for each entity, or each entity and period, in any order."),
    "neighbours": vocabulary.NEIGHBOURS_ROLE,
    "borders": vocabulary.BORDERS_ROLE,
}
WEIGHTS = (
    "W is matched to the data by label, never by position. An entity that the neighbours lack is "
    "refused, and labels that the data lack are removed. Then `symmetric` applies, and last "
    "`normalize`. Islands keep a zero row and count in N; R's `spdep` leaves them out by default. "
    "Stata's `spmatrix` defaults to `spectral`, where the default here is `row`."
)


def simulated_regions(n_periods: int) -> dict[str, Any]:
    """Thirty-six regions on a chessboard, whose unemployment follows that of their neighbours."""
    rng = np.random.default_rng(1988)
    places = np.indices((6, 6)).reshape(2, -1).T
    borders = np.abs(places[:, None] - places).sum(axis=2) == 1
    growth, wage, noise = rng.normal(size=(3, 36, n_periods))
    own = 5 + rng.normal(0, 0.5, (36, 1)) - 0.8 * growth + 0.4 * wage + 0.5 * noise
    unemployment = np.linalg.solve(np.eye(36) - 0.5 * borders / borders.sum(axis=1)[:, None], own)
    (region, year), (one, other) = np.indices(own.shape), np.nonzero(borders)
    return {
        "main": inline(
            region=region + 1, year=year + 2018, unemployment=unemployment, growth=growth, wage=wage
        ),
        "neighbours": inline(region=one + 1, neighbour=other + 1),
    }
