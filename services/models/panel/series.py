"""Each entity's own series, in batches of one length so that a single call fits many."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.groups import Groups
from services.models.core.data.observations import Observations
from services.models.core.data.windows import Window
from services.models.core.estimation.linear import COLLINEAR
from services.models.core.numerics.arrays import Floats, Integers, Labels, Mask


@dataclass(frozen=True)
class Series:
    """Some rows of a table, sorted by entity and time, and the entity of each."""

    rows: Integers
    entities: Groups

    @classmethod
    def of(cls, table: Observations, known: Mask) -> "Series":
        """All the rows that are known."""
        rows = table.order[known[table.order]]
        return cls(rows, table.entities.take(rows))

    def __len__(self) -> int:
        return len(self.entities)

    @property
    def lengths(self) -> Integers:
        """T_i."""
        return self.entities.counts

    def keep(self, entities: Mask) -> "Series":
        """The series of some entities."""
        kept = entities[self.entities.codes]
        return Series(self.rows[kept], self.entities.take(kept))

    def batches(self) -> Iterator[tuple[Integers, Integers]]:
        """For each length T, the m entities that have it and their rows in the table (m, T)."""
        starts = np.cumsum(self.lengths) - self.lengths
        for length in np.unique(self.lengths):
            members = np.flatnonzero(self.lengths == length)
            yield members, self.rows[starts[members, None] + np.arange(length)]


def unbroken_runs(table: Observations, known: Mask, what: str, context: Context) -> Series:
    """Each entity's longest run of consecutive periods, the latest if tied."""
    whole = Series.of(table, known)
    codes = whole.entities.codes
    starts = np.diff(codes, prepend=-1) != 0
    starts |= np.diff(table.positions[whole.rows], prepend=0) != 1
    runs, owners = np.cumsum(starts) - 1, codes[starts]
    if len(owners) == len(whole):
        return whole
    detail = Message(
        "There are gaps in {what}, so the longest run was used for {entities:quoted}.",
        what=what,
        entities=whole.entities.labels[np.bincount(owners) > 1],
    )
    context.warn("gaps", detail)
    ranked = np.lexsort((np.bincount(runs), owners))
    kept = np.isin(runs, ranked[np.diff(owners[ranked], append=-1) != 0])
    return Series(whole.rows[kept], whole.entities.take(kept))


def warn_of_lost(table: Window, kept: Labels, why: Message, context: Context) -> None:
    """Name the entities that have rows from `start` to `end`, and are not among those kept."""
    known = set(kept)
    if lost := [label for label in entities_inside(table) if label not in known]:
        detail = Message("{why}: {entities:quoted}.", why=why, entities=lost)
        context.warn("entities_dropped", detail)


def entities_inside(table: Window) -> Labels:
    """The entities that have a row from `start` to `end`."""
    return table.entities.take(table.inside & (table.entities.codes >= 0)).labels


def less_period_means(table: Observations, values: Floats) -> Floats:
    """A column less its mean over the entities that have it in the period."""
    known = table.indexed & np.isfinite(values)
    periods, rest = table.periods.take(known), np.full(len(values), np.nan)
    rest[known] = values[known] - periods.means(values[known])[periods.codes]
    return np.where(np.abs(rest) <= 1e-13 * np.abs(values), 0, rest)


def regress_each(columns: Floats) -> tuple[Floats, Floats, Mask]:
    """Least squares of the last column on the others, for each of m entities (m, T, k + 1).

    Gives R of the QR, the residuals, and for each column whether it adds to those before it.
    """
    q, r = np.linalg.qr(columns)
    independent = np.abs(np.einsum("mii->mi", r)) > COLLINEAR * np.linalg.norm(r, axis=1)
    return r, q[..., -1] * r[:, -1, -1, None], independent
