"""Whether a table's rows and columns add up."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats
from services.models.io.table.accounts import ROUNDING, IoTable

_NOTICEABLE = 1e-6
_MOST_NAMED = 50


def check_table(table: IoTable, role: str, context: Context) -> None:
    """Refuse impossible outputs and gaps above the layout's tolerance; warn of lesser faults."""
    if table.empty.all():
        raise ModelError(f"`{role}` has no output. Give its final demand or the layout's `output`.")
    table.sectors.refuse(
        (table.output < 0) & ~table.empty,
        f"In `{role}`, the output of {{}} is negative. Check the layout and the signs.",
    )
    if table.empty.any():
        context.warn(
            "empty_sectors",
            f"In `{role}`, {listing(table.sectors.where(table.empty))} have no output. They are "
            "kept, and use no inputs.",
        )
    gaps = {}
    if len(table.demand.columns):
        gaps["row"] = table.row_gaps()
    if table.layout.value_added:
        gaps["column"] = table.residual_value_added() - table.measures["value_added"]
    if faults := describe_gaps(table, gaps, max(table.layout.tolerance, ROUNDING)):
        raise ModelError(
            f"`{role}` does not balance. Output less the sum of the cells is: {faults}. Correct "
            "the cells or the layout, raise its `tolerance`, or fit the table with io.balance. A use "
            "table, of commodities by industries, must first be made symmetric.",
            code="unbalanced_table",
        )
    if faults := describe_gaps(table, gaps, most=5):
        context.warn(
            "unbalanced_table",
            f"`{role}` has gaps within the tolerance: {faults}. Output is kept, and the gaps of "
            "rows count as the final demand `discrepancy`.",
        )


def describe_gaps(
    table: IoTable, gaps: dict[str, Floats], above: float = _NOTICEABLE, most: int = _MOST_NAMED
) -> str:
    """The gaps that pass a share of their sector's supply, the worst first; "" if none does."""
    supply = np.abs(table.output + table.product_imports)
    faults = sorted(
        (-abs(gap[place]) / supply[place], side, table.sectors.labels[place], gap[place])
        for side, gap in gaps.items()
        for place in np.flatnonzero((np.abs(gap) > above * supply) & ~table.empty)
    )
    named = [f"{gap:+.6g} in {side} {quoted(label)}" for _, side, label, gap in faults[:most]]
    return ", ".join(named) + (f" and {len(faults) - most} more" if len(faults) > most else "")
