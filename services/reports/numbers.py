"""Cells as a journal prints them."""

import math
import statistics
from collections.abc import Sequence
from typing import Any

STARS_NOTE = "* p < 0.1, ** p < 0.05, *** p < 0.01."

_MOST_DECIMALS = 6


def show(cell: Any, decimals: int | None = None) -> str:
    """A cell, to about four significant digits unless its column has settled the decimals."""
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, int):
        return f"{cell:,}" if abs(cell) >= 10_000 else str(cell)
    if not isinstance(cell, float):
        return str(cell)
    if decimals is None or 0 < abs(cell) < 10 ** (1 - decimals + (decimals < 2)):
        decimals = max(_decimals_for(cell) - (decimals is not None), decimals or 0)
    if abs(cell) >= 1e15 or decimals > _MOST_DECIMALS:
        return f"{cell:.2e}"
    return f"{cell + 0:,.{decimals}f}" if abs(cell) >= 10_000 else f"{cell + 0:.{decimals}f}"


def show_column(name: str, cells: Sequence[Any]) -> list[str]:
    """A column, with the same decimals wherever that leaves two or three significant digits."""
    if name.endswith("p_value"):
        return ["" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}" for p in cells]
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and cell]
    decimals = min(_decimals_for(statistics.median_high(sizes)), 4) if sizes else 0
    return [show(cell, decimals) for cell in cells]


def show_key(cell: Any) -> str:
    """A label, which is never rounded or grouped."""
    return f"{cell:.10g}" if isinstance(cell, float) else "" if cell is None else str(cell)


def stars(p_value: Any) -> str:
    """The usual marks of significance."""
    return "" if p_value is None else "*" * sum(p_value < level for level in (0.1, 0.05, 0.01))


def is_number(cell: Any) -> bool:
    """Whether a cell is a number, which a boolean is not."""
    return type(cell) in (int, float)


def _decimals_for(number: float) -> int:
    return max(3 - math.floor(math.log10(abs(number))), 0) if number else 0
