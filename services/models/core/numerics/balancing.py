"""Scaling a matrix until its rows and columns add up: RAS, GRAS, and the accounts of a SAM."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.ratios import ratio


class Lines(Protocol):
    """Whatever can name the rows, columns or accounts that cannot be balanced."""

    def refuse(self, faulty: Mask | np.bool_, detail: str, code: str) -> None:
        """Fail if any line is faulty, naming them at the `{}` of `detail`."""


@dataclass(frozen=True)
class Margin:
    """The rows or the columns of a matrix, with the sums that they are to have."""

    lines: Lines
    targets: Floats


@dataclass(frozen=True)
class RasFit:
    """A matrix that meets its margins. A line that was empty from the start has no multiplier."""

    cells: Floats
    row_multipliers: Floats
    column_multipliers: Floats
    iterations: int


def fit_margins(
    seed: Floats,
    rows: Margin,
    columns: Margin,
    *,
    keep_signs: bool = True,
    tolerance: float = 1e-10,
    max_iterations: int = 10_000,
    progress: Callable[[float], None] = lambda fraction: None,
) -> RasFit:
    """Scale the rows by r and the columns by s in turn, until both meet their targets.

    RAS gives r_i seed_ij s_j. With `keep_signs` it is GRAS (Temurshoev, Miller and Bouwmeester
    2013), which divides the negative cells by r_i s_j instead.
    """
    cells = _reachable_part(seed, rows, columns, keep_signs)
    divided = sparse.csr_array(np.maximum(-cells, 0) if keep_signs else cells.shape, dtype=float)
    scaled = np.maximum(cells, 0) if keep_signs else cells
    sizes = np.abs(scaled) if scaled.min() < 0 else None
    # A rounding error between the two grand totals would keep the gaps from ever closing.
    slack = rows.targets.sum() - columns.targets.sum()
    column_targets = columns.targets + slack * ratio(
        np.abs(columns.targets), np.abs(columns.targets).sum()
    )
    solve = _gras_multipliers if keep_signs else _ras_multipliers
    up, down = scaled.sum(axis=1), divided.sum(axis=1)
    for iteration in range(1, max_iterations + 1):
        r = solve(up, down, rows.targets)
        s = solve(r @ scaled, (1 / r) @ divided, column_targets)
        up, down = scaled @ s, divided @ (1 / s)
        size = np.abs(r) * (up if sizes is None else sizes @ np.abs(s)) + down / r
        gaps = np.abs(r * up - down / r - rows.targets)
        unmet = ~(gaps <= tolerance * size) | ~np.isfinite(size)
        if not unmet.any() or not np.isfinite(size).all():
            break
        progress(iteration / max_iterations)
    rows.lines.refuse(
        unmet,
        f"After {iteration:,} rounds the rows {{}} still miss their targets. The zeros of the "
        "matrix may leave no way to meet them: check the targets, or allow more iterations.",
        "not_converged",
    )
    factors = np.outer(r, s)
    fitted = np.where((cells < 0) & keep_signs, cells / factors, cells * factors)
    return RasFit(fitted, *_normalized(r, s, seed, fitted), iteration)


def _gras_multipliers(up: Floats, down: Floats, targets: Floats) -> Floats:
    """The positive root of m up - down / m = target, in the form that does not cancel."""
    root = np.hypot(targets, 2 * np.sqrt(up) * np.sqrt(down))
    return np.where(
        targets > 0, ratio(targets + root, 2 * up, 1.0), ratio(2 * down, root - targets, 1.0)
    )


def _ras_multipliers(up: Floats, down: Floats, targets: Floats) -> Floats:
    return ratio(targets, up, 1.0)


def _reachable_part(seed: Floats, rows: Margin, columns: Margin, keep_signs: bool) -> Floats:
    """The seed without the lines that a zero target empties, which may in turn empty others."""
    cells = seed.copy()
    sides = (("rows", cells, rows), ("columns", cells.T, columns))
    changed = True
    while changed:
        changed = False
        for _, lines, margin in sides:
            positive, negative = lines.max(axis=1) > 0, lines.min(axis=1) < 0
            doomed = positive ^ negative if keep_signs else positive | negative
            emptied = doomed & (margin.targets == 0)
            lines[emptied] = 0
            changed |= bool(emptied.any())
    for side, lines, margin in sides:
        margin.lines.refuse(
            ((margin.targets > 0) & (lines.max(axis=1) <= 0))
            | ((margin.targets < 0) & (lines.min(axis=1) >= 0)),
            f"The {side} {{}} cannot reach their targets: they have no free cell of the target's "
            "sign. Correct the target, or give such a cell a starting value.",
            "unreachable_target",
        )
    return cells


def _normalized(r: Floats, s: Floats, seed: Floats, fitted: Floats) -> tuple[Floats, Floats]:
    """The multipliers, scaled so that the positive ones of the rows have geometric mean 1."""
    live = fitted.any(axis=1) & (r > 0)
    level = np.exp(np.log(r[live]).mean()) if live.any() else 1.0

    def shown(multipliers: Floats, axis: int) -> Floats:
        emptied = np.where(seed.max(axis=axis) > 0, 0.0, np.nan)
        return np.where(fitted.any(axis=axis), multipliers, emptied)

    return shown(r / level, 1), shown(s * level, 0)


def balance_accounts(cells: Floats, accounts: Lines) -> Floats:
    """A square matrix scaled until each account's receipts equal its payments.

    Positive cells are multiplied by d_row / d_column and negative ones by its inverse. The d that
    does it minimizes the sum of the absolute cells, which is convex in log d, so Newton's method
    finds it (Schneider and Zenios 1990 give the problem).
    """
    # A negative payment is a positive one in the other direction.
    payments = np.maximum(cells, 0) + np.maximum(-cells, 0).T
    np.fill_diagonal(payments, 0)
    _, circuit = connected_components(sparse.csr_array(payments), connection="strong")
    one_way = (payments > 0) & (circuit[:, None] != circuit)
    sizes = np.bincount(circuit)
    accounts.refuse(
        (one_way.any(axis=0) | one_way.any(axis=1))
        & ((circuit != sizes.argmax()) | (sizes.max() < 2)),
        "No scaling balances the accounts {}: what they receive or pay never comes back. "
        "Add the missing cells.",
        "unreachable_target",
    )
    log_d = np.zeros(len(cells))
    for _ in range(200):
        scaled = payments * np.exp(log_d[:, None] - log_d)
        links = scaled + scaled.T
        gaps, turnover = scaled.sum(axis=1) - scaled.sum(axis=0), links.sum(axis=1)
        if (np.abs(gaps) <= 1e-13 * turnover).all():
            balanced: Floats = cells * np.exp(np.sign(cells) * (log_d[:, None] - log_d))
            return balanced
        hessian = np.eye(len(cells)) - ratio(links, turnover[:, None])
        step = np.linalg.lstsq(hessian, -ratio(gaps, turnover), rcond=1e-12)[0]
        log_d += step / max(1.0, np.ptp(step))
    raise ModelError(
        "The accounts could not be balanced by scaling. Correct the largest gaps by hand.",
        code="not_converged",
    )
