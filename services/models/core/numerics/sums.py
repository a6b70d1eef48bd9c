"""Finding the columns of a matrix that are sums of others: totals and subtotals.

Column c is the sum of the columns P if  sum_i |c_i - sum_(j in P) x_ij| <= t sum_i |c_i|.  P is an
unbroken run beside c or, wherever c stands, one of the groups that tables add up. Totals nest, so
they are taken one at a time, and each search passes over those already found.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from services.models.core.numerics.arrays import Floats, Integers, Mask

EXACT = 1e-3
ROUGH = 2e-2  # Rounded cells may miss their total by this much.
_ENOUGH_CELLS = 3  # In fewer, an equality away from the neighbours is too often chance.


@dataclass(frozen=True)
class Roles:
    """What is known of each of m columns besides its cells."""

    real: Mask
    """No total, whatever its cells."""
    named: Mask
    """The caller uses it, so it is tried only when no other is left."""
    suspected: Mask
    """Its label suggests a total. It is tried first, and may be rough or have a single part."""
    unused: Mask
    """Left out in any case, but perhaps a part of some total."""
    inner: Mask
    """In the square block of sectors."""
    deducted: Mask
    """Imports, which one total has and another lacks."""
    own_row: Integers
    """The row that has the column's label, whose cell is set aside; -1 if there is none."""


@dataclass(frozen=True)
class Sum:
    """A column and those that add up to it."""

    column: int
    parts: Integers
    gap: float
    """As a share of the column's absolute sum."""

    def covers(self, other: "Sum") -> bool:
        """Whether all the other's parts are among these."""
        return bool(np.isin(other.parts, self.parts).all())


