"""What an operation is given besides its fields, and where it notes what it did."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.terms import Name, Node, looks_along_time, walk
from services.models.core.contract.context import Context
from services.models.core.data.index import PanelIndex
from services.models.core.data.selection import term_values
from services.models.core.data.term_labels import warn_of_unknown_labels
from services.models.core.numerics.arrays import Floats
from services.models.data.prepare.table import Table


@dataclass
class Step:
    """One operation at work."""

    number: int
    roles: Mapping[str, Table]
    entity: tuple[str, ...]
    time: str | None
    context: Context
    counts: dict[str, int] = field(default_factory=dict)
    """Further cells of its row in the log."""
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """Its rows in the result's other tables."""

    def warn(self, code: str, detail: Message, *, routine: bool = False) -> None:
        """Warn, naming the operation."""
        message = Message("Operation {number}: {detail}", number=self.number, detail=detail)
        self.context.warn(code, message, routine=routine)

    def require_size(self, n_rows: int, n_columns: int) -> None:
        """Refuse a table past the limits, before it is built."""
        self.context.require("max_rows", n_rows, "rows")
        self.context.require("max_columns", n_columns, "columns")
        self.context.require("max_cells", n_rows * n_columns, "cells")

    def evaluate(self, table: Table, tree: Node) -> Floats:
        """A term in every row: NaN where it is missing, inf where it is undefined."""
        names = [node.column for node in walk(tree) if isinstance(node, Name)]
        frame = table.frame(names + (self._index_columns if looks_along_time(tree) else []))
        warn_of_unknown_labels([tree], [frame], self.context)
        return term_values(frame, tree, self.entity, self.time)

    def note_undefined(self, values: Floats, name: str) -> None:
        """Warn that a computed column has values, such as log(0), that are taken as missing."""
        if count := int(np.isinf(values).sum()):
            detail = Message(
                "{name:quoted} is undefined, as log(0) or 1/0 is, in {count} of {total} rows. "
                "There it counts as missing.",
                name=name,
                count=count,
                total=len(values),
            )
            self.warn("values_undefined", detail)

    def index(self, table: Table) -> PanelIndex:
        """The rows by entity and time."""
        return PanelIndex(table.frame(self._index_columns), self.entity, self.time)

    @property
    def _index_columns(self) -> list[str]:
        return [*self.entity, *filter(None, [self.time])]
