"""Stata and SPSS files, whose dates are numbers that only their display format explains."""

import datetime
import io
import re
from collections.abc import Callable
from typing import Any

import pyreadstat

from services.ingest.native.code_pages import decode_table
from services.ingest.native.found import Table, Task, period_label

Converter = Callable[[float], object]

_STATA_EPOCH = datetime.datetime.fromisoformat("1960-01-01")
_SPSS_EPOCH = datetime.datetime.fromisoformat("1582-10-14")
_STATA_PERIODS_A_YEAR = {"%th": 2, "%tq": 4, "%tm": 12, "%tw": 52}
_SPSS_DAYS = ("DATE", "ADATE", "EDATE", "JDATE", "SDATE", "WKYR")
_STATA_UNICODE = re.compile(rb"<stata_dta><header><release>(?!117)")
_EVERY_BYTE = "ISO-8859-1"
# SPSS writes the code page of the system, which is often Western whatever was typed.
_SPSS_DEFAULTS = (None, "WINDOWS-1252", "ISO-8859-1", "US-ASCII")


def read_stata_or_spss(content: bytes, task: Task) -> dict[str, Table]:
    """The one table. A variable with value labels keeps its codes, beside a column of labels."""
    is_stata = task.kind == "stata"
    read = pyreadstat.read_dta if is_stata else pyreadstat.read_sav
    must_guess = not task.encoding and not _declares_encoding(content, task.kind)
    encoding = _EVERY_BYTE if must_guess else task.encoding
    data, about = read(io.BytesIO(content), output_format="dict", encoding=encoding)
    table = Table(description="\n".join([about.file_label or "", *(about.notes or [])]).strip())
    for name, values in data.items():
        display = about.original_variable_types[name] or ""
        if convert := _stata_time(display) if is_stata else _spss_time(display):
            values = [convert(value) if _is_number(value) else value for value in values]
        table.add(name, values, about.column_names_to_labels.get(name))
        if (labels := about.variable_value_labels.get(name)) and f"{name}_label" not in data:
            table.add(f"{name}_label", [labels.get(value) for value in values])
    if must_guess:
        decode_table(table)
    return {"": table}


def _declares_encoding(content: bytes, kind: str) -> bool:
    if kind == "stata":
        return bool(_STATA_UNICODE.match(content))
    try:
        _, about = pyreadstat.read_sav(io.BytesIO(content), metadataonly=True, output_format="dict")
    except (pyreadstat.ReadstatError, UnicodeError):
        return False  # Its labels are not in the encoding that it declares.
    return about.file_encoding not in _SPSS_DEFAULTS


def _is_number(value: Any) -> bool:
    """The library has made dates of the few formats that it knows."""
    return isinstance(value, int | float) and value == value


def _stata_time(display: str) -> Converter | None:
    """Stata counts days, milliseconds or periods from the start of 1960."""
    kind = display.replace("%-", "%")[:3]
    if per_year := _STATA_PERIODS_A_YEAR.get(kind):
        return lambda count: period_label(1960 * per_year + int(count), per_year)
    if kind == "%td" or kind.startswith("%d"):
        return lambda days: (_STATA_EPOCH + datetime.timedelta(days=days)).date()
    if kind in ("%tc", "%tC"):
        return lambda count: _STATA_EPOCH + datetime.timedelta(milliseconds=count)
    return None


def _spss_time(display: str) -> Converter | None:
    """SPSS counts seconds from the eve of the Gregorian calendar, whatever the format shows."""

    def moment(seconds: float) -> datetime.datetime:
        return _SPSS_EPOCH + datetime.timedelta(seconds=seconds)

    def period(seconds: float, per_year: int) -> str:
        day = moment(seconds)
        return period_label(day.year * per_year + (day.month - 1) * per_year // 12, per_year)

    kind = display.rstrip("0123456789.")
    if kind in ("QYR", "MOYR"):
        return lambda seconds: period(seconds, 4 if kind == "QYR" else 12)
    if kind in _SPSS_DAYS:
        return lambda seconds: moment(seconds).date()
    return moment if kind in ("DATETIME", "YMDHMS") else None
