"""`long` and `wide`."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.data.prepare.header import require_distinct
from services.models.data.prepare.keys import Keys, key_labels
from services.models.data.prepare.operations.stack import warn_of_mixed_types
from services.models.data.prepare.specs.shapes import Long, Wide
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table, became_text, concatenated


def long(table: Table, operation: Long, step: Step) -> Table:
    """Each row's cells one after another, missing ones too."""
    gathered = table.select(operation.gathered(table.header)).columns
    repeated = table.select(name for name in table.columns if name not in gathered)
    step.require_size(len(table) * len(gathered), len(repeated.columns) + 2)
    rows, places = np.divmod(np.arange(len(table) * len(gathered)), len(gathered))
    values = concatenated(list(gathered.values()))
    if became_text(gathered.values(), values):
        warn_of_mixed_types([operation.value], step)
    new = {
        operation.name: Series.of(*operation.labels(table.header)).take(places),
        operation.value: values.take(places * len(table) + rows),
    }
    return Table(repeated.take(rows).columns | new)


def wide(table: Table, operation: Wide, step: Step) -> Table:
    """A row for each combination of `by`, in the order of the labels."""
    named = table[operation.name].present
    if not named.all():
        detail = Message(
            "{column:quoted} is missing in {count} of {total} rows, which were removed.",
            column=operation.name,
            count=int((~named).sum()),
            total=len(table),
        )
        step.warn("rows_dropped", detail)
        table = table.take(np.flatnonzero(named))
    by = table.select(operation.by)
    rows = Keys.of(list(by.columns.values()), len(table))
    places = Keys.of([table[operation.name]], len(table))
    step.require_size(rows.n_groups, len(by.columns) + places.n_groups)
    labels = key_labels([table[operation.name]], places.first_rows)
    names = [operation.prefix + label for label in labels]
    require_distinct([*by.columns, *names], "/name")
    if not by.columns and not names:
        raise ModelError("No row is left to make a column from.", code="too_few_rows")

    sources = np.full((places.n_groups, rows.n_groups), -1)
    sources[places.codes, rows.codes] = np.arange(len(table))
    if np.count_nonzero(sources >= 0) < len(table):
        raise _repeated(table, operation, rows.cross(places))
    values = table[operation.value]
    if operation.fill is not None:
        values = concatenated([values, Series.of_cells([operation.fill])])
        sources[sources < 0] = len(table)
    cells = {name: values.take(own) for name, own in zip(names, sources, strict=True)}
    return Table(by.take(rows.first_rows).columns | cells)


def _repeated(table: Table, operation: Wide, cells: Keys) -> ModelError:
    names, rows = [*operation.by, operation.name], cells.first_rows[cells.counts > 1]
    examples = key_labels([table[name] for name in names], rows[:5])
    return ModelError(
        f"{listing(names)} repeat for {len(rows):,} of the cells, such as {listing(examples)}. "
        "Aggregate first, or add the column that tells the rows apart to `by`.",
        code="duplicate_rows",
    )
