"""The rows between the names and the data: units, labels, codes, and the rest of stacked names."""

import re
from collections.abc import Sequence

from schemas.names import fold
from services.ingest.cells import as_label
from services.ingest.headers import has_repeats, stacked_names
from services.ingest.numbers import MISSING_MARKS, looks_numeric
from services.ingest.reading import Reading
from services.ingest.rows import Row, count_numbers, is_time, is_word

MOST_SUBHEADERS = 20
_COLUMNS_SAMPLED = 30

# What FRED-MD, the ONS, yfinance and their like write before a row that describes the series.
_CODES_HEADING = re.compile(
    r".*:|(transform\w*|t-?codes?|factors?|(pre)?units?|scale|multiplier|decimals|frequency|cdid"
    r"|tickers?|symbols?|mnemonic|codes?|currency|base( year| period)?|source.*|.*release.*"
    r"|.*notes?|.*update.*|series (id|type|start|end)|data type|collection month|no\. obs\.?"
    "|واحد|کد|منبع)"
)
_TIME_HEADING = re.compile(r"date(time)?|time|period|year|quarter|month|تاریخ|سال|دوره")
_UNIT = re.compile(
    r"^[(\[].*[)\]]$|[%$€£]|\b(per ?cent|usd|eur|irr|rials?|dollars?|tons?|kg|persons|thousands?"
    r"|[mb]illions?|درصد|ریال|تومان|نفر|تن|هزار|میلیون|میلیارد)\b"
)


def count_subheaders(names: Row, rows: Sequence[Row]) -> int:
    """How many of the first rows under the names are no observations."""
    has_units = len(rows) > 1 and _is_units(rows[0], rows[1])
    time = _time_column(rows)
    timed = [[row[time], *row[:time], *row[time + 1 :]] for row in rows]
    start = next((n for n, row in enumerate(timed[: MOST_SUBHEADERS + 1]) if is_time(row[0])), None)
    if start and all(is_time(row[0]) for row in timed[start : start + 2]):
        flags = [_describes_series(row, timed[start : start + 3]) for row in timed[:start]]
    else:
        flags = _describe_columns(names, rows)
    return max([*flags, False].index(False), int(has_units))


def with_subheaders(
    names: list[str],
    header: Sequence[Row],
    subheaders: Sequence[Row],
    data: Sequence[Row],
    reading: Reading,
) -> list[str]:
    """The names, completed from the rows under the header. Labels there go to the reading."""
    if not subheaders:
        return names
    last = subheaders[-1]
    measured = _numeric_columns(data[0]) if data else []
    # pandas and the ONS name the columns of labels in a row of their own, just over the data.
    is_index_row = not any(last[j] for j in measured if j)
    worded = [row for row in subheaders if any(row[1:]) and not count_numbers(row)]
    worded = [row for row in worded if not (row is last and is_index_row)]
    labels = next(filter(_holds_labels, worded), None)
    if worded and _continues_below(names, header, worded[-1], measured, data):
        depth = subheaders.index(worded[-1]) + 1
        names, labels = stacked_names([*header, *subheaders[:depth]], reading), None
    index_names = [""] * len(names)
    if is_index_row and (not names[0] or _names_time(last)):
        index_names = [as_label(cell) for cell in last]
    completed = []
    for j, name in enumerate(names):
        label = as_label(labels[j]) if labels and not index_names[j] else ""
        completed.append(index_names[j] or name or (label if j else ""))
        if name and label and label != name:
            reading.labels[name] = label
    return completed


def _time_column(rows: Sequence[Row]) -> int:
    """The first column, unless dates stand only in another. There, a bare year may be an amount."""
    if not rows or is_time(rows[-1][0]):
        return 0
    cells = enumerate(rows[-1][:_COLUMNS_SAMPLED])
    dated = next((j for j, cell in cells if is_time(cell) and not looks_numeric(cell)), 0)
    # A first row that merely lacks its date is data, so some heading must stand in that column.
    return dated if _CODES_HEADING.fullmatch(fold(rows[0][dated]).lower()) else 0


