"""Zeros that the model can predict perfectly, so that the likelihood has no maximum.

A zero is separated if some combination z of the regressors and dummies is 0 wherever y > 0, never
negative, and positive in that row (Correia, Guimaraes and Zylkin 2019). The combinations that
vanish on the positive rows form a space that is nearly always empty or small. It is found first,
and a linear programme within it then gives exactly the separated rows.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, optimize, sparse

from schemas.errors import ModelError
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.linear import column_norms, least_squares
from services.models.core.numerics.arrays import Floats, Mask

_NOISE = 1e-7  # Against combinations whose entries are of order 1.


class PositiveRows:
    """The regressors and effects as the rows with y > 0 see them. Every level has such a row."""

    def __init__(self, y: Floats, x: Floats, sets: Sequence[Groups]) -> None:
        self._x, self._sets, self._positive = x, sets, y > 0
        self._zeros = np.flatnonzero(y == 0)
        self._effects = Absorber([groups.take(self._positive) for groups in sets]) if sets else None
        known = np.asfortranarray(x[self._positive])
        self._within = self._effects.demean(known) if self._effects else known
        self.identified = least_squares(self._within, known[:, 0], column_norms(known)).kept
        """The regressors that the positive rows tell apart from the effects and earlier ones."""

    def separated(self, context: Context) -> Mask:
        """The separated rows, among all."""
        found = np.zeros(len(self._positive), bool)
        if len(self._zeros) and (basis := self._free_combinations(context)):
            found[self._zeros] = _positive_somewhere(np.column_stack(basis))
        return found

    def _free_combinations(self, context: Context) -> list[Floats]:
        """An orthonormal basis, on the zeros, of the combinations that vanish where y > 0."""
        basis: list[Floats] = []
        kept = self._x[:, self.identified] if not self.identified.all() else self._x
        for column in np.flatnonzero(~self.identified):
            slopes = least_squares(self._within[:, self.identified], self._within[:, column])
            values = self._x[:, column]
            free = self._unpredicted(values - kept @ slopes.coefficients)
            _extend(basis, free / (np.abs(values).max() or 1))
        # Random effects leave a random member of the space, until its dimensions are exhausted.
        while len(self._sets) > 1:
            drawn = np.sum([context.rng.normal(size=len(g))[g.codes] for g in self._sets], axis=0)
            if not _extend(basis, self._unpredicted(drawn)):
                break
            context.require("max_cells", len(basis) * len(self._zeros), "cells to find separation")
        return basis

    def _unpredicted(self, values: Floats) -> Floats:
        """What is left in the zeros after the effects that fit the positive rows."""
        rest = values[self._zeros]
        if self._effects:
            fitted = self._effects.effects(values[self._positive])
            for groups, effects in zip(self._sets, fitted, strict=True):
                rest -= effects[groups.codes[self._zeros]]
        return rest


def _extend(basis: list[Floats], vector: Floats) -> bool:
    """Add to an orthonormal basis what a vector holds beyond it, and say whether it held any."""
    for known in basis * 2:  # One pass of Gram-Schmidt leaves rounding behind.
        vector -= (known @ vector) * known
    if np.abs(vector).max() <= _NOISE:
        return False
    basis.append(vector / np.linalg.norm(vector))
    return True


def _positive_somewhere(basis: Floats) -> Mask:
    """The rows in which some B c >= 0 is positive: maximise sum s, with B c >= s, 0 <= s <= 1."""
    size = basis.shape[1]
    pivots = linalg.qr(basis.T, mode="r", pivoting=True)[1][:size]
    echelon = np.linalg.solve(basis[pivots].T, basis.T).T  # Sparse, where B is dense.
    echelon[np.abs(echelon) < _NOISE] = 0
    found: Mask = np.count_nonzero(echelon, axis=1) > 0
    patterns, pattern_of = np.unique(echelon[found].round(12), axis=0, return_inverse=True)
    count = len(patterns)
    solution = optimize.linprog(
        np.concatenate([np.zeros(size), -np.ones(count)]),
        A_ub=sparse.hstack([sparse.csr_array(-patterns), sparse.eye_array(count)]),
        b_ub=np.zeros(count),
        bounds=[(0, None)] * size + [(0, 1)] * count,
    )
    if not solution.success:
        detail = "The search for separated zeros failed. Absorb fewer effects, or rescale x."
        raise ModelError(detail, code="not_converged")
    found[found] = solution.x[size:][pattern_of] > 0.5
    return found
