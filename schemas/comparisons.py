"""What a caller can ask of a table that sets results side by side."""

import re
from typing import Annotated

from pydantic import AfterValidator, Field

from schemas.base import Contract
from schemas.display import Words
from schemas.names import quoted

_LONE_EQUALS = re.compile(r"(?<![<>=!])=(?!=)")  # A term may hold ==, <=, >= or !=.
_MOST_STARS = 3


def _levels(stars: str) -> tuple[float, ...]:
    if stars == "none":
        return ()
    try:
        levels = tuple(float(level) for level in stars.split(","))
    except ValueError:
        levels = ()
    if not 0 < len(set(levels)) == len(levels) <= _MOST_STARS or not all(0 < p < 1 for p in levels):
        raise ValueError(
            f"{quoted(stars)} is neither 'none' nor up to three different levels between 0 and 1, "
            "such as 0.05,0.01"
        )
    return levels


def _stars(stars: str) -> str:
    _levels(stars)
    return stars


def _pair(text: str) -> tuple[str, str]:
    parts = [part.strip() for part in _LONE_EQUALS.split(text, maxsplit=1)]
    if len(parts) < 2 or not all(parts):
        raise ValueError(f"{quoted(text)} is not of the form TERM=NAME")
    return parts[0], parts[1]


def _renamings(texts: list[str]) -> list[str]:
    if len(dict(map(_pair, texts))) < len(texts):
        raise ValueError("A term is given two names")
    return texts


Names = Annotated[list[Words], Field(max_length=500)]


class TableOptions(Contract):
    """A term may be spelled in any equal way. `C(x)` means all its dummies, and `x*` a prefix."""

    label: list[str] = []
    """A heading for each result."""
    step: Names = []
    """For a pipeline: the steps to compare. Default: the shown ones that have the table."""
    keep: Names = []
    """Show only these terms."""
    drop: Names = []
    """Leave these terms out."""
    order: Names = []
    """Put these terms first, in this order."""
    rename: Annotated[Names, AfterValidator(_renamings)] = []
    """`TERM=NAME`. Terms of different results that get the same name share a row."""
    statistic: Names = []
    """The rows beneath the estimates, in order: those of `statistics`, any summary key, or a test
    as `NAME_p_value`. Default: the usual ones."""
    digits: int | None = Field(None, ge=0, le=10)
    """Decimals. Default: 3, and more for a number that would lose its digits."""
    stars: Annotated[str, Field(max_length=100), AfterValidator(_stars)] = "0.1,0.05,0.01"
    """The levels for one, two and three stars, or `none`."""
    table: Words | None = None
    """The table to compare. Default: `coefficients`, or else the model's first main table."""
    column: Names = []
    """Its columns to compare. Default: `estimate`, or else those that the report shows."""
    fragment: bool = False
    """In LaTeX, give the `tabular` alone, to be included in a paper."""

    @property
    def star_levels(self) -> tuple[float, ...]:
        """The levels as numbers."""
        return _levels(self.stars)

    @property
    def new_names(self) -> dict[str, str]:
        """The name for each renamed term."""
        return dict(map(_pair, self.rename))
