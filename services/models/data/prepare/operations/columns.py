"""`keep`, `drop`, `rename`, `recode` and `substring`."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.datasets import NUMERIC_TYPES
from schemas.names import fold
from services.models.core.data.term_labels import Levels, unknown_label
from services.models.data.prepare.specs.columns import Drop, Keep, Recode, Rename, Substring
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import TEXT, Series, Table, concatenated, label_of

_MOST_WARNED = 10


def keep(table: Table, operation: Keep, step: Step) -> Table:
    """Only the columns named."""
    return table.select(operation.columns)


def drop(table: Table, operation: Drop, step: Step) -> Table:
    """All but the columns named."""
    dropped = table.select(operation.columns).columns
    return table.select(name for name in table.columns if name not in dropped)


def rename(table: Table, operation: Rename, step: Step) -> Table:
    """The same columns under new names."""
    names = {table.header.own(old): new for old, new in operation.columns.items()}
    return Table({names.get(name, name): column for name, column in table.columns.items()})


def recode(table: Table, operation: Recode, step: Step) -> Table:
    """With the listed labels replaced."""
    column = table[operation.column]
    encoded = column.values.dictionary_encode()
    levels = Series(encoded.dictionary, column.kind)
    labels = [label_of(level) for level in levels.values.to_pylist()]
    is_numeric = column.kind in NUMERIC_TYPES
    places = {_comparable(old, is_numeric): i for i, old in enumerate(operation.values)}
    listed = np.array([places.get(_comparable(label, is_numeric), -1) for label in labels], int)
    # The new values come first, then the levels that stay.
    staying = np.flatnonzero(listed < 0)
    new = Series.of_cells(list(operation.values.values()))
    choices = concatenated([new, levels.take(staying)])
    sources = listed.copy()
    sources[staying] = len(new) + np.arange(len(staying))
    rows = np.append(sources, -1)[np.asarray(encoded.indices.fill_null(-1))]
    step.counts["n_changed"] = int(((rows >= 0) & (rows < len(new))).sum())

    used = set(listed.tolist())
    absent = [old for place, old in enumerate(operation.values) if place not in used]
    for old in absent[:_MOST_WARNED]:
        known = Levels(np.array(labels, object))
        step.warn("unknown_label", unknown_label(operation.column, old, known))
    return table.adding(operation.into or operation.column, choices.take(rows))


def substring(table: Table, operation: Substring, step: Step) -> Table:
    """With a part of each label. A label too short to have any of it gives a missing value."""
    start = operation.start - 1
    texts = table[operation.column].as_type("text").values
    part = pc.utf8_slice_codeunits(texts, start, start + operation.length)
    part = pc.if_else(pc.equal(part, ""), pa.scalar(None, TEXT), part)
    return table.adding(operation.into or operation.column, Series(part, "text"))


def _comparable(label: str, is_numeric: bool) -> str:
    """A label as it is matched. In a column of numbers, `-99.0` is -99 and `true` is 1."""
    label = fold(label)
    if not is_numeric or label.lstrip("-").isdecimal():
        return label
    try:
        return label_of(float({"true": "1", "false": "0"}.get(label.lower(), label)))
    except ValueError:
        return label
