"""The one reader: a file's format is told from its bytes, never from its name.

unpack -> cells or columns -> find the table -> turn it round -> type the columns
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import find_name, fold, listing, unknown
from services.ingest import publishers, reshape
from services.ingest.cells import Grid, as_label
from services.ingest.columns import type_columns
from services.ingest.containers import unpack
from services.ingest.decoding import to_utf8
from services.ingest.delimited import read_delimited
from services.ingest.features import shapefile_records
from services.ingest.formats import binary_format
from services.ingest.html_tables import read_html
from services.ingest.json_tables import from_lists, from_records, read_json
from services.ingest.layout import find_table
from services.ingest.order import oldest_first
from services.ingest.parquet import read_parquet
from services.ingest.programs import read_natively
from services.ingest.reading import RawTable, Reading, unreadable
from services.ingest.sheets import Sheet, choose_sheet
from services.ingest.table import TypedTable, release_memory
from services.ingest.totals import total_rows

_TYPED_FORMATS = ("parquet", "stata", "spss", "r", "gretl", "matlab", "geojson", "shapefile")
_JSON = re.compile(rb'\s*(/[/*][^\n]*\s*)?(\{\s*["}]|\[\s*([\[\]{"]|[-\d][^\]\n]*[,\]]))')
_MARKUP = re.compile(
    rb"\s*<(\?xml|!|(html|head|body|meta|table|div|style|title|p|h\d)[\s>])", re.IGNORECASE
)


def read_file(content: bytes, reading: Reading) -> TypedTable:
    """The table in a file. `reading` gets the report of what was assumed."""
    try:
        table = _as_laid_out(content, reading)
    except UnicodeError:
        raise unreadable("The file holds half of a Unicode character (a lone surrogate).") from None
    release_memory()  # The cells as text took more room than the table.
    if reading.options.pivot:
        table = _typed(reshape.pivot(table, reading.options.pivot, reading), reading, infer=False)
    publishers.warn_of_aggregates(table.arrow, reading)
    return oldest_first(table, reading)


def read_columns(columns: Mapping[str, Sequence[Any]], limits: Limits) -> TypedTable:
    """A table that a program sent as lists by column. Its text stays text."""
    reading = Reading(limits)
    return _typed(from_lists(columns, reading), reading, infer=False)


def require_options_used(table: TypedTable, reading: Reading) -> None:
    """Refuse an option that names something which the file does not have."""
    options, report = reading.options, reading.report
    for name in options.text:
        if not find_name(name, table.arrow.column_names) and name != options.pivot:
            raise unreadable(f"`text`: {unknown('column', name, table.arrow.column_names)}")
    for option in ("member", "sheet", "table", "range", "separator", "header_row", "label_levels"):
        if getattr(options, option) is not None and getattr(report, option) is None:
            raise unreadable(f"`{option}` does not apply to this {report.format} file.")


def _as_laid_out(content: bytes, reading: Reading) -> TypedTable:
    found = _open(unpack(content, reading), reading)
    raw = find_table(found, reading) if isinstance(found, Grid) else found
    _require_rows(raw)
    raw = _arranged(RawTable([as_label(name) for name in raw.names], raw.columns), reading)
    is_turned = reading.options.transpose or bool(reading.options.reshape)
    infer = is_turned or reading.report.format not in _TYPED_FORMATS
    table = _typed(raw, reading, infer=infer)
    if (totals := total_rows(table, reading)) is None:
        return table
    # Typed again, so that the table is the same as that of a file without those rows.
    parts = RawTable(raw.names, [column.filter(~totals) for column in raw.columns])
    return _typed(parts, reading, infer=infer)


def _open(content: bytes, reading: Reading) -> Grid | RawTable:
    kind = reading.report.format = reading.report.format or binary_format(content)
    if kind == "parquet":
        return read_parquet(content, reading)
    if kind == "shapefile":
        return from_records(shapefile_records(content, reading), reading)
    if kind:
        return read_natively(content, kind, reading)
    text = _unfenced(to_utf8(content, reading))
    if _JSON.match(text):
        return read_json(text.decode(), reading)
    if _MARKUP.match(text):
        reading.report.format = "html"
        tables = read_html(text.decode(), reading)
        return choose_sheet({name: Sheet(rows) for name, rows in tables.items()}, reading)
    return read_delimited(text, reading)


def _unfenced(text: bytes) -> bytes:
    """A table copied out of Markdown brings the lines of backticks round it."""
    if not text.startswith(b"```"):
        return text
    return b"\n" + text.partition(b"\n")[2].rstrip().removesuffix(b"```")


def _arranged(raw: RawTable, reading: Reading) -> RawTable:
    options = reading.options
    eurostat = publishers.split_eurostat_keys(raw)
    raw = eurostat or raw
    if options.transpose:
        raw = reshape.transpose(raw, reading)
    if options.reshape:
        raw = reshape.to_long(raw, reading)
    elif options.frequency and not options.transpose:
        _require_rows(raw)
        raw = reshape.rows_of_frequency(raw, reading)
    if eurostat:
        values, flags = zip(*map(publishers.split_flags, raw.columns), strict=True)
        if options.reshape:
            return RawTable([*raw.names, "flag"], [*values, flags[-1]])
        reading.warn("flags_dropped", "Status flags were left out; `reshape=long` keeps them.")
        return RawTable(raw.names, list(values))
    _require_rows(raw)
    return publishers.join_years_and_months(raw, reading)


def _typed(raw: RawTable, reading: Reading, *, infer: bool) -> TypedTable:
    _require_rows(raw)
    reading.require_size(len(raw.columns[0]), len(raw.columns))
    return type_columns(
        RawTable(_distinct_names(raw.names, reading), raw.columns), reading, infer=infer
    )


def _require_rows(raw: RawTable) -> None:
    if not raw.columns or not len(raw.columns[0]):
        raise InputError("The table has no rows.", code="empty_table")


def _distinct_names(given: list[str], reading: Reading) -> list[str]:
    """Name the nameless, and number repeated totals. Any other repeat would be a silent choice."""
    names, totals = [], Counter[str]()
    for position, cell in enumerate(given, start=1):
        name = re.sub(r"^'(?='*[-=+@])", "", cell.strip()) or f"column_{position}"
        if not cell.strip() and position > 1:
            reading.warn("column_named", f"Column {position} had no name, and is now {name}.")
        totals[name] += name.lower().startswith("total")
        names.append(f"{name} ({totals[name]})" if totals[name] > 1 else name)
    if repeated := [name for name, count in Counter(map(fold, names)).items() if count > 1]:
        raise InputError(
            f"Several columns are named {listing(repeated)}. Rename them, or check `header_row`.",
            code="duplicate_columns",
        )
    return names
