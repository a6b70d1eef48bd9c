"""Workbooks: whole tables, with numbers as numbers in the formats of the report.

In English, sheets, headers and cells keep their machine names, since programs read them.
"""

import io
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import xlsxwriter

from schemas.base import Cell
from schemas.messages import Message
from services.reports import persian, words
from services.reports.comparison.table import SideBySide
from services.reports.numbers import decimals_for
from services.reports.ordering import Row
from services.reports.pipeline import StepResult
from services.reports.report import provenance_of, sample, setting
from services.reports.source import ResultSource
from services.reports.voice import Voice

_SHEET_ROWS, _SHEET_COLUMNS, _LONGEST_NAME = 1_048_576, 16_384, 31
_ROWS_SAMPLED = 200
_NOT_IN_NAMES = re.compile(r"[\[\]:*?/\\']")
_PERSIAN_DIGITS = "[$-3000429]"  # Excel's code for them, and for the locale.


class _Number(NamedTuple):
    value: Cell
    pattern: str


Line = Sequence[Cell | _Number]


def result_workbook(source: ResultSource, voice: Voice, steps: Sequence[StepResult] = ()) -> bytes:
    """A sheet about the result, and one for each table. A pipeline gives its shown `steps`."""
    is_english = voice.language == "en"
    sheets = [("about" if is_english else voice.say(Message("About")), _about(source, voice))]
    of_steps = {
        f"{step.name}.{name}": (step, name) for step in steps for name in step.source.head.tables
    }
    for name, table in source.head.tables.items():
        title, lines = voice.sentence(table.title), _table(source, name, voice)
        if name in of_steps:
            step, own_name = of_steps[name]
            title, lines = f"{step.name} {title}", _table(step.source, own_name, step.voice)
        sheets.append((name if is_english else title, lines))
    return _workbook(sheets, voice)


def comparison_workbook(table: SideBySide) -> bytes:
    """Results side by side, with a row for each estimate, error and p-value."""
    voice, data, digits = table.voices[0], table.data(), table.options.digits
    is_english = voice.language == "en"
    rows: list[Line] = [[_heading(voice, "term"), _heading(voice, "measure"), *data.labels]]
    for line, row in zip(table.lines, data.coefficients, strict=True):
        scale = table.per_cent_scale(line)
        for name in ("estimate", "std_error", "p_value"):
            pattern = _pattern(3 if digits is None else digits, scale * (name != "p_value"))
            cells = (_Number(cell, pattern) for cell in getattr(row, name))
            rows.append(
                [row.term if is_english else table.name(line), _heading(voice, name), *cells]
            )
    for name, values in data.statistics.items():
        said = (
            _formatted(voice, "summary", name, cell, {}, 3)
            if is_english or not isinstance(cell, str | bool)
            else table.statistic(name, place, cell)
            for place, cell in enumerate(values)
        )
        rows.append([None, name if is_english else table.heading(name), *said])
    rows.append([None, "result" if is_english else voice.say(Message("Result")), *data.results])
    title = "comparison" if is_english else voice.say(Message("Results side by side"))
    return _workbook([(title, rows)], voice)


def _about(source: ResultSource, voice: Voice) -> Iterator[Line]:
    head, display = source.head, voice.display

    def section(name: str, title: Message) -> str:
        return name if voice.language == "en" else voice.say(title)

    yield [
        section("section", Message("Section")),
        section("name", Message("Name")),
        _heading(voice, "value"),
    ]
    for text in filter(None, (display.title, *display.notes)):
        yield [section("display", Message("Notes")), None, text]
    for text in filter(None, (*head.subject, sample(head))):
        yield [section("subject", Message("Subject")), None, voice.sentence(text)]
    for text in head.findings:
        yield [section("finding", Message("Findings")), None, voice.sentence(text)]
    warning = section("warning", Message("Warnings"))
    yield from ([warning, w.code, voice.sentence(w.detail)] for w in head.warnings)
    for name, table in head.tables.items():
        if table.n_rows >= _SHEET_ROWS or len(table.columns) > _SHEET_COLUMNS:
            cut = Message("{table} is larger than a sheet; fetch its CSV.", table=name)
            yield [warning, "table_cut", voice.say(cut)]
    yield [section("result", Message("Result")), section("model", Message("Model")), head.model]
    yield [section("result", Message("Result")), "id", head.id]
    for name, cell in head.summary.items():
        value = _formatted(voice, "summary", name, cell, {}, _decimals([cell]))
        yield [section("summary", Message("Summary")), _heading(voice, name, "summary"), value]
    yield from ([section("spec", Message("Setting")), n, setting(v)] for n, v in head.spec.items())
    for line in provenance_of(head)[2:]:
        name, value = map(voice.say, line)
        yield [section("provenance", Message("Provenance")), name[0].lower() + name[1:], value]
    yield from ([section("label", Message("Label")), *pair] for pair in display.labels.items())
    yield from ([section("unit", Message("Unit")), *pair] for pair in display.units.items())


