"""Rows sorted into groups: entities, levels of an effect, clusters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import find_name, unknown
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask


@dataclass(frozen=True)
class Groups:
    """Each row's group, numbered in the sorted order of the labels; -1 where it is unknown.

    The arithmetic needs every row to have a group: `take` the known rows first.
    """

    codes: Integers
    parts: tuple[Labels, ...]
    """For each column behind the groups, every group's value in it."""

    @classmethod
    def of(cls, values: pd.Series) -> "Groups":
        """The groups of one column. Whole numbers are labelled as integers."""
        if (
            values.dtype == np.int64
            and len(values)
            and int(values.max()) - int(values.min()) < len(values)
        ):
            numbers = values.to_numpy()  # Compact whole numbers can be counted, with no hashing.
            labels = np.arange(numbers.min(), numbers.max() + 1).astype(object)
            return cls(numbers - numbers.min(), (labels,)).take(slice(None))
        codes, levels = pd.factorize(values, sort=True)
        labels = levels.to_numpy()
        if labels.dtype.kind == "f" and (labels == labels.astype(np.int64)).all():
            labels = labels.astype(np.int64)
        return cls(codes.astype(np.int64, copy=False), (labels.astype(object),))

    @classmethod
    def single(cls, n_rows: int) -> "Groups":
        """All rows as one group."""
        return cls(np.zeros(n_rows, np.int64), (np.array(["all"], object),))

    def __len__(self) -> int:
        return len(self.parts[0])

    @cached_property
    def labels(self) -> Labels:
        """The data's own values; those of several columns are joined by `:`."""
        if len(self.parts) == 1:
            return self.parts[0]
        return np.array([":".join(map(str, v)) for v in zip(*self.parts, strict=True)], object)

    @cached_property
    def counts(self) -> Integers:
        """The rows in each group."""
        return np.bincount(self.codes, minlength=len(self))

    def cross(self, other: "Groups") -> "Groups":
        """The combinations of two groupings that occur."""
        known = (self.codes >= 0) & (other.codes >= 0)
        codes = np.full(len(known), -1)
        codes[known], pairs = pd.factorize(
            (self.codes * len(other) + other.codes)[known], sort=True
        )
        left, right = np.divmod(pairs, max(len(other), 1))
        return Groups(codes, (*(p[left] for p in self.parts), *(p[right] for p in other.parts)))

    def take(self, rows: Mask | Integers | slice) -> "Groups":
        """The groups of some rows, all of them known, numbered afresh without the empty ones."""
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self)) > 0
        if used.all():
            return Groups(codes, self.parts)
        return Groups((np.cumsum(used) - 1)[codes], tuple(part[used] for part in self.parts))

    def sums(self, values: Floats) -> Floats:
        """The totals by group of a vector (n) or of each column of a matrix (n, k)."""
        if values.ndim == 1:
            return np.bincount(self.codes, values, len(self)).astype(float, copy=False)
        totals = np.empty((len(self), values.shape[1]), order="F")
        for position, column in enumerate(values.T):
            totals[:, position] = self.sums(column)
        return totals

    def means(self, values: Floats) -> Floats:
        """The means by group, shaped like `sums`."""
        return (self.sums(values).T / self.counts).T

    def find(self, label: object, kind: str) -> int:
        """The group that a spec names, as a number or as text. Refuses one that is not there."""
        is_whole = isinstance(label, float) and label.is_integer()
        names = [str(own) for own in self.labels]
        spellings = [str(label), f"{label:.0f}" if is_whole else f"{label}.0"]
        for name in spellings:
            found = name if name in names else find_name(name, names)
            if found is not None:
                return names.index(found)
        raise ModelError(unknown(kind, str(label), names))

    def is_nested_in(self, other: "Groups") -> bool:
        """Whether all rows of a group always share their group in `other`."""
        outer = np.empty(len(self), np.int64)
        outer[self.codes] = other.codes
        return bool((outer[self.codes] == other.codes).all())


def column_of(frame: pd.DataFrame, name: str) -> pd.Series:
    """A column by its name, whichever Arabic or Persian letter variants that was typed with."""
    found = name if name in frame.columns else find_name(name, frame.columns)
    if found is None:
        raise ModelError(unknown("column", name, frame.columns), code="unknown_column")
    return frame[found]


def groups_of(frame: pd.DataFrame, columns: Sequence[str]) -> Groups:
    """The groups of the interaction of some columns; one group if there are none."""
    if not columns:
        return Groups.single(len(frame))
    return reduce(Groups.cross, (Groups.of(column_of(frame, name)) for name in columns))
