"""The totals and subtotals of a published table, which are neither sectors nor final demand."""

from collections.abc import Sequence

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis, Sheet
from services.models.core.data.sheet_totals import SheetTotals
from services.models.core.data.totals import Known, Totals, suggests_total
from services.models.core.numerics.arrays import Floats
from services.models.io.table.layout import Layout

_REMEDY = Message("If one of them is no total, list it in `sectors` or `final_demand`.")


def table_totals(
    sheet: Sheet, layout: Layout, sectors: Sequence[str], ignored: Sequence[str], context: Context
) -> Axis:
    """The labels to leave out. `sectors` are those that may be sectors, totals among them."""
    paired, output = Axis(sectors), Axis(filter(None, [layout.output]))
    skipped = Axis([*ignored, *layout.named_rows()])
    numeric = Axis(sheet.numeric_columns(sectors))
    imports = {label: _by_row(sheet, layout, label, paired) for label in layout.imports}
    rows, columns = SheetTotals(
        sheet,
        columns=[x for x in sheet.columns if (x in numeric or x in paired) and x not in output],
        core_rows=sectors,
        core_columns=sectors,
        known=Known(
            real=sectors if layout.sectors else [],
            named=layout.named_columns(),
            ignored=[x for x in skipped if x not in Axis([*layout.named_columns(), *imports])],
            deducted=layout.imports,
        ),
        unused_rows=[*filter(None, [layout.employment]), *layout.satellites, *output],
        lone_rows=False,
        further_columns={x: -line if line.sum() > 0 else line for x, line in imports.items()},
        row_totals=_by_row(sheet, layout, layout.output, paired) if layout.output else None,
    ).find()
    totals = columns | Totals({x: parts for x, parts in rows.summed.items() if x in paired})
    if layout.final_demand is None and not layout.output:
        _keep_only_demand(totals, [x for x in numeric if x not in skipped], paired)
    listed = Axis(layout.named_columns())

    def matters(label: str) -> bool:
        if label in totals.summed and label.lower().startswith("total"):
            return False
        return label in paired or label in listed or layout.final_demand is None

    totals.report(context, sheet.role, _REMEDY, matters)
    return totals.dropped


def is_row(sheet: Sheet, layout: Layout, label: str) -> bool:
    """Whether `output` or one of `imports` is read from a row, and not from a column."""
    has_row = label in sheet.rows and label not in layout.imported_inputs
    return has_row or label not in sheet.columns


def _keep_only_demand(totals: Totals, columns: list[str], sectors: Axis) -> None:
    """Final demand may happen to equal intermediate demand, and a table cannot do without it."""
    outer = [label for label in columns if label not in sectors]
    if len(outer) == 1 and outer[0] in totals.summed and not suggests_total(outer[0]):
        del totals.summed[outer[0]]
        totals.doubtful.append(outer[0])


def _by_row(sheet: Sheet, layout: Layout, label: str, sectors: Axis) -> Floats:
    """A line of amounts by sector, laid along the sheet's rows. Faults are refused elsewhere."""
    rows, line = np.flatnonzero(sheet.rows.among(sectors)), np.zeros(len(sheet.rows))
    if is_row(sheet, layout, label):
        columns = sheet.columns.places(sheet.rows.labels[row] for row in rows)
        line[rows] = sheet.amounts(sheet.rows.places([label]), columns).ravel()
    else:
        line[rows] = sheet.amounts(rows, sheet.columns.places([label])).ravel()
    return line
