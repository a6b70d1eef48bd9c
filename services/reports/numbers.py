"""Cells as a journal prints them."""

import math
import re
import statistics
from collections.abc import Sequence
from typing import Any

from schemas.messages import Message

STAR_LEVELS = (0.1, 0.05, 0.01)

_MOST_DECIMALS = 6
_PRINTED_NUMBER = re.compile(r"(?=.*\d)[-−+<(\[\])\d.,٫٬،;%٪*e ]+")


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
        decimals = max(decimals_for(cell) - (decimals is not None), decimals or 0)
    if abs(cell) >= 1e15 or decimals > _MOST_DECIMALS:
        return f"{cell:.2e}"
    return f"{cell + 0:,.{decimals}f}" if abs(cell) >= 10_000 else f"{cell + 0:.{decimals}f}"


def show_column(name: str, cells: Sequence[Any]) -> list[str]:
    """A column, with the same decimals wherever that leaves two or three significant digits."""
    if name.endswith("p_value"):
        return ["" if p is None else "<0.001" if p < 0.001 else f"{p:.3f}" for p in cells]
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and cell]
    decimals = min(decimals_for(statistics.median_high(sizes)), 4) if sizes else 0
    return [show(cell, decimals) for cell in cells]


def show_key(cell: Any) -> str:
    """A label, which is never rounded or grouped."""
    return f"{cell:.10g}" if isinstance(cell, float) else "" if cell is None else str(cell)


def show_fixed(cell: Any, decimals: int) -> str:
    """A number with just so many decimals."""
    if not isinstance(cell, float) or abs(cell) >= 1e15:
        return show(cell)
    return f"{cell:z{',' if abs(cell) >= 10_000 else ''}.{decimals}f}"


def show_percentages(per_cents: Sequence[Any], decimals: int | None = None) -> list[str]:
    """Numbers that are in per cent, with the decimals that the usual one among them needs."""
    if decimals is None:
        sizes = [abs(cell) for cell in per_cents if is_number(cell) and abs(cell) > 1e-9]
        decimals = min(max(decimals_for(statistics.median_high(sizes)) - 2, 1), 4) if sizes else 1
    return [
        f"{show_fixed(float(cell), decimals)}%" if is_number(cell) else show(cell)
        for cell in per_cents
    ]


def stars(p_value: Any, levels: Sequence[float] = STAR_LEVELS) -> str:
    """The marks of significance: one for each level that the p-value is below."""
    return "" if p_value is None else "*" * sum(p_value < level for level in levels)


def stars_note(levels: Sequence[float] = STAR_LEVELS) -> Message:
    """What the marks mean."""
    falling = enumerate(sorted(levels, reverse=True), start=1)
    marks = [Message("{stars} p < {level:g}", stars="*" * n, level=level) for n, level in falling]
    return Message("Significance: {marks}.", marks=marks)


def is_printed_number(text: str) -> bool:
    """Whether a cell's text is a number or an interval, perhaps with brackets or stars."""
    return _PRINTED_NUMBER.fullmatch(text) is not None


def is_number(cell: Any) -> bool:
    """Whether a cell is a number, which a boolean is not."""
    return type(cell) in (int, float)


def decimals_for(number: float) -> int:
    """The decimals that give a number four significant digits."""
    return max(3 - math.floor(math.log10(abs(number))), 0) if number else 0
