"""A stratified cluster sample: its clusters, its resamples, and its breakdowns."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.specs import ALL, DesignSpec


@dataclass(frozen=True, eq=False)
class Domain:
    """The whole sample or one group, and its rows in the order that the model asked for."""

    by: str
    group: str
    rows: Integers
    time: Any = None

    @property
    def is_whole(self) -> bool:
        """Whether it is undivided."""
        return self.by == ALL

    @property
    def keys(self) -> dict[str, Any]:
        """Its key columns."""
        when = {} if self.time is None else {"time": self.time}
        return when | {"by": self.by, "group": self.group}

    @property
    def name(self) -> Message:
        """How a message names it."""
        who = Message("{by:label} = {group}", by=self.by, group=self.group)
        if self.is_whole:
            who = Message("the whole sample")
        if self.time is None:
            return who
        return Message("{group} in {time:period}", group=who, time=self.time)


class Design:
    """The clusters of the rows used, and the strata of the clusters."""

    def __init__(self, sample: Sample, spec: DesignSpec, context: Context) -> None:
        strata = sample.groups(spec.strata) if spec.strata else Groups.single(len(sample))
        self.clusters = np.arange(len(sample))
        if spec.cluster:
            self.clusters = strata.cross(sample.groups(spec.cluster)).codes
        self.strata = np.empty(self.clusters.max() + 1, np.int64)
        self.strata[self.clusters] = strata.codes
        self.is_clustered = len(self.strata) < len(self.clusters)
        self.sizes = np.bincount(self.strata)
        """The clusters in each stratum."""
        self.df = len(self.strata) - len(strata)
        if lone := int(np.sum(self.sizes == 1)):
            detail = Message(
                "{n} of {total} strata have one cluster, so the errors are approximate.",
                n=lone,
                total=len(strata),
            )
            context.warn("single_cluster_stratum", detail)

    def spans_clusters(self, rows: Integers) -> bool:
        """Whether some rows lie in two clusters or more, as a design-based error needs."""
        if len(rows) < 2:
            return False
        first = self.clusters[rows[0]]
        # The last row nearly always settles it, which saves a pass over a large group.
        return bool(self.clusters[rows[-1]] != first or (self.clusters[rows] != first).any())

    @property
    def summary(self) -> dict[str, int]:
        """Its size."""
        return {
            "n_strata": len(self.sizes),
            "n_clusters": len(self.strata),
            "df_inference": self.df,
        }

    def resample(self, rng: np.random.Generator) -> Floats:
        """Factors on the weights from n - 1 clusters drawn in each stratum (Rao and Wu 1988)."""
        members, starts, sizes = self._draws
        times = np.bincount(members[starts + rng.integers(sizes)], minlength=len(self.strata))
        n = self.sizes[self.strata]
        return np.where(n > 1, times * n / np.maximum(n - 1, 1), 1.0)[self.clusters]

    @cached_property
    def _draws(self) -> tuple[Integers, Integers, Integers]:
        """The clusters by stratum; and for each draw, where its stratum starts and its size."""
        starts, repeats = np.cumsum(self.sizes) - self.sizes, self.sizes - 1
        order = np.argsort(self.strata, kind="stable")
        return order, np.repeat(starts, repeats), np.repeat(self.sizes, repeats)


def breakdowns(sample: Sample, spec: DesignSpec, context: Context) -> dict[str, Groups]:
    """The groups of each `by` column."""
    found = {column: sample.groups(column) for column in spec.by}
    context.require("max_dummies", sum(map(len, found.values())), "groups in `by`")
    return found


def domains(columns: dict[str, Groups], rows: Integers, time: Any = None) -> list[Domain]:
    """Some rows as a whole, and then by the groups of each column, keeping their order."""
    groups = (
        Domain(name, as_text(label), members, time)
        for name, found in columns.items()
        for label, members in split(found, rows)
    )
    return [Domain(ALL, ALL, rows, time), *groups]


def split(groups: Groups, rows: Integers) -> Iterator[tuple[Any, Integers]]:
    """The label and the rows of each group that has any, keeping their order."""
    codes = groups.codes[rows].astype(np.min_scalar_type(len(groups)))  # Small codes sort by radix.
    ends = np.cumsum(np.bincount(codes, minlength=len(groups)))
    parts = np.split(rows[np.argsort(codes, kind="stable")], ends[:-1])
    return ((label, part) for label, part in zip(groups.labels, parts, strict=True) if len(part))


def as_text(value: Any) -> str:
    """A value as a label, with no `.0` on a whole number."""
    return repr(value + 0).removesuffix(".0") if isinstance(value, float) else str(value)
