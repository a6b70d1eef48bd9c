"""How figures look."""

import textwrap
import unicodedata
from typing import Any

from matplotlib import font_manager

from services.reports import fonts, persian

# Okabe and Ito's (2008) colours, which stay apart under the common kinds of colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#c9b800")
MOST_SERIES = 2 * len(_COLOURS)
GREY = "#5b6573"
RULE: dict[str, Any] = {"color": "#8a929c", "linewidth": 0.7, "zorder": 1}
GRID: dict[str, Any] = {"color": "#e8ebef", "linewidth": 0.6}
INCHES_A_LETTER = 0.068  # A little over the mean at 8.5 points.

for _file in (fonts.REGULAR, fonts.BOLD):
    font_manager.fontManager.addfont(_file)

SETTINGS: Any = {
    "font.family": [fonts.FAMILY, "DejaVu Sans", "sans-serif"],
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 8.5,
    "text.color": "#1c2430",
    "axes.titlesize": 9,
    "axes.labelcolor": "#1c2430",
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a929c",
    "axes.linewidth": 0.6,
    "xtick.color": "#8a929c",
    "ytick.color": "#8a929c",
    "xtick.labelcolor": "#3a4350",
    "ytick.labelcolor": "#3a4350",
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "ytick.alignment": "center",
    "legend.frameon": False,
    "text.parse_math": False,  # A dollar sign in a label is a dollar sign.
    "svg.fonttype": "none",  # Text stays text, which the browser joins and lets people search.
    "svg.hashsalt": "baravard",
}


def colour(style: int) -> str:
    """The colour of a series."""
    return _COLOURS[style % len(_COLOURS)]


def is_second_round(style: int) -> bool:
    """Whether a series repeats a colour, and so needs a dash or a hatch as well."""
    return style // len(_COLOURS) % 2 == 1


def fitted(text: str, letters: int = 40, lines: int = 1) -> str:
    """Text for a figure: wrapped or cut to fit, and without the characters that XML cannot hold."""
    text = "".join(" " if unicodedata.category(c) in ("Cc", "Cn", "Cs") else c for c in text[:500])
    bare = persian.without_marks(text)
    if len(bare) <= letters:
        found = [text]
    elif lines == 1:
        found = [f"{bare[: letters - 1]}…"]
    else:
        found = textwrap.wrap(bare, letters, max_lines=lines, placeholder="…")
    if persian.runs_right_to_left(bare):
        found = [persian.RIGHT_TO_LEFT + line + persian.END for line in found]
    return "\n".join(found)
