"""Tables in JSON and JSON Lines: by record, by column, or as rows under a header."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import pyarrow as pa

from schemas.errors import InputError
from schemas.names import listing, quoted
from services.ingest.cells import Grid, texts_of
from services.ingest.features import geojson_records, is_geojson
from services.ingest.reading import RawTable, Reading, Values, ambiguous, unreadable

_DEEPEST_RECORD = 8


def read_json(text: str, reading: Reading) -> RawTable | Grid:
    """The table in a JSON document, or in one document a line."""
    try:
        documents = list(_documents(text))
    except (ValueError, RecursionError) as error:
        raise unreadable(f"The file is not valid JSON: {error}.") from None
    if len(documents) == 1 and is_geojson(documents[0]):
        reading.report.format = "geojson"
        return from_records(geojson_records(documents[0], reading), reading)
    reading.report.format = "json" if len(documents) == 1 else "jsonl"
    return _table(documents[0] if len(documents) == 1 else documents, reading)


def from_lists(columns: Mapping[str, Sequence[Any]], reading: Reading) -> RawTable:
    """A table given as lists of JSON values by column."""
    lengths = {len(values): name for name, values in columns.items()}
    if len(lengths) > 1:
        found = ", ".join(f"{quoted(name)} has {n}" for n, name in list(lengths.items())[:5])
        raise InputError(f"The columns differ in length: {found}.", code="ragged_columns")
    reading.require_size(max(lengths, default=0), len(columns))
    return RawTable(list(columns), [column_of(name, values) for name, values in columns.items()])


def from_records(given: Sequence[dict[str, Any]], reading: Reading) -> RawTable:
    """A table given as an object for each row."""
    records = [dict(_flattened(record, "", _DEEPEST_RECORD)) for record in given]
    names = dict.fromkeys(name for record in records for name in record)
    reading.require_size(len(records), len(names))
    return from_lists({name: [record.get(name) for record in records] for name in names}, reading)


def _documents(text: str) -> Iterator[Any]:
    decoder, position = json.JSONDecoder(object_pairs_hook=_object), 0
    while (position := _past_spaces(text, position)) < len(text):
        document, position = decoder.raw_decode(text, position)
        yield document


def _past_spaces(text: str, position: int) -> int:
    while position < len(text) and text[position].isspace():
        position += 1
    return position


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        seen: set[str] = set()
        repeated = next(name for name, _ in pairs if name in seen or seen.add(name))  # type: ignore[func-returns-value]
        raise ValueError(f"an object has the name {quoted(repeated)} twice")
    return found


def _table(document: Any, reading: Reading) -> RawTable | Grid:
    if isinstance(document, dict):
        return _from_object(document, reading)
    if _all(document, dict):
        return from_records(document, reading)
    if _all(document, list):
        return Grid.of(document, reading)
    if len(document) == 2 and _all(document[1], dict):  # The World Bank's API puts paging first.
        return _table(document[1], reading)
    raise unreadable("The JSON is no table. Send a list of records, or an object of columns.")


def _from_object(document: dict[str, Any], reading: Reading) -> RawTable | Grid:
    columns, values = document.get("columns"), list(document.values())
    if isinstance(columns, dict) and _all(list(columns.values()), list):
        return from_lists(columns, reading)
    lists = {k: v for k, v in document.items() if v and (_all(v, dict) or _all(v, list))}
    if len(lists) > 1:
        if reading.options.sheet not in lists:
            raise ambiguous(f"The JSON holds the tables {listing(lists)}. Choose one with `sheet`.")
        lists = {reading.options.sheet: lists[reading.options.sheet]}
    for name, rows in lists.items():
        reading.report.sheet = name
        has_header = _all(columns, str) and _all(rows, list)
        return _table([columns, *rows] if has_header else rows, reading)
    if _all(values, list):
        return from_lists(document, reading)
    if _all(values, dict):  # As pandas writes by default: each column by row label.
        labels = dict.fromkeys(label for column in values for label in column)
        reading.require_size(len(labels), len(values))
        index = (
            {}
            if all(label.isdecimal() and len(label) != 4 for label in list(labels)[:1])
            else {"index": list(labels)}
        )
        cells = {name: [column.get(label) for label in labels] for name, column in document.items()}
        return from_lists(index | cells, reading)
    return _table([document], reading)


def _all(values: Any, kind: type) -> bool:
    return isinstance(values, list) and all(isinstance(value, kind) for value in values)


def _flattened(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for name, value in record.items():
        if isinstance(value, dict) and depth:
            yield from _flattened(value, f"{prefix}{name}.", depth - 1)
        else:
            yield prefix + name, value


def column_of(name: str, values: Sequence[Any]) -> Values:
    """JSON values as numbers or booleans if they all are, and else as text."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds & {list, dict}:
        raise unreadable(f"The column {quoted(name)} holds lists or objects, not single values.")
    if kinds <= {int, float} or kinds == {bool}:
        try:
            return pa.chunked_array([pa.array(values)])
        except (pa.ArrowInvalid, OverflowError):
            pass  # Whole numbers too large for 64 bits are read from their digits, as in a CSV.
    return texts_of(values)
