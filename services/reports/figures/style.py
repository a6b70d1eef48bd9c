"""How figures look."""

import unicodedata
from typing import Any

from schemas.base import Cell
from services.reports.numbers import show_key

# Okabe and Ito's (2008) colours, which stay apart under the common kinds of colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#f0e442")
MOST_SERIES = 2 * len(_COLOURS)
RULE: dict[str, Any] = {"color": "#777777", "linewidth": 0.7, "zorder": 1}

SETTINGS: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Tahoma"],
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "legend.frameon": False,
    "text.parse_math": False,  # A dollar sign in a label is a dollar sign.
    "svg.fonttype": "none",  # Text stays text, which the browser joins and lets people search.
    "svg.hashsalt": "baravard",
}

_LONGEST_LABEL = 40


def colour(style: int) -> str:
    """The colour of a series."""
    return _COLOURS[style % len(_COLOURS)]


def is_second_round(style: int) -> bool:
    """Whether a series repeats a colour, and so needs a dash or a hatch as well."""
    return style // len(_COLOURS) % 2 == 1


def label(cell: Cell) -> str:
    """A cell as short text, without the characters that XML cannot hold."""
    text = "".join(
        " " if unicodedata.category(c) in ("Cc", "Cn") else c for c in show_key(cell)[:200]
    )
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
