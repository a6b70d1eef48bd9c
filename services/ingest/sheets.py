"""Choosing the sheet that holds the data."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from schemas.names import find_name, fold, listing, unknown
from services.ingest.cells import Grid
from services.ingest.numbers import looks_numeric
from services.ingest.reading import Reading, ambiguous, unreadable

Rows = Sequence[Sequence[Any]]

_ABOUT_THE_DATA = re.compile(
    r"contents|metadata|read ?me|^(index|notes?|about|cover|sources?|info)$"
    "|فهرست|فراداده|توضیح|راهنما"
)


def choose_sheet(sheets: Mapping[str, Rows], hidden: Collection[str], reading: Reading) -> Grid:
    """The sheet that was asked for, or else the only one with data."""
    name = _named(sheets, reading.options.sheet) if reading.options.sheet else _only(sheets, hidden)
    reading.report.sheet = name
    return Grid.of(sheets[name], reading)


def _named(sheets: Mapping[str, Rows], wanted: str) -> str:
    numbered = {str(number): name for number, name in enumerate(sheets, start=1)}
    if found := find_name(wanted, sheets) or numbered.get(wanted):
        return found
    raise unreadable(unknown("sheet", wanted, sheets))


def _only(sheets: Mapping[str, Rows], hidden: Collection[str]) -> str:
    names = [
        name for name, rows in sheets.items() if any(c not in ("", None) for r in rows for c in r)
    ]
    if not names:
        raise unreadable("The file has no sheet or table with anything in it.")
    for is_likely in (
        lambda name: name not in hidden,
        lambda name: not _ABOUT_THE_DATA.search(fold(name).lower()),
        lambda name: _has_numbers(sheets[name]),
    ):
        names = list(filter(is_likely, names)) or names
    if len(names) > 1:
        raise ambiguous(f"Several sheets hold data: {listing(names, 30)}. Choose one with `sheet`.")
    return names[0]


def _has_numbers(rows: Rows) -> bool:
    """Whether some rows have a number beside something else."""
    filled = ([cell for cell in row if cell not in ("", None)] for row in rows[:200])
    return sum(len(row) > 1 and any(looks_numeric(str(cell)) for cell in row) for row in filled) > 1
