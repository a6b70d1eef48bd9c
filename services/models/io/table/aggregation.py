"""Merging sectors into groups."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from schemas.errors import ModelError
from schemas.names import fold
from services.models.core.data.matrix import Axis, labels_of
from services.models.core.numerics.arrays import Floats, Integers
from services.models.io.table.accounts import IoTable


@dataclass(frozen=True)
class Merger:
    """The groups of an axis, and the group of each of its labels."""

    groups: Axis
    codes: Integers

    def __call__(self, amounts: Floats) -> Floats:
        """Amounts summed by group along their first axis."""
        n = len(self.codes)
        summing = sparse.csr_array((np.ones(n), (self.codes, range(n))), (len(self.groups), n))
        return np.asarray(summing @ amounts)


class Concordance:
    """The role `aggregation`: a group for each of some labels."""

    def __init__(self, frame: pd.DataFrame, known: Iterable[str]) -> None:
        if {"sector", "group"} <= set(frame.columns):
            frame = frame[["sector", "group"]]
        if frame.shape[1] != 2:
            raise ModelError("`aggregation` needs the two columns 'sector' and 'group'.")
        members, groups = (labels_of(frame[name]) for name in frame)
        pairs = [pair for pair in zip(members, groups, strict=True) if any(pair)]
        self._members = Axis((member for member, _ in pairs), "`aggregation` sector")
        self._groups = [group for _, group in pairs]
        Axis(dict.fromkeys(map(fold, known)), "sector in `aggregation`").places(self._members)
        blank = np.array([not group for group in self._groups], bool)
        self._members.refuse(blank, "In `aggregation`, {} have no group. Give them one.")

    def merger(self, axis: Axis) -> Merger:
        """How an axis is merged. Labels that are not listed stay as they are."""
        labels = [self._groups[self._members.place(x)] if x in self._members else x for x in axis]
        groups = Axis({fold(label): label for label in labels}.values(), axis.kind)
        return Merger(groups, groups.places(labels))


def merged(table: IoTable, merge: Merger) -> IoTable:
    """A table with its amounts summed by group."""
    demand = table.demand
    # A group that takes over the code of one of its members does not take its name.
    joined = Axis(merge.groups.where(np.bincount(merge.codes) > 1))
    return replace(
        table,
        sectors=merge.groups,
        flows=merge(merge(table.flows).T).T,
        demand=replace(demand, cells=merge(demand.cells), separated=merge(demand.separated)),
        separated=None if table.separated is None else merge(merge(table.separated).T).T,
        names={code: name for code, name in table.names.items() if code not in joined},
        imports=None if table.imports is None else merge(table.imports),
        measures={name: merge(amounts) for name, amounts in table.measures.items()},
        rows={label: merge(amounts) for label, amounts in table.rows.items()},
    )
