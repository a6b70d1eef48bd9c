"""The confidence set of Anderson and Rubin (1949), which holds however weak the instruments are.

It is every b for which the instruments do not explain y - bx: g(b)'V(b)^-1 g(b) <= c, where g is
linear in b and its covariance V quadratic. The ends solve det(cV - gg') = 0, a quadratic eigenvalue
problem, so no piece can be missed as it can on a grid.
"""

from itertools import pairwise

import numpy as np
from scipy import linalg, special

from services.models.core.estimation.linear import column_norms, inverse_root
from services.models.core.numerics.arrays import Floats
from services.models.panel.iv.estimators import IvEstimators
from services.models.panel.iv.problem import IvProblem

Piece = tuple[float, float]


def confidence_set(problem: IvProblem, estimators: IvEstimators) -> list[Piece]:
    """The pieces from left to right, for one endogenous term. An open end is infinite."""
    # Measured from the 2SLS estimate in columns of length 1, the problem is free of units.
    centre = estimators.slopes[problem.regressors.index(problem.endogenous[0])]
    pair = np.column_stack([estimators.residual, problem.pick(problem.endogenous)])
    pair = problem.residual(pair, problem.basis[:, : len(problem.exogenous)])
    lengths = column_norms(problem.reduced(pair))
    pair = pair / lengths
    residuals = list(problem.rows(problem.residual(pair, problem.basis)).T)
    errors, count = problem.errors, len(problem.instruments)
    joint = errors.moment_covariance(problem.rows(problem.excluded), residuals, problem.n_moments)
    df = errors.small_sample(problem.n_moments)[1]
    critical = count * special.fdtri(count, df, problem.spec.confidence)
    pieces = _accepted(problem.inner(problem.excluded, pair), joint, critical)
    unit = lengths[0] / lengths[1]
    return [(centre + unit * lower, centre + unit * upper) for lower, upper in pieces]


def shape_of(pieces: list[Piece]) -> str:
    """`bounded`, `unbounded` or `empty`."""
    if not pieces:
        return "empty"
    return "bounded" if np.isfinite(pieces).all() else "unbounded"


def _accepted(moments: Floats, joint: Floats, critical: float) -> list[Piece]:
    """For g = moments (1, -b)', whose two columns have the covariance `joint`."""

    def accepts(b: float) -> bool:
        constant, linear, square = _coefficients(joint)
        whiten = inverse_root(constant + b * linear + b**2 * square)
        # Two-way clusters can leave V indefinite at some b, which then cannot be rejected.
        is_testable = whiten.shape[1] == len(whiten)
        return not is_testable or bool(np.sum((moments @ [1, -b] @ whiten) ** 2) <= critical)

    stacked = moments.T.ravel()
    roots = [*_roots(critical * joint - np.outer(stacked, stacked)), *_roots(joint)]
    ends = sorted({-np.inf, *roots, np.inf})
    pieces: list[Piece] = []
    for lower, upper in pairwise(ends):
        if not accepts(np.tan((np.arctan(lower) + np.arctan(upper)) / 2)):
            continue
        joins_last = pieces and pieces[-1][1] == lower
        pieces.append((pieces.pop()[0] if joins_last else lower, upper))
    return pieces


def _coefficients(joint: Floats) -> tuple[Floats, Floats, Floats]:
    """Those of 1, b and b^2 in [I, -bI] joint [I, -bI]'."""
    size = len(joint) // 2
    cross = joint[:size, size:]
    return joint[:size, :size], -cross - cross.T, joint[size:, size:]


def _roots(joint: Floats) -> list[float]:
    """The real b at which that matrix is singular, from its companion form."""
    constant, linear, square = _coefficients(joint / (np.abs(joint).max() or 1))
    identity = np.eye(len(constant))
    companion = np.block([[0 * identity, identity], [-constant, -linear]])
    roots = linalg.eigvals(companion, linalg.block_diag(identity, square))
    roots = roots[np.abs(roots) < 1e10]
    return [float(root.real) for root in roots if abs(root.imag) <= 1e-7 * abs(root)]
