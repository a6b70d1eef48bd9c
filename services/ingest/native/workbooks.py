"""The cells of xlsx, xlsb, xls and ods workbooks."""

import io
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from services.ingest.native.found import Task, is_about_the_data
from services.ingest.native.merged_cells import merged_in_ods, merged_in_xlsb


def read_workbook(content: bytes, task: Task) -> dict[str, dict[str, Any]]:
    """For each sheet its rows, whether it is hidden, and its cells that are merged downwards."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    # The library finds the merged cells of xlsx and xls only.
    merged = merged_in_ods(content) if task.kind == "ods" else {}
    if task.kind == "xlsb":
        merged = merged_in_xlsb(content)
    is_chosen = any(sheet.name == task.sheet for sheet in sheets)
    found = {}
    for about in sheets:
        is_hidden = about.visible != SheetVisibleEnum.Visible
        if is_chosen and about.name != task.sheet and not is_about_the_data(about.name):
            found[about.name] = {"rows": [], "is_hidden": is_hidden}
            continue
        sheet = book.get_sheet_by_name(about.name)
        downwards = [
            (left, top, bottom)
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or []
            if bottom > top
        ]
        found[about.name] = {
            "rows": _rows(sheet),
            "is_hidden": is_hidden,
            "merged": downwards or merged.get(about.name, []),
        }
    return found


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    """The rows from A1, with a blank row as an empty list, since there may be a million."""
    if sheet.start is None:
        return []
    margin, blank = [""] * sheet.start[1], list[Any]()
    return [
        blank if row.count("") == len(row) else margin + row[-sheet.width :]
        for row in sheet.iter_rows()
    ]
