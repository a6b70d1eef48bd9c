"""A table under preparation: Arrow columns, each with its type."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.datasets import ColumnType, TermType
from schemas.errors import ModelError
from schemas.names import quoted
from schemas.periods import parse_period
from services.models.core.data.terms import numbers_of
from services.models.core.numerics.arrays import Floats, Integers, Mask
from services.models.data.prepare.header import Header, common_type

LARGEST_WHOLE = 2**53  # Past this, a float no longer holds every whole number.
TEXT = pa.large_string()  # As pandas holds text, so that neither copies the other's.
_ARROW = {"integer": pa.int64(), "number": pa.float64(), "boolean": pa.bool_()}


@dataclass(frozen=True)
class Series:
    """One column. A missing value is null, never NaN."""

    values: pa.Array
    kind: ColumnType

    @classmethod
    def of(cls, cells: Any, kind: ColumnType) -> "Series":
        """A column of a known type, from a list or from pandas."""
        values = pa.array(cells, from_pandas=True)
        if isinstance(values, pa.ChunkedArray):
            values = values.combine_chunks()
        return cls(values.cast(_ARROW.get(kind, TEXT)), kind)

    @classmethod
    def of_numbers(cls, numbers: Floats, *, whole: bool = False) -> "Series":
        """A computed column, which is missing wherever it is not finite."""
        absent = ~np.isfinite(numbers)
        if whole and np.abs(numbers).max(initial=0, where=~absent) <= LARGEST_WHOLE:
            integers = np.where(absent, 0, numbers).astype(np.int64)
            return cls(pa.array(integers, mask=absent), "integer")
        return cls(pa.array(numbers, pa.float64(), mask=absent), "number")

    @classmethod
    def of_cells(cls, cells: Sequence[Any]) -> "Series":
        """A caller's values, in the narrowest type that holds them all."""
        given = [cell for cell in cells if cell is not None]
        if not any(isinstance(cell, str) for cell in given):
            if given and all(isinstance(cell, bool) for cell in given):
                return cls.of(cells, "boolean")
            if all(isinstance(cell, int) and abs(cell) < 2**63 for cell in given):
                return cls.of([None if cell is None else int(cell) for cell in cells], "integer")
            return cls.of([None if cell is None else float(cell) for cell in cells], "number")
        texts = [None if cell is None else label_of(cell) for cell in cells]
        kinds = {_text_type(text) for text in texts if text is not None}
        return cls.of(texts, kinds.pop() if len(kinds) == 1 else "text")

    def __len__(self) -> int:
        return len(self.values)

    @property
    def present(self) -> Mask:
        """The rows that have a value."""
        return np.asarray(self.values.is_valid())

    def take(self, rows: Integers) -> "Series":
        """Some rows, with a missing value for each -1."""
        return Series(self.values.take(_indices(rows)), self.kind)

    def as_type(self, kind: ColumnType) -> "Series":
        """The same values in a type that `common_type` allows. As text, 7.0 is `7`."""
        values, target = self.values, _ARROW.get(kind, TEXT)
        if values.null_count == len(values):
            return Series(pa.nulls(len(values), target), kind)
        if target == TEXT and self.kind in ("number", "boolean"):
            encoded = values.dictionary_encode()
            labels = [label_of(level) for level in encoded.dictionary.to_pylist()]
            return Series(pa.array(labels, TEXT).take(encoded.indices), kind)
        try:
            return Series(values.cast(target), kind)
        except pa.ArrowInvalid:
            detail = "Whole numbers of over 15 digits would lose digits among fractions."
            raise ModelError(f"{detail} Upload such codes as text.") from None

    def to_pandas(self) -> "pd.Series[Any]":
        """The column as terms read it."""
        series: pd.Series[Any] = self.values.to_pandas()
        return series


@dataclass(frozen=True)
class Table:
    """Columns of one length, by name."""

    columns: dict[str, Series]

    @classmethod
    def of(cls, frame: pd.DataFrame, types: Mapping[str, ColumnType]) -> "Table":
        """A role's table. pandas holds whole numbers as floats if some are missing."""
        columns = {}
        for name, values in frame.items():
            kind = types.get(str(name)) or _plain_type(values)
            is_float = kind == "integer" and values.dtype.kind == "f"
            if is_float and values.abs().max() >= LARGEST_WHOLE:
                raise ModelError(
                    f"The column {quoted(name)} has blanks among whole numbers of over 15 digits, "
                    "which would lose digits. Upload such codes as text."
                )
            columns[str(name)] = Series.of(values, kind)
        return cls(columns)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def __getitem__(self, name: str) -> Series:
        return self.columns[self.header.own(name)]

    @cached_property
    def header(self) -> Header:
        """Its names and types. Whether text holds numbers shows when a term reads it."""
        types: dict[str, TermType] = {
            name: "digits" if column.kind == "text" else column.kind
            for name, column in self.columns.items()
        }
        return Header(types)

    def adding(self, name: str, column: Series) -> "Table":
        """With a column added or replaced."""
        return Table({**self.columns, self.header.own(name): column})

    def select(self, names: Iterable[str]) -> "Table":
        """Some columns."""
        return Table({self.header.own(name): self[name] for name in names})

    def take(self, rows: Integers) -> "Table":
        """Some rows, with missing values for each -1."""
        indices = _indices(rows)
        return Table({n: Series(c.values.take(indices), c.kind) for n, c in self.columns.items()})

    def frame(self, names: Iterable[str]) -> pd.DataFrame:
        """Some columns, as terms read them."""
        columns = {name: column.to_pandas() for name, column in self.select(names).columns.items()}
        return pd.DataFrame(columns, pd.RangeIndex(len(self)), copy=False)

    def numbers(self, name: str) -> Floats:
        """A column as floats, with NaN where it is missing."""
        return numbers_of(self.frame([name]), name)

    def stored(self) -> dict[str, pa.Array]:
        """The columns in the form in which tables are stored."""
        return {
            name: column.values.cast(_ARROW.get(column.kind, pa.string()))
            for name, column in self.columns.items()
        }


def alike(columns: Sequence[Series]) -> list[Series]:
    """Columns in the one type that holds all their values. An empty column suits any."""
    filled = [c for c in columns if c.values.null_count < len(c)] or columns
    kind = common_type(column.kind for column in filled)
    return [column.as_type("text" if kind == "digits" else kind) for column in columns]


def concatenated(columns: Sequence[Series]) -> Series:
    """Columns end to end."""
    parts = alike(columns)
    return Series(pa.concat_arrays([part.values for part in parts]), parts[0].kind)


def became_text(parts: Iterable[Series], whole: Series) -> bool:
    """Whether numbers or periods had to become text to share a column."""
    kinds = {part.kind for part in parts if pc.count(part.values).as_py()}
    return whole.kind == "text" and not kinds <= {"text"}


def label_of(cell: Any) -> str:
    """A value as a label. Whole numbers have no decimal point."""
    is_whole = isinstance(cell, float) and cell.is_integer()
    return str(int(cell) if is_whole else cell)


def _indices(rows: Integers) -> pa.Array:
    absent = rows < 0
    return pa.array(rows, mask=absent if absent.any() else None)


def _text_type(text: str) -> ColumnType:
    period = parse_period(text)
    if period is None or period.label != text or period.frequency == "year":
        return "text"
    return "date" if period.frequency == "day" else "period"


def _plain_type(values: "pd.Series[Any]") -> ColumnType:
    kinds: dict[str, ColumnType] = {
        "integer": "integer",
        "floating": "number",
        "boolean": "boolean",
    }
    return kinds.get(pd.api.types.infer_dtype(values, skipna=True), "text")
