"""`where`, `sort` and `distinct`."""

import numpy as np

from schemas.messages import Message
from schemas.terms import parse_term
from services.models.data.prepare.keys import Keys
from services.models.data.prepare.specs.rows import Distinct, Sort, Where
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Table


def where(table: Table, operation: Where, step: Step) -> Table:
    """The rows in which the term is true."""
    values = step.evaluate(table, parse_term(operation.term))
    known = np.isfinite(values)
    if not known.all():
        detail = Message(
            "{term:quoted} has no value in {count} of {total} rows, which were removed too.",
            term=operation.term,
            count=int((~known).sum()),
            total=len(table),
        )
        step.warn("rows_dropped", detail)
    return table.take(np.flatnonzero(known & (values != 0)))


def sort(table: Table, operation: Sort, step: Step) -> Table:
    """The rows in order."""
    ranks = []
    for name in reversed(operation.columns):
        codes = Keys.of([table[name]], len(table)).codes
        if name in operation.descending:
            codes = np.where(table[name].present, -codes, 1)
        ranks.append(codes)
    return table.take(np.lexsort(ranks))


def distinct(table: Table, operation: Distinct, step: Step) -> Table:
    """One of each set of duplicates, where it stood."""
    keys = Keys.of([table[name] for name in operation.columns or table.columns], len(table))
    return table.take(np.sort(keys.first_rows if operation.keep == "first" else keys.last_rows))
