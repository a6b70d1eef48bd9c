"""`io.balance`: a matrix fitted to the sums of its rows and columns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.groups import column_of
from services.models.core.data.matrix import Axis, Sheet, is_total, labels_of, wide
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.balancing import Margin, fit_margins
from services.models.core.numerics.ratios import ratio
from services.models.io.balance.spec import BalanceSpec
from services.models.io.table.aggregation import Concordance
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Seed:
    """The matrix to start from."""

    rows: Axis
    columns: Axis
    cells: Floats


def estimate(data: Data, spec: BalanceSpec, context: Context) -> Output:
    """The fitted matrix and its multipliers."""
    seed = _seed(data, spec)
    row_targets, column_targets = (
        _sam_targets(data, seed) if spec.sam else _targets(data, seed, spec)
    )
    fixed = _fixed(data["fixed"], seed) if "fixed" in data else np.full_like(seed.cells, np.nan)
    free, fixed = np.where(np.isnan(fixed), seed.cells, 0), np.nan_to_num(fixed)
    if spec.method == "ras" and (negative := seed.rows.where((free < 0).any(axis=1))):
        context.warn(
            "negative_cells",
            f"The rows {listing(negative)} have negative cells, which RAS scales like the others "
            "and may turn in sign. The method 'gras' is made for them.",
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


def _seed(data: Data, spec: BalanceSpec) -> Seed:
    sheet, ignored = Sheet(data["main"], "main"), Axis(spec.ignore)
    Axis(dict.fromkeys(map(fold, [*sheet.rows, *sheet.columns]))).places(ignored)

    def kept(labels: list[str], kind: str) -> Axis:
        return Axis((x for x in labels if x not in ignored and not is_total(x)), kind)

    rows = kept(sheet.labelled_rows(), "row")
    columns = kept(sheet.numeric_columns(rows), "column")
    if not (len(rows) and len(columns)):
        raise ModelError("`main` has no numbers beside its first column, which holds the labels.")
    cells = sheet.block(rows, columns)
    if "aggregation" not in data:
        return Seed(rows, columns, cells)
    concordance = Concordance(data["aggregation"], [*rows, *columns])
    down, across = concordance.merger(rows), concordance.merger(columns)
    return Seed(down.groups, across.groups, across(down(cells).T).T)


def _totals(data: Data, role: str, lines: Axis) -> Floats:
    side = Side(data[role], role, lines)
    columns = side.numeric_columns(totals=True)
    return side[columns[0] if len(columns) == 1 else "target"]


def _targets(data: Data, seed: Seed, spec: BalanceSpec) -> tuple[Floats, Floats]:
    rows = _totals(data, "row_totals", seed.rows)
    columns = _totals(data, "column_totals", seed.columns)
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


def _sam_targets(data: Data, seed: Seed) -> tuple[Floats, Floats]:
    rows, columns = seed.rows, seed.columns
    if lone := rows.unpaired(columns):
        raise ModelError(
            f"In a SAM each account has a row and a column, but {listing(lone)} have only one.",
            code="unknown_label",
        )
    if "row_totals" in data:
        targets = _totals(data, "row_totals", rows)
    else:
        targets = (seed.cells.sum(axis=1) + seed.cells.sum(axis=0)[columns.places(rows)]) / 2
    return targets, targets[rows.places(columns)]


def _fixed(frame: pd.DataFrame, seed: Seed) -> Floats:
    """The values of the fixed cells, and NaN in the others."""
    rows, columns = (labels_of(column_of(frame, name)) for name in ("row", "column"))
    down, across = seed.rows.places(rows), seed.columns.places(columns)
    for place in np.flatnonzero(pd.Index(down * len(seed.columns) + across).duplicated())[:1]:
        raise ModelError(
            f"`fixed` gives the cell ({quoted(rows[place])}, {quoted(columns[place])}) twice.",
            code="duplicate_label",
        )
    cells = np.full_like(seed.cells, np.nan)
    cells[down, across] = np.nan_to_num(column_of(frame, "value").to_numpy(float))
    return cells
