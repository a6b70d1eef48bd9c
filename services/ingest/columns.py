"""Giving each column its type."""

import contextlib
import re
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from schemas.datasets import ColumnType
from schemas.errors import InputError
from schemas.names import fold, listing, quoted
from services.ingest import numbers
from services.ingest.cells import SURE_POINT, all_of, any_of, as_label, matches, translate, trimmed
from services.ingest.dates import read_periods, spelling_of
from services.ingest.missing import MissingCodes
from services.ingest.numbers import NumberColumn
from services.ingest.reading import RawTable, Reading, Texts, Values, unreadable
from services.ingest.table import TypedTable

Typed = tuple[Values, ColumnType]

_STANDARD_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NO_DIGITS = dict.fromkeys(b"0123456789")
_DAY_AND_MONTH = r"[1-3]?\d/[1-3]?\d"
_DATE_NAMES = ("date", "observation_date", "تاریخ")
_SERIAL_DAYS, _SERIAL_OF_1970 = range(10_000, 73_051), 25_569
_SAMPLE = 200
_LONGEST_LABEL = 300


def type_columns(raw: RawTable, reading: Reading, *, infer: bool) -> TypedTable:
    """Type a table. Unless `infer` is set its source has types, and text is never made numbers."""
    keep_as_text = {fold(name) for name in reading.options.text}
    codes = MissingCodes.of(reading)
    typed: dict[int, Typed] = {}
    numeric: dict[int, NumberColumn] = {}
    for position, (name, found) in enumerate(zip(raw.names, raw.columns, strict=True)):
        column = _plain(name, found)
        if pa.types.is_string(column.type):
            column = codes.from_text(column)
        if fold(name) in keep_as_text:
            typed[position] = as_text(name, column.cast(pa.string()), reading), "text"
        elif not pa.types.is_string(column.type):
            typed[position] = type_native(name, codes.from_numbers(name, column), reading)
        elif isinstance(read := _from_text(name, column, codes, infer=infer), NumberColumn):
            numeric[position] = read
        else:
            typed[position] = read
    for position, parsed in numbers.read_numbers(numeric, raw.names, reading).items():
        name = raw.names[position]
        values = codes.from_numbers(name, parsed)
        typed[position] = _serial_dates(name, values, reading) or type_native(name, values, reading)
    codes.warn_of_unmet()
    table = TypedTable.of(raw.names, [typed[position] for position in range(len(raw.names))])
    labels = {
        as_label(name): as_label(label)[:_LONGEST_LABEL] for name, label in reading.labels.items()
    }
    return replace(table, labels={name: labels[name] for name in raw.names if labels.get(name)})


def as_text(name: str, texts: Texts, reading: Reading) -> Texts:
    """Labels, with the spellings of one that differ only in letter variants made the same."""
    if any_of(pc.starts_with(texts, "'")):  # Our CSV exports guard against formulas in this way.
        texts = pc.replace_substring_regex(texts, r"^'('*\s*[-=+@])", r"\1")
    if all_of(pc.string_is_ascii(texts)):
        return texts
    texts = pc.replace_substring_regex(texts, rf"^(-?[0-9]+){SURE_POINT}([-+e0-9]+)$", r"\1.\2")
    distinct, first = pc.unique(texts).drop_null(), dict[str, str]()
    cells = distinct.to_pylist()
    merged = [first.setdefault(fold(cell), cell) for cell in cells]
    if len(first) == len(cells):
        return texts
    variants = listing(cell for cell, kept in zip(cells, merged, strict=True) if cell != kept)
    detail = f"In {quoted(name)}, {variants} differed from earlier labels only in letter variants."
    reading.warn("spellings_merged", detail)
    return translate(texts, distinct, merged)


def _plain(name: str, column: Values) -> Values:
    """A column of any Arrow type as booleans, integers, floats or text."""
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if column.type in (pa.string(), pa.int64(), pa.float64(), pa.bool_()):
        return column
    try:
        if pa.types.is_decimal(kind):
            return column.cast(pa.string()).cast(pa.float64())
        if pa.types.is_floating(kind) or pa.types.is_null(kind):
            return column.cast(pa.float64())
        if pa.types.is_timestamp(kind) and kind.tz:
            column = pc.local_timestamp(column)
        return (
            column.cast(pa.int64())
            if pa.types.is_integer(kind)
            else trimmed(column.cast(pa.string()))
        )
    except pa.ArrowException:
        raise unreadable(f"The column {quoted(name)} holds {kind}, which no table can.") from None


def type_native(name: str, values: Values, reading: Reading) -> Typed:
    """Whole numbers are integers however they were stored, so that every format gives one table."""
    if not pa.types.is_floating(values.type):
        return values, "boolean" if pa.types.is_boolean(values.type) else "integer"
    if not all_of(finite := pc.is_finite(values)):
        if any_of(pc.is_inf(values)):
            reading.warn(
                "infinite_values", f"The infinite values in {quoted(name)} became missing."
            )
        values = pc.if_else(finite, values, None)
    if values.null_count < len(values):
        with contextlib.suppress(pa.ArrowInvalid):
            return values.cast(pa.int64()), "integer"
    return values, "number"


