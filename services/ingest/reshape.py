"""Reshaping a table: `transpose`, `reshape=long`, `pivot` and `frequency`."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from schemas.datasets import NUMERIC_TYPES
from schemas.errors import InputError
from schemas.names import find_name, listing, quoted, unknown
from schemas.periods import parse_period
from services.ingest.cells import as_label, as_texts, texts_of
from services.ingest.dates import read_periods, spelling_of
from services.ingest.keys import row_codes
from services.ingest.reading import RawTable, Reading, Values, ambiguous
from services.ingest.table import TypedTable

_VALUE_COLUMNS = ("value", "OBS_VALUE", "Value")
_FLAG_COLUMNS = ("flag", "OBS_FLAG")


def transpose(raw: RawTable, reading: Reading) -> RawTable:
    """The first column's cells become the names, and the names become the first column."""
    labels = [as_label(cell or "") for cell in as_texts(raw.columns[0]).to_pylist()]
    reading.require_size(len(raw.names) - 1, len(labels) + 1)
    periods = _period_columns(raw.names, reading)
    kept = list(range(1, len(raw.names)))
    if periods and 2 * sum(bool(spelling_of(name)) for name in raw.names) >= len(kept):
        if others := [raw.names[j] for j in kept if not spelling_of(raw.names[j])]:
            reading.warn("columns_dropped", f"{listing(others)} name no period, and were left out.")
        kept = list(periods)
    cells = _stacked([raw.columns[j] for j in kept]).combine_chunks()
    places = np.arange(len(cells)).reshape(len(kept), len(labels))
    columns = [pa.chunked_array([cells.take(places[:, row].copy())]) for row in range(len(labels))]
    first = texts_of([periods.get(j, raw.names[j]) for j in kept])
    return RawTable([raw.names[0] or ("period" if periods else ""), *labels], [first, *columns])


def to_long(raw: RawTable, reading: Reading) -> RawTable:
    """A row for each row and period, with the other columns repeated."""
    periods = _period_columns(raw.names, reading)
    if not periods:
        raise _cannot("`reshape=long` needs columns that are named after periods, such as 2020Q1.")
    others = [j for j, name in enumerate(raw.names) if not spelling_of(name)]
    n_rows = len(raw.columns[0])
    reading.require_size(n_rows * len(periods), len(others) + 2)
    rows, places = np.divmod(np.arange(n_rows * len(periods)), len(periods))
    values = _stacked([raw.columns[j] for j in periods]).take(places * n_rows + rows)
    labels = texts_of(list(periods.values())).take(places)
    columns = [raw.columns[j].take(rows) for j in others]
    return RawTable(
        [*(raw.names[j] for j in others), "period", "value"], [*columns, labels, values]
    )


def rows_of_frequency(raw: RawTable, reading: Reading) -> RawTable:
    """The rows of one frequency, where years, quarters and months follow one another (the ONS)."""
    wanted = reading.options.frequency
    for name, column in zip(raw.names, raw.columns, strict=True):
        if not pa.types.is_string(column.type) or not spelling_of(column[0].as_py() or ""):
            continue
        spellings = {cell: spelling_of(cell) for cell in pc.unique(column).drop_null().to_pylist()}
        kinds = {cell: found.frequency for cell, found in spellings.items() if found}
        if len(kinds) < len(spellings):
            continue
        kept = [cell for cell, kind in kinds.items() if kind == wanted]
        if not kept:
            found = listing(sorted(set(kinds.values())))
            raise _cannot(
                f"`frequency` is {wanted}, but the periods in {quoted(name)} are by {found}."
            )
        rows = pc.is_in(column, value_set=pa.array(kept))
        return RawTable(raw.names, [cells.filter(rows) for cells in raw.columns])
    raise _cannot("`frequency` needs a column of periods, or `reshape` or `transpose`.")


def pivot(table: TypedTable, wanted: str, reading: Reading) -> RawTable:
    """A column for each value of the column named, and a row for each combination of the rest."""
    arrow = table.arrow
    name = find_name(wanted, arrow.column_names)
    if name is None:
        raise _cannot(f"`pivot`: {unknown('column', wanted, arrow.column_names)}")
    value = _value_column(table, name)
    arrow = arrow.filter(pc.is_valid(arrow[name]))
    levels, first_of_level = row_codes(arrow, [name])
    keys = [
        other
        for other, kind in table.shape.types.items()
        if other not in (name, value, *_FLAG_COLUMNS)
        and not (kind == "text" and _describes(arrow, other, name))
    ]
    rows, first_of_row = row_codes(arrow, keys)
    reading.require_size(len(first_of_row), len(keys) + len(first_of_level))
    places = np.full((len(first_of_level), len(first_of_row)), -1)
    places[levels, rows] = np.arange(len(arrow))
    if (repeated := np.flatnonzero(places[levels, rows] != np.arange(len(arrow)))).size:
        cells = listing(arrow.select([*keys, name]).slice(repeated[0], 1).to_pylist()[0].values())
        raise _cannot(f"`pivot` finds more than one value for {cells}. Remove the repeats.")
    names = [str(level) for level in arrow[name].take(first_of_level).to_pylist()]
    filled = [arrow[value].take(pa.array(column, mask=column < 0)) for column in places]
    return RawTable(keys + names, [arrow[key].take(first_of_row) for key in keys] + filled)


def _period_columns(names: list[str], reading: Reading) -> dict[int, str]:
    """The standard labels of the columns named after periods of one frequency, in order."""
    places = [j for j, name in enumerate(names) if spelling_of(name)]
    labels = read_periods([names[j] for j in places], "the header", reading) if places else None
    found = {
        j: (label, parse_period(label)) for j, label in zip(places, labels or [], strict=False)
    }
    kinds = sorted({period.frequency for _, period in found.values() if period})
    wanted = reading.options.frequency
    if kinds and (len(kinds) > 1 or wanted) and wanted not in kinds:
        raise ambiguous(f"The periods are by {listing(kinds)}. Choose one with `frequency`.")
    chosen = [
        (label, j)
        for j, (label, period) in found.items()
        if not wanted or (period and period.frequency == wanted)
    ]
    if len({label for label, _ in chosen}) < len(chosen):
        raise _cannot("Two columns are named after the same period. Keep one.")
    return {j: label for label, j in sorted(chosen)}


def _stacked(columns: list[Values]) -> Values:
    return pa.chunked_array([chunk for c in columns for chunk in as_texts(c).chunks], pa.string())


def _value_column(table: TypedTable, pivoted: str) -> str:
    types = table.shape.types
    named = [name for name in _VALUE_COLUMNS if name in types and name != pivoted]
    numeric = [name for name, kind in types.items() if kind in NUMERIC_TYPES and name != pivoted]
    if not (named or numeric):
        raise _cannot("`pivot` needs a column `value`, as `reshape=long` makes.")
    return named[0] if named else numeric[-1]


def _describes(table: pa.Table, other: str, pivoted: str) -> bool:
    """Whether a column only says more about the pivoted one, as an indicator's name does."""
    pairs, levels, own = (
        len(row_codes(table, names)[1]) for names in ([other, pivoted], [pivoted], [other])
    )
    # Any constant column passes the count, such as the country of a table with only one.
    shares_a_word = re.split(r"[ _]", other)[0] == re.split(r"[ _]", pivoted)[0]
    return pairs == levels and (own > 1 or shares_a_word)


def _cannot(detail: str) -> InputError:
    return InputError(detail, code="cannot_reshape")