class SumSearch:
    """The sums among the columns of `cells`. `row_totals` is what the rows are known to sum to."""

    def __init__(self, cells: Floats, roles: Roles, row_totals: Floats | None = None) -> None:
        self.cells, self.roles, self.row_totals = cells, roles, row_totals
        columns = np.arange(cells.shape[1])
        own_cells = np.where(roles.own_row >= 0, cells[roles.own_row, columns], 0)
        self.sizes = np.abs(cells).sum(axis=0) - np.abs(own_cells)
        self.tolerances = np.where(roles.inner & ~roles.suspected, EXACT, ROUGH)
        # A sum also holds over the even rows and over the odd ones, which rules out nearly every
        # run at no cost. A column is screened on the half that lacks its own row.
        self.halves = np.array([cells[0::2].sum(axis=0), cells[1::2].sum(axis=0)])
        self.half = (roles.own_row + 1) % 2
        self.found: list[Sum] = []
        self.live = np.ones(len(columns), bool)
        self.open = ~roles.real & (self.sizes > 1e-12 * np.abs(own_cells))

    def find(self) -> list[Sum]:
        """All of them, in the order found: the certain ones before the rough and the named."""
        while True:
            best = self._best()
            if best is None:
                if not (self.live & self.roles.unused).any():
                    return self.found
                self.live &= ~self.roles.unused
            elif self._stands_in_for_its_parts(best):
                self.live[best.parts] = False
            else:
                self.live[best.column] = False
                self.found.append(best)

    def is_certain(self, one: Sum) -> bool:
        """Whether a column may be dropped on the strength of this sum alone."""
        roles = self.roles
        return not roles.named[one.column] and (one.gap <= EXACT or roles.suspected[one.column])

    def _best(self) -> Sum | None:
        roles, candidates = self.roles, list(self._candidates())
        candidates.sort(
            key=lambda one: (
                not self.is_certain(one),
                not roles.unused[one.column],
                not roles.suspected[one.column],
            )
        )
        return next((one for one in candidates if not self._is_counted(one, candidates)), None)

    def _stands_in_for_its_parts(self, one: Sum) -> bool:
        """A caller who leaves out all the parts means their total to be used."""
        unused = self.roles.unused
        return not unused[one.column] and bool((unused | (self.sizes == 0))[one.parts].all())

    def _is_counted(self, one: Sum, candidates: list[Sum]) -> bool:
        """Whether a wider total counts both a column and its parts, which shows it to be real."""
        own = self.cells[:, one.column]
        if self.row_totals is not None and not self.roles.unused[one.column]:
            gaps = self.row_totals - self.cells @ (self.live & ~self.roles.unused)
            if np.abs(gaps).sum() < min(
                EXACT * np.abs(self.row_totals).sum(), np.abs(gaps + own).sum()
            ):
                return True
        return any(
            wider.gap < self._gap(wider.column, wider.parts[wider.parts != one.column])
            for wider in [*candidates, *self.found]
            if wider.gap <= EXACT and one.column in wider.parts and wider.covers(one)
        )

    def _candidates(self) -> Iterator[Sum]:
        everything = np.flatnonzero(self.live)
        for order in (everything, everything[::-1]):
            for one in self._runs(order):
                is_plain = one.gap <= EXACT and len(one.parts) >= 2
                if is_plain or self._is_beyond_chance(one):
                    yield one
        outer = np.flatnonzero(self.live & ~self.roles.inner)
        distant = [*self._runs(outer), *self._runs(outer[::-1]), *self._groups(outer)]
        yield from filter(self._is_beyond_chance, distant)

    def _is_beyond_chance(self, one: Sum) -> bool:
        return bool(self.roles.suspected[one.column]) or bool(
            np.count_nonzero(self.sizes[one.parts]) >= 2
            and np.count_nonzero(self.cells[:, one.column]) >= _ENOUGH_CELLS
        )

    def _runs(self, order: Integers) -> Iterator[Sum]:
        """For each column, the run just before it in `order` that comes closest to it."""
        slack = (self.tolerances * self.sizes)[order]
        screened = {}
        for half, sums in enumerate(self.halves[:, order]):
            before = np.cumsum(sums) - sums
            ranking = np.argsort(before)
            first = np.searchsorted(before[ranking], before - sums - slack, "left")
            last = np.searchsorted(before[ranking], before - sums + slack, "right")
            for end in np.flatnonzero((self.open & (self.half == half))[order] & (first < last)):
                starts = ranking[first[end] : last[end]]
                screened[end] = starts[starts < end]
        for end, starts in sorted(screened.items()):
            if len(starts):
                yield from self._closest_run(order[end], order[starts.min() : end][::-1])

    def _closest_run(self, column: int, outwards: Integers) -> Iterator[Sum]:
        gaps = self._gaps(column, self.cells[:, outwards].cumsum(axis=1))
        # Of runs that differ by empty columns only, the longest is taken.
        length = len(gaps) - int(gaps[::-1].argmin())
        if gaps[length - 1] <= self.tolerances[column]:
            yield Sum(int(column), np.sort(outwards[:length]), float(gaps[length - 1]))

    def _groups(self, outer: Integers) -> Iterator[Sum]:
        """Totals that stand anywhere: of the sectors, of the other columns, or of both."""
        live, inner = self.live, self.live & self.roles.inner
        groups = [live, live & ~inner, inner]
        if self.roles.deducted.any():
            groups += [group & ~self.roles.deducted for group in groups[:2]]
        columns = np.arange(len(live))
        if inner.any():
            groups += [inner | (columns == subtotal) for subtotal in outer]
        own = self.halves[self.half, columns]
        for group in groups:
            others = (self.halves @ group)[self.half] - group * own
            is_near = np.abs(others - own) <= self.tolerances * self.sizes
            for column in np.flatnonzero(is_near & live & self.open).tolist():
                parts = np.flatnonzero(group & (columns != column))
                if (gap := self._gap(column, parts)) <= self.tolerances[column]:
                    yield Sum(column, parts, gap)

    def _gap(self, column: int, parts: Integers) -> float:
        return float(self._gaps(column, self.cells[:, parts].sum(axis=1, keepdims=True))[0])

    def _gaps(self, column: int, sums: Floats) -> Floats:
        gaps = np.abs(sums - self.cells[:, [column]])
        if (own_row := self.roles.own_row[column]) >= 0:
            gaps[own_row] = 0
        return np.asarray(gaps.sum(axis=0) / self.sizes[column])
