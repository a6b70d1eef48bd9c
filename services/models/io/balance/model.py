"""`io.balance`: a matrix fitted to the sums of its rows and columns."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.groups import column_of
from services.models.core.data.matrix import labels_of, wide
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.balancing import Margin, fit_margins
from services.models.core.numerics.ratios import ratio
from services.models.io.balance.seed import Seed, read_seed, read_targets
from services.models.io.balance.spec import BalanceSpec


def estimate(data: Data, spec: BalanceSpec, context: Context) -> Output:
    """The fitted matrix and its multipliers."""
    seed = read_seed(data, spec, context)
    row_targets, column_targets = (
        _sam_targets(data, seed, context) if spec.sam else _targets(data, seed, spec, context)
    )
    fixed = _fixed(data["fixed"], seed) if "fixed" in data else np.full_like(seed.cells, np.nan)
    free, fixed = np.where(np.isnan(fixed), seed.cells, 0), np.nan_to_num(fixed)
    if spec.method == "ras" and (negative := seed.rows.where((free < 0).any(axis=1))):
        context.warn(
            "negative_cells",
            Message(
                "The rows {rows:quoted} have negative cells, which RAS scales like the others and "
                "may turn in sign. The method 'gras' is made for them.",
                rows=negative,
            ),
        )
    fit = fit_margins(
        free,
        Margin(seed.rows, _less(row_targets, fixed)),
        Margin(seed.columns, _less(column_targets, fixed.T)),
        keep_signs=spec.method == "gras",
        tolerance=spec.tolerance,
        max_iterations=spec.max_iterations,
        progress=context.progress,
    )
    cells, targets = fit.cells + fixed, np.concatenate([row_targets, column_targets])
    summary = {
        "converged": True,
        "iterations": fit.iterations,
        "max_gap": ratio(np.abs(_sums(cells) - targets), _sums(np.abs(cells))).max(),
        "relative_change": np.abs(cells - seed.cells).sum() / np.abs(seed.cells).sum(),
    }
    margins: Columns = {
        "side": ["row"] * len(seed.rows) + ["column"] * len(seed.columns),
        "label": [*seed.rows, *seed.columns],
        "seed": _sums(seed.cells),
        "target": targets,
        "multiplier": np.concatenate([fit.row_multipliers, fit.column_multipliers]),
    }
    table = wide("row", seed.rows.labels, seed.columns.labels, cells)
    return Output(summary, {"table": table, "margins": margins})


def _sums(cells: Floats) -> Floats:
    """Those of the rows, and then those of the columns."""
    return np.concatenate([cells.sum(axis=1), cells.sum(axis=0)])


def _less(targets: Floats, fixed: Floats) -> Floats:
    """What the fixed cells leave of the rows' targets; exactly 0 if that is only rounding."""
    left = targets - fixed.sum(axis=1)
    return np.where(np.abs(left) <= 1e-13 * np.abs(fixed).sum(axis=1), 0, left)


def _targets(data: Data, seed: Seed, spec: BalanceSpec, context: Context) -> tuple[Floats, Floats]:
    rows = read_targets(data, "row_totals", context, seed.rows)
    columns = read_targets(data, "column_totals", context, seed.columns)
    if spec.rescale != "none" and rows.sum() * columns.sum() > 0:
        if spec.rescale == "rows":
            return rows * (columns.sum() / rows.sum()), columns
        return rows, columns * (rows.sum() / columns.sum())
    if abs(rows.sum() - columns.sum()) > 1e-9 * max(np.abs(rows).sum(), np.abs(columns).sum()):
        raise ModelError(
            f"The row targets add up to {rows.sum():.12g} and the column targets to "
            f"{columns.sum():.12g}. Make the sums equal, or if they have one sign, use `rescale`.",
            code="unreachable_target",
        )
    return rows, columns


def _sam_targets(data: Data, seed: Seed, context: Context) -> tuple[Floats, Floats]:
    rows, columns = seed.rows, seed.columns
    if lone := rows.unpaired(columns):
        raise ModelError(
            f"In a SAM each account has a row and a column, but {listing(lone)} have only one.",
            code="unknown_label",
        )
    if "row_totals" in data:
        targets = read_targets(data, "row_totals", context, rows)
    else:
        targets = (seed.cells.sum(axis=1) + seed.cells.sum(axis=0)[columns.places(rows)]) / 2
    return targets, targets[rows.places(columns)]


def _fixed(frame: pd.DataFrame, seed: Seed) -> Floats:
    """The values of the fixed cells, and NaN in the others."""
    rows, columns = (labels_of(column_of(frame, name)) for name in ("row", "column"))
    down, across = seed.rows.places(rows), seed.columns.places(columns)
    twice = pd.Index(down * len(seed.columns) + across).duplicated()
    if twice.any():
        place = int(twice.argmax())
        raise ModelError(
            f"`fixed` gives the cell ({quoted(rows[place])}, {quoted(columns[place])}) twice.",
            code="duplicate_label",
        )
    cells = np.full_like(seed.cells, np.nan)
    cells[down, across] = np.nan_to_num(column_of(frame, "value").to_numpy(float))
    return cells
