"""Matrices whose rows and columns are matched by label, never by position."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.errors import ModelError
from schemas.names import fold, listing, quoted, unknown
from services.models.core.contract.output import Columns
from services.models.core.numerics.arrays import Floats, Integers, Mask

_NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
# An amount with a mark or a note: "(12)", "1,200*", "400 est.".
_MARKED_NUMBER = re.compile(r"\W*\d[\d,.]*([a-z]|\s*\W+|\s*\(\w+\)|\s+[^A-Z\s\d]+)?")
_LARGEST = 1e100  # Products of a few such cells still fit in a float.


Key = Callable[[str], str]
"""Gives the form in which labels are compared."""


def label_key(label: str) -> str:
    """A label with its spaces evened, and the Arabic and Persian variants of a letter as one."""
    return " ".join(label.split()) if label.isascii() else fold(label)


def term_key(label: str) -> str:
    """Likewise for labels that are terms, in which spaces and backticks do not count."""
    return "".join(fold(label).replace("`", "").split())


class Axis:
    """Labels in order, which are compared by their `key`. `kind` names them in errors."""

    def __init__(self, labels: Iterable[str], kind: str = "label", key: Key = label_key) -> None:
        self.labels = list(labels)
        self.kind = kind
        self._key = key
        self._keys = keys = [key(label) for label in self.labels]
        self._places = {key: place for place, key in enumerate(keys)}
        self._doubled = {key for key, count in Counter(keys).items() if count > 1}

    def __len__(self) -> int:
        return len(self.labels)

    def __iter__(self) -> Iterator[str]:
        return iter(self.labels)

    def __contains__(self, label: str) -> bool:
        return self._key(label) in self._places

    def place(self, label: str) -> int:
        """Where a label stands. One that is absent, or there twice, is refused."""
        key = self._key(label)
        if key not in self._places:
            raise ModelError(unknown(self.kind, label, self.labels), code="unknown_label")
        if key in self._doubled:
            raise ModelError(
                f"The {self.kind} {quoted(label)} occurs more than once. Merge or rename them.",
                code="duplicate_label",
            )
        return self._places[key]

    def places(self, labels: Iterable[str]) -> Integers:
        """Where each of some labels stands."""
        return np.array([self.place(label) for label in labels], np.int64)

    def find(self, labels: Iterable[str]) -> Integers:
        """Likewise, with -1 for a label that is absent."""
        return np.array([self.place(x) if x in self else -1 for x in labels], np.int64)

    def among(self, labels: Iterable[str]) -> Mask:
        """Which places have one of these labels."""
        wanted = set(map(self._key, labels))
        return np.array([key in wanted for key in self._keys], bool)

    def repeated(self) -> list[str]:
        """The labels that occur more than once, each once."""
        return [self.labels[at] for key, at in self._places.items() if key in self._doubled]

    def unpaired(self, other: "Axis") -> list[str]:
        """The labels that only one of two axes has."""
        return [x for x in self if x not in other] + [x for x in other if x not in self]

    def where(self, chosen: Mask | np.bool_) -> list[str]:
        """The labels that a mask picks."""
        return [self.labels[place] for place in np.flatnonzero(chosen)]

    def refuse(self, faulty: Mask | np.bool_, detail: str, code: str = "invalid_data") -> None:
        """Fail if any label is faulty, naming them at the `{}` of `detail`."""
        if faulty.any():
            raise ModelError(detail.replace("{}", listing(self.where(faulty), 30), 1), code=code)


class Sheet:
    """A table whose first column holds the row labels. Only the cells asked for must be numbers."""

    def __init__(self, frame: pd.DataFrame, role: str, key: Key = label_key) -> None:
        self.role = role
        self._key = key
        self._body = frame.iloc[:, 1:]
        self._is_text = np.array([x.kind not in "biuf" for x in self._body.dtypes], bool)
        self._numbers = _numbers(self._body, self._is_text)
        self.relabel(labels_of(frame.iloc[:, 0]), labels_of(self._body.columns))

    def relabel(self, rows: Iterable[str], columns: Iterable[str]) -> None:
        """Give the rows and columns other labels."""
        self.rows = Axis(rows, f"`{self.role}` row", self._key)
        self.columns = Axis(columns, f"`{self.role}` column", self._key)

    def block(
        self, rows: Iterable[str], columns: Iterable[str], blank: float | None = 0.0
    ) -> Floats:
        """A copy of some cells, in the order asked for.

        An empty cell becomes `blank`, or is refused if that is None. Text is always refused.
        """
        down, across = self.rows.places(rows), self.columns.places(columns)
        cells: Floats = self._numbers[_picker(down, across)].copy(order="K")
        if -_LARGEST < cells.min(initial=0) <= cells.max(initial=0) < _LARGEST:
            return cells
        empty = np.isnan(cells)
        unusable = (np.abs(cells) >= _LARGEST) | (empty & (blank is None))
        if unusable.any():
            row, column = np.argwhere(unusable)[0]
            raise self._unusable(down[row], across[column], may_be_blank=blank is not None)
        cells[empty] = blank
        return cells

    def amounts(self, rows: Integers, columns: Integers) -> Floats:
        """A copy of the cells at some places, with 0 for all that is no usable number."""
        cells: Floats = self._numbers[_picker(rows, columns)].copy(order="K")
        if not -_LARGEST < cells.min(initial=0) <= cells.max(initial=0) < _LARGEST:
            cells[~(np.abs(cells) < _LARGEST)] = 0
        return cells

    def labelled_rows(self) -> list[str]:
        """The labels of all rows but the blank ones. Numbers without a label are refused."""
        for place, label in enumerate(self.rows):
            if not label and np.nan_to_num(self._numbers[place], posinf=0).any():
                raise ModelError(
                    f"Row {place + 1} of `{self.role}` has numbers but no label. Give it one.",
                    code="unknown_label",
                )
        return [label for label in self.rows if label]

    def numeric_columns(self, rows: Iterable[str]) -> list[str]:
        """The columns that are meant to hold numbers in these rows.

        One number is enough, and so are amounts with marks such as "400 est.". Their text is then
        refused when it is read, where skipping the column would turn it into zeros.
        """
        down, numeric = np.flatnonzero(self.rows.among(rows)), ~self._is_text
        for column in np.flatnonzero(self._is_text):
            cells = self._numbers[down, column]
            texts = labels_of(self._body.iloc[down[np.isinf(cells)], column])
            marked = sum(bool(_MARKED_NUMBER.fullmatch(text)) for text in texts)
            numeric[column] = np.isfinite(cells).any() or 2 * marked >= len(texts)
        return self.columns.where(numeric)

    def is_heading(self, label: str) -> bool:
        """Whether a label's row and column hold words and no number, as where headings cross."""
        column = self.columns.place(label)
        if not self._is_text[column]:
            return False
        row = self._numbers[self.rows.among([label])]
        return not (np.isfinite(row).any() or np.isfinite(self._numbers[:, column]).any())

    def names(self, sectors: Axis) -> dict[str, str]:
        """The words beside the row labels and beneath the column labels, where a sheet has any.

        They stand in the first column, and the first row, that is text for every sector.
        """
        rows, columns = self.rows.places(sectors), self.columns.places(sectors)
        names: dict[str, str] = {}
        if self._is_text[columns].all():
            for row in np.flatnonzero(np.isinf(self._numbers[:, columns]).all(axis=1)):
                if names := _distinct(self.columns, self._body.iloc[row], columns):
                    break
        for column in np.flatnonzero(self._is_text):
            is_text = np.isinf(self._numbers[rows, column]).all()
            if is_text and (beside := _distinct(self.rows, self._body.iloc[:, column], rows)):
                return names | beside
        return names

    def _unusable(self, row: int, column: int, *, may_be_blank: bool) -> ModelError:
        number = self._numbers[row, column]
        fault = "too large" if np.isfinite(number) else "no number"
        held = "" if np.isnan(number) else self._body.iat[row, column]
        remedy = "Correct the cell, or leave it blank for 0" if may_be_blank else "Correct the cell"
        return ModelError(
            f"In `{self.role}`, row {quoted(self.rows.labels[row])} and column "
            f"{quoted(self.columns.labels[column])} hold {quoted(held)}, "
            f"which is {fault}. {remedy}.",
            code="not_numeric",
        )


