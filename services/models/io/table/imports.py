"""Taking the imports out of a total table."""

from dataclasses import replace

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.table.accounts import ROUNDING, IoTable
from services.models.io.table.checks import describe_gaps
from services.models.io.table.reading import ImportMatrix


def re_exports(table: IoTable, context: Context) -> Floats:
    """The exports that home output cannot have supplied: min(m, max(0, e - x))."""
    exports = table.exports
    passing = np.minimum(table.product_imports, np.maximum(0, exports - table.output))
    noticeable = passing > ROUNDING * np.abs(exports)
    if noticeable.any():
        context.warn(
            "re_exports",
            Message(
                "Exports of {sectors:quoted} exceed output. The excess was taken off both exports "
                "and imports.",
                sectors=table.sectors.where(noticeable),
            ),
        )
    return np.where(exports != 0, passing, 0)


def separate_in_proportion(table: IoTable, context: Context) -> IoTable:
    """Every use of a product but exports has the import share m / (x + m - e)."""
    passing = re_exports(table, context)
    imports, exports = table.product_imports - passing, table.exports - passing
    share = ratio(imports, table.output + imports - exports)[:, None]
    is_export = table.demand.among(table.layout.exports)
    by_column = np.where(is_export, ratio(passing, table.exports)[:, None], share)
    return _less(table, ImportMatrix(table.flows * share, table.demand.cells * by_column))


def separate_by_matrix(table: IoTable, imported: ImportMatrix, context: Context) -> IoTable:
    """Subtract an import matrix cell by cell."""
    unplaced = imported.by_product - table.product_imports
    if faults := describe_gaps(table, {"row": unplaced}):
        context.warn(
            "unbalanced_table",
            Message(
                "The import matrix differs from the table's imports by {gaps}. That counts as the "
                "final demand `discrepancy`.",
                gaps=faults,
            ),
        )
    return _less(table, imported)


def _less(table: IoTable, imported: ImportMatrix) -> IoTable:
    demand = replace(
        table.demand, cells=table.demand.cells - imported.demand, separated=imported.demand
    )
    inputs = table.amount("imported_inputs") + imported.flows.sum(axis=0)
    return replace(
        table,
        flows=table.flows - imported.flows,
        demand=demand,
        imports=None,
        separated=imported.flows,
        measures=table.measures | {"imported_inputs": inputs},
    )
