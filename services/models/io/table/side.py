"""The small tables that come with an input-output table: shocks, regional accounts and the like."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis, Sheet
from services.models.core.data.totals import Known, find_totals, is_total
from services.models.core.numerics.arrays import Floats


class Side:
    """Numbers by label, in the order of an axis. A label that the axis lacks is refused."""

    def __init__(
        self,
        frame: pd.DataFrame,
        role: str,
        context: Context,
        axis: Axis | None = None,
        *,
        partial: bool = False,
        extra: tuple[str, ...] = (),
    ) -> None:
        """Without an axis, the table's own rows make one.

        With `partial`, unlisted labels are 0. Rows under `extra` may be there too, and
        totals are left out.
        """
        self.sheet, self._context = Sheet(frame, role), context
        listed = [x for x in self.sheet.labelled_rows() if x not in extra]
        self._listed = self._rows_without_totals(listed, axis)
        self.axis = Axis(self._listed, f"`{role}` row") if axis is None else axis
        self._places = Axis(self.axis, f"{self.axis.kind} in `{role}`").places(self._listed)
        if not partial and (missing := [x for x in self.axis if x not in self.sheet.rows]):
            raise ModelError(f"`{role}` has no row for {listing(missing)}.", code="unknown_label")

    def __contains__(self, column: str) -> bool:
        return column in self.sheet.columns

    def __getitem__(self, column: str) -> Floats:
        return self.matrix([column]).ravel()

    def get(self, column: str) -> Floats | None:
        """A column, or None if it is not there."""
        return self.matrix([column]).ravel() if column in self else None

    def amounts(self, column: str) -> Floats:
        """A column in which a negative number is refused."""
        values = self[column]
        self.axis.refuse(values < 0, f"In `{self.sheet.role}`, '{column}' is negative for {{}}.")
        return values

    def matrix(self, columns: list[str], blank: float = 0.0) -> Floats:
        """Some columns side by side."""
        cells = np.zeros((len(self.axis), len(columns)))
        cells[self._places] = self.sheet.block(self._listed, columns, blank)
        return cells

    def scenarios(self) -> list[str]:
        """The columns that are not text, of which there must be one. Any may be a sum of others."""
        if columns := self.sheet.numeric_columns(self.sheet.labelled_rows()):
            return columns
        raise self._no_numbers()

    def numeric_columns(self, real: Sequence[str] = (), sums: Floats | None = None) -> list[str]:
        """The same without totals. The columns in `real` are neither totals nor text.

        `sums` is what the rows may add up to, which shows that no column counts twice.
        """
        expected, numeric = Axis(real), Axis(self.sheet.numeric_columns(self._listed))
        columns = [x for x in self.sheet.columns if x in numeric or x in expected]
        cells = self.sheet.amounts(
            self.sheet.rows.places(self._listed), self.sheet.columns.places(columns)
        )
        if kept := self._without_totals(
            columns, cells, real, None if sums is None else sums[self._places]
        ):
            return kept
        raise self._no_numbers()

    def _rows_without_totals(self, listed: list[str], axis: Axis | None) -> list[str]:
        if axis is not None and all(label in axis for label in listed):
            return listed
        sheet = self.sheet
        rows = sheet.rows.among(listed)
        columns = sheet.columns.places(sheet.numeric_columns(listed))
        cells = sheet.amounts(np.flatnonzero(rows), columns).T
        return self._without_totals(sheet.rows.where(rows), cells, axis.labels if axis else ())

    def _without_totals(
        self, labels: list[str], cells: Floats, real: Sequence[str], sums: Floats | None = None
    ) -> list[str]:
        totals = find_totals(labels, cells, Known(real), row_totals=sums)
        # A total of rates or of price indices is no sum, so its label has to do.
        totals.report(self._context, self.sheet.role, matters=lambda label: not is_total(label))
        dropped = totals.dropped
        return [label for label in labels if label not in dropped]

    def _no_numbers(self) -> ModelError:
        return ModelError(
            f"`{self.sheet.role}` has no column of numbers beside its labels.", code="not_numeric"
        )
