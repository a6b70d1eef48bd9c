"""Workbooks, Stata and SPSS files, opened by compiled libraries in a process of their own.

A damaged file can crash such a library, and a tiny sheet with one far cell can make it ask for
terabytes. Here either ends only this process. It takes the file on standard input and answers JSON.
"""

import contextlib
import io
import json
import resource
import sys
from typing import Any

# Stata's display formats that count periods from 1960: how many a year, and how to spell one.
_STATA_PERIODS = {
    "%th": (2, "S{}"),
    "%tq": (4, "Q{}"),
    "%tm": (12, "-{:02}"),
    "%tw": (52, "-W{:02}"),
}


def read_workbook(file: io.BytesIO) -> dict[str, Any]:
    """The rows of each sheet, and the names of those that are hidden."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(file)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    rows = {s.name: book.get_sheet_by_name(s.name).to_python(skip_empty_area=False) for s in sheets}
    return {
        "sheets": rows,
        "hidden": [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible],
    }


def read_statistical(file: io.BytesIO, kind: str, encoding: str | None) -> dict[str, Any]:
    """The columns. One with value labels keeps its codes, beside a column of the labels."""
    import pyreadstat

    read = pyreadstat.read_dta if kind == "stata" else pyreadstat.read_sav
    data, about = read(file, output_format="dict", encoding=encoding)
    columns = {}
    for name, found in data.items():
        values = [None if value != value else value for value in found]
        if period := _STATA_PERIODS.get(
            (about.original_variable_types[name] or "").replace("-", "")[:3]
        ):
            values = [None if value is None else _period(int(value), *period) for value in values]
        columns[name] = values
        if (labels := about.variable_value_labels.get(name)) and f"{name}_label" not in data:
            columns[f"{name}_label"] = [labels.get(value) for value in values]
    return {"columns": columns}


def _period(count: int, per_year: int, spelling: str) -> str:
    years, number = divmod(count, per_year)
    return f"{1960 + years}{spelling.format(number + 1)}"


def main(kind: str, most_bytes: str, encoding: str) -> None:
    """Read standard input as a file of this kind."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(ValueError):  # A lower limit may be in force already.
        resource.setrlimit(resource.RLIMIT_DATA, (int(most_bytes),) * 2)
    file = io.BytesIO(sys.stdin.buffer.read())
    is_statistical = kind in ("stata", "spss")
    found = (
        read_statistical(file, kind, encoding or None) if is_statistical else read_workbook(file)
    )
    sys.stdout.write(json.dumps(found, default=str))


if __name__ == "__main__":
    main(*sys.argv[1:])
