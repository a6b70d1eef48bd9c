"""The small tables that come with an input-output table: shocks, regional accounts and the like."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.data.matrix import Axis, Sheet, is_total
from services.models.core.numerics.arrays import Floats


class Side:
    """Numbers by label, in the order of an axis. A label that the axis lacks is refused."""

    def __init__(
        self,
        frame: pd.DataFrame,
        role: str,
        axis: Axis | None = None,
        *,
        partial: bool = False,
        extra: tuple[str, ...] = (),
    ) -> None:
        """Without an axis, the table's own rows make one.

        With `partial`, unlisted labels are 0. Rows under `extra` may be there too.
        """
        self.sheet = Sheet(frame, role)
        listed = [x for x in self.sheet.labelled_rows() if x not in extra]
        self._listed = [x for x in listed if not is_total(x) or (axis is not None and x in axis)]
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

    def numeric_columns(self, *, totals: bool = False) -> list[str]:
        """The columns that are not text, of which there must be one."""
        found = self.sheet.numeric_columns(self.sheet.labelled_rows())
        if columns := [label for label in found if totals or not is_total(label)]:
            return columns
        raise ModelError(
            f"`{self.sheet.role}` has no column of numbers beside its labels.", code="not_numeric"
        )
