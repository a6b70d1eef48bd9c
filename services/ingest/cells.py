"""Cells as text: the one form in which every kind of sheet reaches the rest of the reader."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from services.ingest.reading import Reading, Texts, Values

# A cell that was stored as a number is spelt with the Arabic decimal separator, the one mark that
# never means anything else. So 1.234 in a numeric cell is never taken for one thousand and more.
SURE_POINT = "\u066b"

_BLANKS = " \t\r\n\u00a0\u200b\u200c\u200e\u200f\u202a\u202b\u202c\u202f\ufeff"
NULL = pa.scalar(None, pa.string())

RowNumbers = NDArray[np.int64]
Merge = tuple[int, int, int]
"""A cell that is merged downwards: its column, its first row and its last."""


@dataclass
class Grid:
    """A sheet's cells by column: trimmed text, or null where blank."""

    columns: list[Texts]
    lengths: dict[int, int] = field(default_factory=dict)
    """For delimited text, the rows with an unusual number of cells, and that number."""
    merged: list[Merge] = field(default_factory=list)

    @classmethod
    def of(cls, rows: Sequence[Sequence[Any]], reading: Reading) -> "Grid":
        """A grid of Python values by row."""
        reading.require_size(len(rows) - 1, max(map(len, rows), default=0))
        filled = [number for number, row in enumerate(rows) if row]
        columns = [texts_of(column) for column in zip_longest(*filter(None, rows))]
        if len(filled) == len(rows):
            return cls(columns)
        # Blank rows are put back by Arrow, since a stray cell may have a million above it.
        places = np.full(len(rows), -1)
        places[filled] = np.arange(len(filled))
        order = pa.array(places, mask=places < 0)
        blank = pa.chunked_array([pa.nulls(len(rows), pa.string())])
        return cls([c.take(order) if c.null_count < len(c) else blank for c in columns])

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self, numbers: Sequence[int] | NDArray[np.int64]) -> list[list[str]]:
        """Some rows that lie near one another, with blank cells as empty text."""
        if not len(numbers):
            return []
        first, wanted = int(numbers[0]), pa.array(np.asarray(numbers) - numbers[0])
        stretches = (column.slice(first, numbers[-1] - first + 1) for column in self.columns)
        cells = [stretch.take(wanted).to_pylist() for stretch in stretches]
        return [[cell or "" for cell in row] for row in zip(*cells, strict=True)]

    def filled(self) -> NDArray[np.int64]:
        """How many cells of each row are not blank."""
        counts = np.zeros(len(self), np.int64)
        for column in self.columns:
            counts += pc.is_valid(column).to_numpy() if column.null_count else 1
        return counts


def trimmed(texts: Texts) -> Texts:
    """Text without the spaces and direction marks round it, and null if nothing else is left."""
    is_ascii = pc.all(pc.string_is_ascii(texts)).as_py()
    cut = pc.ascii_trim_whitespace(texts) if is_ascii else pc.utf8_trim(texts, _BLANKS)
    blank = pc.equal(cut, "")
    return pc.if_else(blank, NULL, cut) if pc.any(blank).as_py() else cut


def texts_of(values: Sequence[Any]) -> Texts:
    """Python values as cells."""
    return trimmed(pa.chunked_array([pa.array(map(_spell, values), pa.string(), size=len(values))]))


def as_texts(values: Values) -> Texts:
    """Any column as cells, so that it can be joined to others."""
    texts = values.cast(pa.string())
    return (
        pc.replace_substring(texts, ".", SURE_POINT) if pa.types.is_floating(values.type) else texts
    )


def as_label(cell: str) -> str:
    """A cell that turned out to be a name, as it was shown in its sheet."""
    plain = cell.replace(SURE_POINT, ".")
    return " ".join((plain if plain.isascii() else cell).split())


def matches(texts: Texts, pattern: str) -> Values:
    """Whether each cell matches a pattern in full; null where it is blank."""
    return pc.match_substring_regex(texts, f"^(?:{pattern})$")


def all_of(flags: Values) -> bool:
    """Whether every flag that is not null is set."""
    return pc.all(flags).as_py() is not False


def any_of(flags: Values) -> bool:
    """Whether any flag is set."""
    return bool(pc.any(flags).as_py())


def first_where(texts: Texts, flags: Values) -> str:
    """The first cell whose flag is set."""
    return str(texts[pc.index(flags, True).as_py()].as_py())


def translate(texts: Texts, distinct: pa.Array, replacements: Sequence[Any]) -> Values:
    """Each cell replaced by what stands at its place among the distinct cells."""
    return pc.take(pa.array(replacements), pc.index_in(texts, value_set=distinct))


def _spell(value: Any) -> str | None:
    if not isinstance(value, float):
        return None if value is None else str(value)
    is_whole = value.is_integer() and abs(value) < 2**53
    return str(int(value)) if is_whole else repr(value).replace(".", SURE_POINT)