def labels_of(values: pd.Series) -> list[str]:
    """A column's cells as trimmed text, with "" for a blank. The number 7 is the label `7`."""
    return [_label(value) for value in values.tolist()]


def wide(key: str, rows: Sequence[str], columns: Sequence[str], cells: Floats) -> Columns:
    """A matrix as a result's table, which another job can read as it is."""
    names = [key, *columns]
    if clashes := [name for name, count in Counter(names).items() if count > 1]:
        raise ModelError(
            f"The result would have two columns named {listing(clashes)}. Rename that label.",
            code="duplicate_label",
        )
    return {key: list(rows)} | dict(zip(columns, cells.T, strict=True))


def _distinct(axis: Axis, cells: pd.Series, sectors: Integers) -> dict[str, str]:
    """A name for each label, unless sectors share one, as they do in a line of units."""
    texts = labels_of(cells)
    if len({texts[place] for place in sectors}) < len(sectors):
        return {}
    return {label: text for label, text in zip(axis, texts, strict=True) if label and text}


def _picker(*axes: Integers) -> Any:
    """An index for a block: slices if its lines stand in order, as they are faster to copy."""
    if all(len(places) and (np.diff(places) == 1).all() for places in axes):
        return tuple(slice(places[0], places[-1] + 1) for places in axes)
    return np.ix_(*axes)


def _label(value: Any) -> str:
    if pd.isna(value):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def _numbers(body: pd.DataFrame, is_text: Mask) -> Floats:
    """Every cell as a float: NaN for a blank and inf for text."""
    if not is_text.any():
        return np.asarray(body.to_numpy(float))
    numbers = np.empty(body.shape, order="F")
    numbers[:, ~is_text] = body.iloc[:, ~is_text].to_numpy(float)
    for place in np.flatnonzero(is_text):
        numbers[:, place] = _parsed(body.iloc[:, place])
    return numbers


def _parsed(values: pd.Series) -> Floats:
    text = pc.utf8_trim_whitespace(pa.array(values, from_pandas=True).cast(pa.string()))
    other = pc.if_else(pc.equal(text, ""), "nan", "inf")
    numbers = pc.if_else(pc.match_substring_regex(text, _NUMBER), text, other).cast(pa.float64())
    return np.asarray(numbers.to_numpy(zero_copy_only=False))
