"""Why a concave likelihood has no maximum: the regressors predict some outcomes perfectly.

Each row asks that a combination Ab of the parameters be positive. If some b makes none negative and
one positive, the likelihood rises along b for ever (Albert and Anderson 1984). A linear programme
finds such a b.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linprog

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.data.design import CONST
from services.models.core.numerics.arrays import Floats, Mask

_NOISE = 1e-7
_ROWS_PER_ROUND = 200


def no_maximum(signed: Floats, names: Sequence[str], outcome: str) -> ModelError:
    """The error for a search that failed. `names` has the term behind each column of A."""
    owners = np.array(names)
    causes: list[str] = []
    while found := _separating_terms(signed, owners, ~np.isin(owners, causes)):
        causes += found
    if not causes:
        return ModelError(
            f"The likelihood of {quoted(outcome)} reached no maximum. Look for extreme values of "
            "the regressors, or use fewer of them.",
            code="not_converged",
        )
    return ModelError(
        f"There is separation: {quoted(outcome)} is predicted perfectly, in all or some rows, by "
        f"{listing([name for name in dict.fromkeys(names) if name in causes])}, so no finite "
        "estimate exists. Leave out those terms or rows, or merge rare levels.",
        code="separation",
    )


def _separating_terms(signed: Floats, owners: np.ndarray, allowed: Mask) -> list[str]:
    """Terms that separate, none of which can be spared; none if the columns allowed do not."""
    direction = _direction(signed, allowed)
    if direction is None:
        return []
    sizes = {str(name): np.abs(direction[owners == name]).max() for name in owners if name != CONST}
    needed = [name for name in sorted(sizes, key=sizes.__getitem__) if sizes[name] > _NOISE]
    for name in list(needed):
        others = [other for other in needed if other != name]
        if others and _direction(signed, np.isin(owners, [CONST, *others])) is not None:
            needed = others
    return needed


def _direction(signed: Floats, allowed: Mask) -> Floats | None:
    """Maximize sum Ab with Ab >= 0 and |b| <= 1, adding the rows that bind a few at a time."""
    gain, bounds = signed.sum(axis=0), [(-1, 1) if free else (0, 0) for free in allowed]
    binding = np.zeros(signed.shape[0], bool)
    binding[:: len(binding) // _ROWS_PER_ROUND + 1] = True
    while True:
        rows = signed[binding]
        solution = linprog(-gain, A_ub=-rows, b_ub=np.zeros(binding.sum()), bounds=bounds)
        if not solution.success:
            return None
        margins = signed @ solution.x
        broken = np.flatnonzero((margins < -_NOISE / 100) & ~binding)
        if not len(broken):
            return np.asarray(solution.x) if margins.max() > 100 * _NOISE else None
        binding[broken[np.argsort(margins[broken])[:_ROWS_PER_ROUND]]] = True
