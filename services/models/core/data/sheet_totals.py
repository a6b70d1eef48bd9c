"""The totals of a whole sheet, in which a label that is both a row and a column is judged twice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from services.models.core.data.matrix import Axis, Sheet, label_key
from services.models.core.data.totals import Known, Totals, find_totals, is_total, suggests_total
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.sums import EXACT, ROUGH

_MOST_ROUNDS = 8
_MOST_PARTS_BY_CHANCE = 4
_DOMINANT = 0.25  # With its corner blank, a grand total is a third of all the cells.


@dataclass
class SheetTotals:
    """A search of a sheet's labelled rows and numeric columns.

    Columns are compared over `core_rows`, and rows over `core_columns`. In an input-output table
    both are the labels that may be sectors, since totals are often blank elsewhere.
    """

    sheet: Sheet
    columns: Sequence[str]
    core_rows: Sequence[str]
    core_columns: Sequence[str]
    known: Known
    unused_rows: Sequence[str] = ()
    """Rows in another unit, such as jobs."""
    lone_rows: bool = True
    """Whether rows that have no column are to be judged."""
    further_columns: Mapping[str, Floats] = field(default_factory=dict)
    """Columns by row of the sheet, which replace its own or stand after them."""
    row_totals: Floats | None = None
    """What each row of the sheet is known to add up to."""

    def find(self) -> tuple[Totals, Totals]:
        """The verdicts on the rows and on the columns.

        Where two totals cross, the cell is often blank or counts twice. So the likely totals are
        left out of the comparison at first, and then those that were found, until these stay.
        """
        aside = self._likely_totals()
        likely = set(aside)
        real: list[str] = []
        doubtful: list[str] = []
        for _ in range(_MOST_ROUNDS):
            known = replace(self.known, real=[*self.known.real, *real])
            across = self._across(aside, known)
            in_both = [label for label in across.summed if label in self.sheet.rows]
            down = self._down(aside, known) if in_both or self.lone_rows else Totals()
            if refuted := self._one_way_only(down, across):
                # A chance sum may have hidden a grand total, which gets another try.
                refuted = [x for x in refuted if label_key(x) not in likely] or refuted
                real += refuted
                doubtful += [x for x in refuted if label_key(x) in likely and x in across.summed]
                continue
            core = Axis([*self.core_rows, *self.core_columns])
            found = {label_key(x) for x in (down | across).dropped if x in core}
            if found == aside:
                break
            aside = aside | found if found - aside else found
        across.doubtful += doubtful
        return down, across

    def _likely_totals(self) -> set[str]:
        rows, columns = self.sheet.rows.among(self.core_rows), self._core_columns(set())
        sizes = np.abs(self.sheet.amounts(np.flatnonzero(rows), columns))
        likely = [x for x in {*self.core_rows, *self.core_columns} if suggests_total(x)]
        for labels, sums in (
            (self.sheet.rows.where(rows), sizes.sum(axis=1)),
            ([self.sheet.columns.labels[place] for place in columns], sizes.sum(axis=0)),
        ):
            if len(sums) > 2 and sums.max() >= _DOMINANT * sums.sum():
                likely.append(labels[sums.argmax()])
        kept = Axis([*self.known.real, *self.known.named])
        return {label_key(label) for label in likely if label not in kept}

    def _core_columns(self, aside: set[str]) -> Integers:
        return self.sheet.columns.places(x for x in self.core_columns if label_key(x) not in aside)

    def _across(self, aside: set[str], known: Known) -> Totals:
        chosen = self.sheet.rows.among(x for x in self.core_rows if label_key(x) not in aside)
        rows, labels = np.flatnonzero(chosen), Axis(self.columns)
        cells = self.sheet.amounts(rows, self.sheet.columns.places(labels))
        for label, column in self.further_columns.items():
            if label in labels:
                cells[:, labels.place(label)] = column[rows]
            else:
                cells, labels = np.column_stack([cells, column[rows]]), Axis([*labels, label])
        return find_totals(
            labels.labels,
            cells,
            known,
            sectors=Axis(self.sheet.rows.where(chosen)),
            row_totals=None if self.row_totals is None else self.row_totals[rows],
        )

    def _down(self, aside: set[str], known: Known) -> Totals:
        rows = np.flatnonzero([bool(label) or not self.lone_rows for label in self.sheet.rows])
        columns = self._core_columns(aside)
        return find_totals(
            [self.sheet.rows.labels[row] for row in rows],
            self.sheet.amounts(rows, columns).T,
            Known(known.real, ignored=[*known.ignored, *self.unused_rows]),
            sectors=Axis(self.sheet.columns.labels[column] for column in columns),
        )

    def _one_way_only(self, down: Totals, across: Totals) -> list[str]:
        """The labels of a row and a column that are a sum one way, but not shown to be totals."""
        summed_rows, summed_columns = Axis(down.summed), Axis(across.summed)
        refuted = []
        for label in down.summed | across.summed:
            is_paired = label in self.sheet.rows and label in self.sheet.columns
            if not is_paired or is_total(label):
                continue
            if label not in summed_columns:
                holds = suggests_total(label)
            elif label not in summed_rows:
                holds = suggests_total(label) or self._mirrors_its_column(label)
            else:
                holds = suggests_total(label) or self._holds_beyond_core(label, down, across)
            if not holds:
                refuted.append(label)
        return refuted

    def _row(self, label: str, columns: Sequence[str]) -> Floats:
        row = np.flatnonzero(self.sheet.rows.among([label]))[-1:]
        return self.sheet.amounts(row, self.sheet.columns.places(columns)).ravel()

    def _mirrors_its_column(self, label: str) -> bool:
        """Output is often given both ways, without the rows that add up to it."""
        sheet = self.sheet
        passed = Axis([label, *sheet.rows.repeated()])
        others = [x for x in self.core_columns if x in sheet.rows and x not in passed]
        column = sheet.amounts(sheet.rows.places(others), sheet.columns.places([label])).ravel()
        return bool(np.abs(self._row(label, others) - column).sum() < EXACT * np.abs(column).sum())

    def _holds_beyond_core(self, label: str, down: Totals, across: Totals) -> bool:
        """A real sector's final demand gives it away, if only its flows happen to be sums."""
        passed = Axis([*self.core_columns, *across.dropped, *self.known.ignored])
        columns = [column for column in self.columns if column not in passed]
        parts = list(down.summed.values())[Axis(down.summed).place(label)]
        if len(parts) > _MOST_PARTS_BY_CHANCE:
            return True
        rows = np.flatnonzero(self.sheet.rows.among(filter(None, parts)))
        own = self._row(label, columns)
        gaps = own - self.sheet.amounts(rows, self.sheet.columns.places(columns)).sum(axis=0)
        return bool(np.abs(gaps[own != 0]).sum() <= ROUGH * np.abs(own).sum())
