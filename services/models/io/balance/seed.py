"""Reading the matrix that is to be balanced, without its totals."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.names import fold
from services.models.core.contract.context import Context, Data
from services.models.core.data.matrix import Axis, Sheet
from services.models.core.data.sheet_totals import SheetTotals
from services.models.core.data.totals import KEEP, Known, Totals, is_total, suggests_total
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.sums import EXACT
from services.models.io.balance.spec import BalanceSpec
from services.models.io.table.aggregation import Concordance
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Seed:
    """The matrix to start from."""

    rows: Axis
    columns: Axis
    cells: Floats


def read_seed(data: Data, spec: BalanceSpec, context: Context) -> Seed:
    """The role `main`, merged as `aggregation` says."""
    sheet, ignored = Sheet(data["main"], "main"), Axis(spec.ignore)
    Axis(dict.fromkeys(map(fold, [*sheet.rows, *sheet.columns]))).places([*ignored, *spec.keep])
    labels = [label for label in sheet.labelled_rows() if label not in ignored]
    numeric = Axis(sheet.numeric_columns(x for x in labels if not is_total(x)))
    # A column that has a row of its own is one of the matrix, even if it is all text.
    across = [x for x in sheet.columns if (x in numeric or x in sheet.rows) and x not in ignored]
    down_totals, across_totals = _totals(data, sheet, labels, across, spec, context)
    rows = Axis((label for label in labels if label not in down_totals), "row")
    columns = Axis((label for label in across if label not in across_totals), "column")
    if not (len(rows) and len(columns)):
        raise ModelError("`main` has no numbers beside its first column, which holds the labels.")
    cells = sheet.block(rows, columns)
    if "aggregation" not in data:
        return Seed(rows, columns, cells)
    concordance = Concordance(data["aggregation"], [*rows, *columns])
    by_row, by_column = concordance.merger(rows), concordance.merger(columns)
    return Seed(by_row.groups, by_column.groups, by_column(by_row(cells).T).T)


def read_targets(data: Data, role: str, context: Context, lines: Axis) -> Floats:
    """The target of each line."""
    side = Side(data[role], role, context, lines)
    columns = side.scenarios()
    return side[columns[0] if len(columns) == 1 else "target"]


def _totals(
    data: Data,
    sheet: Sheet,
    rows: list[str],
    columns: list[str],
    spec: BalanceSpec,
    context: Context,
) -> tuple[Axis, Axis]:
    """The rows and the columns to leave out."""
    real = list(spec.keep)
    column_role = "row_totals" if spec.sam else "column_totals"
    while True:
        down, across = SheetTotals(
            sheet, columns, rows, columns, Known(real, ignored=spec.ignore)
        ).find()
        refuted = _with_own_targets(data, "row_totals", down)
        refuted += _with_own_targets(data, column_role, across)
        if not refuted:
            break
        real += refuted
    totals = down | across
    totals.report(context, "main", KEEP, lambda x: not (x in totals.summed and is_total(x)))
    paired = [label for label in totals.dropped if label in sheet.rows and label in sheet.columns]
    return Axis([*down.dropped, *paired]), Axis([*across.dropped, *paired])


def _with_own_targets(data: Data, role: str, totals: Totals) -> list[str]:
    """The sums whose target is not that of their parts together, which makes them real lines."""
    if role not in data or not totals.summed:
        return []
    sheet = Sheet(data[role], role)
    columns = sheet.columns.places(sheet.numeric_columns(sheet.rows))

    def target(labels: list[str]) -> Floats:
        return np.asarray(sheet.amounts(np.flatnonzero(sheet.rows.among(labels)), columns).sum(0))

    return [
        label
        for label, parts in totals.summed.items()
        if label in sheet.rows
        and not suggests_total(label)
        and not np.allclose(target(parts), target([label]), EXACT, 0)
    ]
