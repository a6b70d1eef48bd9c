"""Rows sorted into groups by their keys, matched as labels are: with letter variants folded."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.names import fold
from services.models.core.numerics.arrays import Integers
from services.models.data.prepare.table import TEXT, Series, label_of


@dataclass(frozen=True)
class Keys:
    """Each row's group, numbered in the order of the labels. A missing label is the last."""

    codes: Integers
    n_groups: int

    @classmethod
    def of(cls, columns: Sequence[Series], n_rows: int) -> "Keys":
        """The combinations of the columns' labels that occur; one group if there is no column."""
        keys = cls(np.zeros(n_rows, np.int64), 1)
        for position, column in enumerate(columns):
            keys = keys.cross(_ranked(column)) if position else _ranked(column)
        return keys

    def cross(self, other: "Keys") -> "Keys":
        """The combinations of two groupings that occur."""
        pairs, n_pairs = self.codes * other.n_groups + other.codes, self.n_groups * other.n_groups
        if n_pairs > 2 * len(pairs):
            codes, found = pd.factorize(pairs, sort=True)
            return Keys(codes, len(found))
        # So few combinations can be counted, which is several times quicker than hashing.
        occurs = np.zeros(n_pairs, bool)
        occurs[pairs] = True
        return Keys((np.cumsum(occurs) - 1)[pairs], int(occurs.sum()))

    @cached_property
    def counts(self) -> Integers:
        """The rows in each group."""
        return np.bincount(self.codes, minlength=self.n_groups)

    @cached_property
    def first_rows(self) -> Integers:
        """Each group's first row; -1 if it has none."""
        rows = np.full(self.n_groups, len(self.codes))
        np.minimum.at(rows, self.codes, np.arange(len(self.codes)))
        return np.where(rows < len(self.codes), rows, -1)

    @cached_property
    def last_rows(self) -> Integers:
        """Each group's last row; -1 if it has none."""
        rows = np.full(self.n_groups, -1)
        np.maximum.at(rows, self.codes, np.arange(len(self.codes)))
        return rows


def key_labels(columns: Sequence[Series], rows: Integers) -> list[str]:
    """The keys of some rows as text, with `:` between their parts. A missing part is blank."""
    parts = [column.take(rows).values.to_pylist() for column in columns]
    return [
        ":".join("" if cell is None else label_of(cell) for cell in cells)
        for cells in zip(*parts, strict=True)
    ]


def _ranked(column: Series) -> Keys:
    encoded = column.values.dictionary_encode(null_encoding="encode")
    levels = encoded.dictionary
    if column.kind == "text":
        levels = _folded(levels)
    elif column.kind == "number":
        levels = pc.add(levels, 0.0)  # -0.0 is 0.
    ranks = np.asarray(pc.rank(levels, tiebreaker="dense")).astype(np.int64) - 1
    return Keys(ranks[np.asarray(encoded.indices)], int(ranks.max(initial=-1)) + 1)


def _folded(labels: pa.Array) -> pa.Array:
    """Folding changes only labels with spaces or characters beyond ASCII, so codes skip it."""
    unusual = pc.match_substring_regex(labels, r"[^!-~]").fill_null(False)
    folded = pa.array([fold(label) for label in labels.filter(unusual).to_pylist()], TEXT)
    return pc.replace_with_mask(labels, unusual, folded)
