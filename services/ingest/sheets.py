"""Choosing the sheet that holds the data."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from schemas.names import find_name, fold, listing, unknown
from services.ingest.cells import Grid, Merge
from services.ingest.native.found import is_about_the_data
from services.ingest.numbers import looks_numeric
from services.ingest.reading import Reading, ambiguous, unreadable

Rows = Sequence[Sequence[Any]]

_ROWS_SAMPLED = 200


@dataclass
class Sheet:
    """A sheet of a workbook, or a table of a page."""

    rows: Rows
    is_hidden: bool = False
    merged: list[Merge] = field(default_factory=list)


def choose_sheet(sheets: Mapping[str, Sheet], reading: Reading) -> Grid:
    """The sheet that was asked for, or else the only one with data."""
    wanted = reading.options.sheet
    name = reading.report.sheet = named_sheet(sheets, wanted) if wanted else _only(sheets)
    for other, sheet in sheets.items():
        if other != name and is_about_the_data(fold(other)):
            reading.notes += [" ".join(map(str, _filled(r))) for r in sheet.rows[:_ROWS_SAMPLED]]
    grid = Grid.of(sheets[name].rows, reading)
    grid.merged = sheets[name].merged
    return grid


def named_sheet(names: Collection[str], wanted: str) -> str:
    """The name that the option `sheet` stands for: itself, or its number from 1."""
    numbered = {str(number): name for number, name in enumerate(names, start=1)}
    if found := find_name(wanted, names) or numbered.get(wanted):
        return found
    raise unreadable(unknown("sheet", wanted, names))


def _only(sheets: Mapping[str, Sheet]) -> str:
    names = [name for name, sheet in sheets.items() if any(map(_filled, sheet.rows))]
    if not names:
        raise unreadable("The file has no sheet or table with anything in it.")
    for is_likely in (
        lambda name: not sheets[name].is_hidden,
        lambda name: not is_about_the_data(fold(name)),
        lambda name: _has_numbers(sheets[name].rows),
    ):
        names = list(filter(is_likely, names)) or names
    if len(names) > 1:
        raise ambiguous(f"Several sheets hold data: {listing(names, 30)}. Choose one with `sheet`.")
    return names[0]


def _has_numbers(rows: Rows) -> bool:
    """Whether some rows have a number beside something else."""
    filled = map(_filled, rows[:_ROWS_SAMPLED])
    return sum(len(row) > 1 and any(looks_numeric(str(cell)) for cell in row) for row in filled) > 1


def _filled(row: Sequence[Any]) -> list[Any]:
    return [cell for cell in row if cell not in ("", None)]
