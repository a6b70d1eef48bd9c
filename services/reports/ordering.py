"""The order of rows on a page: Persian labels by the Persian alphabet, and rankings."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

from schemas.base import Cell
from services.reports import persian, words
from services.reports.numbers import is_number
from services.reports.voice import Voice

Row = dict[str, Cell]

_FEWEST = 3  # Two labels are in alphabetical order half the time by chance.


def alphabetized(rows: list[Row], table: str, keys: Sequence[str], voice: Voice) -> list[Row]:
    """Rows in the Persian alphabet's order wherever the model sorted their names by code point.

    Any other order means something, as that of sectors or of codes does, and is kept.
    """
    if not words.CODES.intersection(keys) or len(rows) < _FEWEST:
        return rows
    column = keys[0]
    runs = [(cell, list(members)) for cell, members in groupby(rows, itemgetter(column))]
    places = [n for n, (cell, _) in enumerate(runs) if cell not in words.RESERVED]
    if column in words.CODES and _are_sorted_names([runs[n][0] for n in places]):
        shown = {n: voice.key(table, column, runs[n][0]) for n in places}
        if any(map(persian.runs_right_to_left, shown.values())):
            moved = [runs[n] for n in sorted(places, key=lambda n: persian.alphabetical(shown[n]))]
            for place, run in zip(places, moved, strict=True):
                runs[place] = run
    return [row for _, members in runs for row in alphabetized(members, table, keys[1:], voice)]


def ranked(rows: list[Row], column: str) -> list[Row]:
    """Rows by falling value within each grouping. A rank rises, and a total comes last."""
    groupings = {by: n for n, by in enumerate(dict.fromkeys(row.get("by") for row in rows))}
    sign = 1 if column == "rank" or column.endswith("_rank") else -1

    def place(row: Row) -> tuple[int, bool, bool, float]:
        value = row.get(column)
        size = sign * float(value or 0) if is_number(value) else 0.0
        return groupings[row.get("by")], "total" in row.values(), not is_number(value), size

    return sorted(rows, key=place)


def _are_sorted_names(cells: list[Cell]) -> bool:
    names = [c for c in cells if isinstance(c, str) and not any(map(str.isdecimal, c))]
    return len(names) == len(cells) >= _FEWEST and names == sorted(set(names))
