"""A social accounting matrix: reading it, checking it, and finding a model's flows in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.matrix import Axis, Sheet, wide
from services.models.core.data.sheet_totals import SheetTotals
from services.models.core.data.totals import KEEP, Known
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.balancing import balance_accounts

ABSENT = -1


@dataclass(frozen=True)
class Flow:
    """A kind of payment: the places of who receives and who pays, broadcast against each other.

    An optional account that the SAM lacks has the place `ABSENT`, and its payments are 0.
    """

    to: ArrayLike
    by: ArrayLike
    signed: bool = False


@dataclass(frozen=True)
class Sam:
    """The cell (row, column) is a payment from the column to the row."""

    accounts: Axis
    cells: Floats

    @classmethod
    def read(
        cls, frame: pd.DataFrame, real: Sequence[str], context: Context, *, partial: bool = False
    ) -> "Sam":
        """The role `sam` without its totals, which the accounts in `real` never are.

        With `partial`, an account may lack its row or its column.
        """
        sheet = Sheet(frame, "sam")
        rows, columns = _without_totals(sheet, real, context)
        only_columns = [label for label in columns if label not in sheet.rows]
        lone = Axis(rows).unpaired(Axis(columns))
        if lone and not partial:
            raise ModelError(
                f"In `sam`, {listing(lone)} must each be both a row and a column. Correct the "
                "spelling, and leave out whatever is no account.",
                code="unknown_label",
            )
        accounts = Axis([*rows, *only_columns], "account")
        cells = np.zeros((len(accounts), len(accounts)))
        block = sheet.block(rows, columns)
        cells[np.ix_(accounts.places(rows), accounts.places(columns))] = block
        return cls(accounts, cells)

    def place(self, label: str | None) -> int:
        """Where an optional account stands."""
        return self.accounts.place(label) if label and label in self.accounts else ABSENT

    def amounts(self, flows: Mapping[str, Flow]) -> dict[str, Floats]:
        """The cells of each kind of payment."""
        padded = np.pad(self.cells, (0, 1))
        return {name: padded[np.asarray(f.to), np.asarray(f.by)] for name, f in flows.items()}

    def check_flows(self, flows: Mapping[str, Flow]) -> None:
        """Refuse a payment that the model has no place for, or that cannot be negative."""
        known, signed = np.zeros((2, len(self.accounts) + 1, len(self.accounts) + 1), bool)
        for flow in flows.values():
            place = np.asarray(flow.to), np.asarray(flow.by)
            known[place], signed[place] = True, flow.signed
        self.refuse(
            (self.cells != 0) & ~known[:-1, :-1],
            "The model has no flow for {}. Move it to accounts that have one.",
        )
        self.refuse(
            (self.cells < 0) & ~signed[:-1, :-1],
            "Only taxes, transfers, saving and inventories may be negative, but not {}.",
        )

    def refuse(self, faulty: Mask, detail: str) -> None:
        """Fail if any cell is faulty, naming the first few at the `{}` of `detail`."""
        labels, places = self.accounts.labels, np.argwhere(faulty)
        named = [
            f"the {self.cells[to, by]:.6g} paid by {quoted(labels[by])} to {quoted(labels[to])}"
            for to, by in places[:10]
        ]
        if named:
            more = f" and {len(places) - 10} more" if len(places) > 10 else ""
            raise ModelError(detail.format(", ".join(named) + more), code="invalid_sam")

    def balanced(self, *, on_request: bool, context: Context) -> "Sam":
        """This SAM if it balances; else a scaled one if that was asked for, or a refusal."""
        receipts, payments = self.cells.sum(axis=1), self.cells.sum(axis=0)
        # Cells of both signs may cancel, and leave totals that are nothing but rounding.
        rounding = 1e-13 * np.abs(self.cells).sum()
        allowed = np.maximum(1e-6 * np.maximum(np.abs(receipts), np.abs(payments)), rounding)
        gaps = [
            Message(
                "{gap:+.6g} for {account:quoted}",
                gap=receipts[place] - payments[place],
                account=self.accounts.labels[place],
            )
            for place in np.flatnonzero(np.abs(receipts - payments) > allowed)
        ]
        if not gaps:
            return self
        if not on_request:
            raise ModelError(
                f"The SAM does not balance. Receipts less payments are {', '.join(gaps)}. "
                "Correct the cells, or set `balance` to have them scaled.",
                code="unbalanced_sam",
            )
        context.warn(
            "sam_balanced",
            Message(
                "The SAM was scaled to close these gaps between receipts and payments: {gaps}.",
                gaps=gaps,
            ),
        )
        return Sam(self.accounts, balance_accounts(self.cells, self.accounts))

    def table(self) -> Columns:
        """The table `sam`."""
        return wide("account", self.accounts.labels, self.accounts.labels, self.cells)


def _without_totals(
    sheet: Sheet, real: Sequence[str], context: Context
) -> tuple[list[str], list[str]]:
    """The labels of the rows and of the columns."""
    rows, columns = sheet.labelled_rows(), sheet.columns.labels
    paired = [label for label in columns if label in sheet.rows]
    down, across = SheetTotals(sheet, columns, paired, paired, Known(real)).find()
    totals = down | across
    totals.report(context, sheet.role, KEEP)
    dropped = totals.dropped
    return [x for x in rows if x not in dropped], [x for x in columns if x not in dropped]