def _table(source: ResultSource, table: str, voice: Voice) -> Iterator[Line]:
    head, rows = source.head.tables[table], source.rows(table)
    first = list(islice(rows, _ROWS_SAMPLED))
    decimals = {name: _decimals(row[name] for row in first) for name in head.columns}
    yield [_heading(voice, name, table) for name in head.columns]
    for row in chain(first, rows):
        yield [
            row[name]
            if name in head.keys and not isinstance(row[name], str)
            else _formatted(voice, table, name, row[name], row, decimals[name])
            for name in head.columns
        ]


def _heading(voice: Voice, name: str, table: str = "") -> str:
    return name if voice.language == "en" else voice.heading(name, table)


def _formatted(
    voice: Voice, table: str, column: str, cell: Cell, row: Row, decimals: int
) -> Cell | _Number:
    if table in voice.data_tables:
        return cell
    if isinstance(cell, str) and voice.language != "en":
        return voice.key(table, column, cell)
    if not isinstance(cell, float):
        is_count = type(cell) is int and column.startswith("n_")
        return _Number(cell, _pattern(0)) if is_count else cell
    if column.endswith("p_value"):
        return _Number(cell, _pattern(4))
    if scale := voice.per_cent_scale(table, column, row):
        return _Number(cell, _pattern(2, scale))
    decimals = voice.decimals(table, column) or decimals
    if 0 < abs(cell) < 10 ** (1 - decimals):  # The column's decimals would hide its digits.
        decimals = max(decimals_for(cell) - 1, decimals)
    if column in words.TIMES:
        return cell
    return _Number(cell, _pattern(decimals) if decimals <= 6 else "0.00E+00")


def _decimals(cells: Iterable[Cell]) -> int:
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and cell]
    return min(decimals_for(statistics.median_high(sizes)), 4) if sizes else 4


def _pattern(decimals: int, per_cent_scale: int = 0) -> str:
    """Excel multiplies by 100 for a percent sign, unless the sign is quoted."""
    suffix = {0: "", 1: '"%"', 100: "%"}[per_cent_scale]
    return f"#,##0.{'0' * decimals}".rstrip(".") + suffix


def _workbook(sheets: Sequence[tuple[str, Iterable[Line]]], voice: Voice) -> bytes:
    is_rtl = voice.language == "fa"
    options = {"constant_memory": True, "use_zip64": True}
    with xlsxwriter.Workbook(file := io.BytesIO(), options) as book:
        bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        formats: dict[str, Any] = {}
        for name, (_, rows) in zip(_sheet_names([name for name, _ in sheets]), sheets, strict=True):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, 1, 24)
            sheet.set_column(2, 30, 16)
            if is_rtl:
                sheet.right_to_left()
            for i, row in enumerate(islice(rows, _SHEET_ROWS)):
                for j, cell in enumerate(row[:_SHEET_COLUMNS]):
                    if not isinstance(cell, _Number):
                        _write(sheet, i, j, cell, None if i else bold)
                        continue
                    if cell.pattern not in formats:
                        pattern = _PERSIAN_DIGITS * is_rtl + cell.pattern
                        formats[cell.pattern] = book.add_format({"num_format": pattern})
                    _write(sheet, i, j, cell.value, formats[cell.pattern])
    return file.getvalue()


def _sheet_names(titles: list[str]) -> list[str]:
    """Names that Excel takes: short, distinct, and without a few characters."""
    names: dict[str, str] = {}
    for number, title in enumerate(titles, start=1):
        name = _NOT_IN_NAMES.sub(" ", persian.without_marks(title))[:_LONGEST_NAME].strip()
        if not name or name.lower() in names:
            name = f"{name[: _LONGEST_NAME - 4]} {number}"
        names[name.lower()] = name
    return list(names.values())


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    """Each kind has its own call, since the general one would take some text for a formula."""
    if isinstance(cell, str):
        # Excel prints Unicode's isolates as boxes. The older marks keep a sign on its side.
        text = cell if cell.isascii() else persian.with_plain_marks(cell)
        # XlsxWriter passes text between <r> and </r> into the file as XML.
        sheet.write_string(row, column, text + "\u200b" * text.endswith("</r>"), style)
    elif isinstance(cell, bool):
        sheet.write_boolean(row, column, cell, style)
    elif cell is not None:
        sheet.write_number(row, column, cell, style)