def _serial_dates(name: str, values: Values, reading: Reading) -> Typed | None:
    """A spreadsheet that loses a date's format shows the days since the end of 1899."""
    if fold(name).lower() not in _DATE_NAMES or not pa.types.is_integer(values.type):
        return None
    if not all(bound in _SERIAL_DAYS for bound in pc.min_max(values).as_py().values()):
        return None
    reading.warn("serial_dates", f"{quoted(name)} was read as a spreadsheet's day numbers.")
    days = pc.subtract(values, _SERIAL_OF_1970).cast(pa.int32())
    return days.cast(pa.date32()).cast(pa.string()), "date"


def _from_text(
    name: str, texts: Texts, codes: MissingCodes, *, infer: bool
) -> Typed | NumberColumn:
    reading = codes.reading
    if not infer:
        with contextlib.suppress(InputError):  # What may or may not be a date stays as it was sent.
            if not all_of(matches(texts, r"\d+")) and (periods := _periods(name, texts, reading)):
                return periods
        return as_text(name, texts, reading), "text"
    if texts.null_count < len(texts) and (plain := numbers.as_plain_numbers(texts)):
        return plain
    known, marks = numbers.without_missing(texts, codes.words, reading)
    # A column of nothing but NA is the code of Namibia.
    found = (
        None if marks == ["NA"] and known.null_count == len(known) else _infer(name, known, reading)
    )
    if found is None:
        _warn_if_mostly_read(name, known, reading)
        return as_text(name, texts, reading), "text"
    reading.report.missing_marks = sorted({*reading.report.missing_marks, *marks})
    if set(marks) & set(numbers.DASHES):
        reading.warn(
            "dashes_missing", "Dashes were read as missing. If they mean 0, set `dash=zero`."
        )
    return found


def _infer(name: str, texts: Texts, reading: Reading) -> Typed | NumberColumn | None:
    if texts.null_count == len(texts):
        return texts.cast(pa.float64()), "number"
    if found := numbers.as_plain_numbers(texts) or _periods(name, texts, reading):
        return found
    if all(all_of(matches(part, "(?i:true|false)")) for part in (texts.slice(0, _SAMPLE), texts)):
        return pc.equal(pc.ascii_lower(texts), "true"), "boolean"
    column = numbers.as_numbers(texts)
    is_latin = all(name.isascii() for name in (name, reading.report.sheet or ""))
    if column and column.marks == ["/"] and is_latin and not reading.options.decimal:
        return None if all_of(matches(texts, _DAY_AND_MONTH)) else column
    return column


def _periods(name: str, texts: Texts, reading: Reading) -> Typed | None:
    sample = texts.slice(0, _SAMPLE).drop_null().to_pylist()
    if not all(spelling_of(cell) or re.fullmatch(r"\d{4}[-/–]\d+", cell) for cell in sample):
        return None
    distinct = pc.unique(texts).drop_null()
    cells = distinct.to_pylist()
    if all(cell.isdecimal() for cell in cells) or not (
        labels := read_periods(cells, name, reading)
    ):
        return None
    if all(label.isdecimal() for label in labels):
        return translate(texts, distinct, [int(label) for label in labels]), "integer"
    if any("T" in label for label in labels):
        moments = [label if "T" in label else f"{label}T00:00:00" for label in labels]
        return translate(texts, distinct, moments), "text"
    if len({label.translate(_NO_DIGITS) for label in labels}) > 1:
        detail = f"{quoted(name)} mixes periods of different lengths. Keep one with `frequency`."
        reading.warn("mixed_frequencies", detail)
    is_date = all(_STANDARD_DATE.fullmatch(label) for label in labels)
    return translate(texts, distinct, labels), "date" if is_date else "period"


def _warn_if_mostly_read(name: str, texts: Texts, reading: Reading) -> None:
    """Point to the few cells that keep a column from being numbers or dates."""
    sample = texts.slice(0, _SAMPLE).drop_null().to_pylist()
    if 2 * sum(map(numbers.looks_numeric, sample)) < max(len(sample), 1):
        return
    bad = pc.indices_nonzero(pc.fill_null(numbers.unreadable_cells(texts), False))
    if 2 * len(bad) > len(texts) - texts.null_count or (
        all_of(matches(texts, r"[\d.]+")) and not len(bad)
    ):
        return
    cells = ", ".join(
        f"{quoted(texts[row].as_py())} in data row {row + 1}" for row in bad[:5].to_pylist()
    )
    cause = f"{len(bad)} cells are no numbers: {cells}" if cells else "its decimal marks disagree"
    reading.warn("read_as_text", f"{quoted(name)} was kept as text, since {cause}.")