def _is_units(row: Row, following: Row) -> bool:
    """Whether a row has words where the next has numbers, and no label or words in brackets."""
    if not row[0] and {cell for cell in row if cell} == {"-"}:  # A dash stands for no unit.
        return "-" not in following
    over_numbers = (
        cell for cell, below in zip(row, following, strict=True) if looks_numeric(below)
    )
    cells = [cell for cell in over_numbers if cell and cell not in MISSING_MARKS]
    is_marked = not row[0] or all(cell[0] + cell[-1] in ("()", "[]") for cell in cells)
    return bool(cells) and is_marked and not any(map(looks_numeric, row))


def _describes_series(row: Row, data: Sequence[Row]) -> bool:
    """Whether a row with no period, over rows that have one, is about the series."""
    heading = fold(row[0]).lower()
    if _CODES_HEADING.fullmatch(heading) or set(row) - {""} == {"-"}:  # A dash is no unit.
        return True
    if heading and not is_word(row[0]):
        return False
    figures = [j for j, cell in enumerate(row) if looks_numeric(cell)]
    if not figures:
        # With no heading, only words over numbers show that it is not a row that lacks its date.
        return bool(heading) or any(is_word(row[j]) for j in _numeric_columns(data[0]))
    # Codes of one digit, over measured values.
    are_codes = all(re.fullmatch(r"\d", row[j]) for j in figures) and len(figures) > 1
    return are_codes and all(len(cells[j]) > 2 for cells in data for j in figures if cells[j])


def _describe_columns(names: Row, rows: Sequence[Row]) -> list[bool]:
    """For each row before the first with a number, whether it is about the columns."""
    start = next((n for n, row in enumerate(rows[: MOST_SUBHEADERS + 1]) if count_numbers(row)), 0)
    data = rows[start : start + 10]
    # A column of codes such as A1, 12 and B7 has words among its numbers.
    measured = [
        j
        for j in (_numeric_columns(data[0]) if start else [])
        if not any(is_word(row[j]) for row in data if count_numbers(row))
    ]
    if not measured or sum(map(bool, map(count_numbers, data))) < 2:
        return []
    flags = []
    for row in rows[:start]:
        cells = [row[j] for j in measured if row[j]]
        if cells:
            are_words = all(is_word(cell) and cell not in "xXcCsS" for cell in cells)
            names_time = _names_time(row) and len(cells) == sum(map(bool, row))
            flags.append(are_words and (2 * len(cells) > len(measured) or names_time))
        else:
            filled = [cell for cell in row if cell]
            are_plain = all(cell.replace(" ", "").isalpha() and len(cell) > 2 for cell in filled)
            flags.append(not names[0] and len(filled) > 1 and are_plain)
    return flags


def _names_time(row: Row) -> bool:
    return any(_TIME_HEADING.fullmatch(fold(cell).lower()) for cell in row)


def _numeric_columns(row: Row) -> list[int]:
    return [j for j, cell in enumerate(row) if looks_numeric(cell)]


def _continues_below(
    names: Row, header: Sequence[Row], lowest: Row, measured: list[int], data: Sequence[Row]
) -> bool:
    """Whether the header is only the top of names that are written down several rows."""
    if has_repeats(names):
        return True
    is_matrix = sum(row[0] in names for row in data if row[0]) > 1
    is_unfinished = any(not names[j] for j in measured if j) or (len(header) > 1 and not names[0])
    return is_unfinished and not is_matrix and all(lowest[j] for j in [0, *measured])


def _holds_labels(row: Row) -> bool:
    """Whether a row says what each column is, where others give its unit, its code or its date."""
    cells = [fold(cell).lower() for cell in row[1:] if cell]
    units = [cell for cell in cells if _UNIT.search(cell) and len(cell.split()) < 3]
    is_codes = _CODES_HEADING.fullmatch(fold(row[0]).lower())
    return not is_codes and 2 * len(units) < len(cells) and 2 * len(set(cells)) > len(cells)
