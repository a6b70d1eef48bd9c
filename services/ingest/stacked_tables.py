"""Telling apart the tables that stand one below another in a sheet."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from services.ingest.cells import Grid, RowNumbers
from services.ingest.dates import spelling_of
from services.ingest.numbers import looks_numeric
from services.ingest.reading import Reading, unreadable
from services.ingest.rows import Row, count_numbers, is_continuation, is_note, is_time, is_word

_COLUMNS_SAMPLED, _MOST_BREAKS = 30, 5_000
_TALLEST_HEADER, _TOP_ROWS, _MOST_LINES = 5, 30, 200


def choose_table(grid: Grid, numbers: RowNumbers, reading: Reading) -> RowNumbers:
    """The rows of the table that `table` or `header_row` points to, or else of the first."""
    options, report = reading.options, reading.report
    is_settled = options.range or options.header_row == 0
    starts = [0] if is_settled and not options.table else _starts(grid, numbers, reading)
    tables = np.split(numbers, starts[1:])
    chosen = options.table or 1
    if options.header_row and not options.table:
        chosen = max(int(np.searchsorted(numbers[starts], options.header_row)), 1)
    if chosen > len(tables):
        raise unreadable(
            f"`table` is {chosen}, but {len(tables)} were found. Give its cells as `range`."
        )
    if len(tables) > 1 or options.table:
        report.table, report.n_tables = chosen, len(tables)
    if len(tables) > 1 and not options.table:
        rows = ", ".join(str(table[0] + 1) for table in tables[:10])
        reading.warn(
            "more_tables",
            f"The file has {len(tables)} tables, one below another, from the rows {rows}. Table "
            f"{chosen} was read; choose another with `table`.",
        )
    return tables[chosen - 1]


def _starts(grid: Grid, numbers: RowNumbers, reading: Reading) -> list[int]:
    """The places among the filled rows where a table starts, with the titles over its names.

    A table ends where its data give way, after a blank row or a title, to a new row of names.
    """
    is_line = grid.filled()[numbers] == 1
    follows_a_gap = np.diff(numbers, prepend=numbers[0]) > 1
    follows_a_line = np.append(False, is_line[:-1])
    breaks = np.flatnonzero((follows_a_gap | follows_a_line) & ~is_line)[:_MOST_BREAKS]
    if not len(breaks):
        return [0]
    sample = Grid(grid.columns[:_COLUMNS_SAMPLED])
    starts = [0]
    for place, row, below in _possible_names(sample, numbers, breaks):
        wide = np.flatnonzero(~is_line[starts[-1] : place]) + starts[-1]
        if len(wide) < 3:
            continue
        earlier = sample.rows(numbers[wide[:_TOP_ROWS]])
        last = sample.rows(numbers[wide[-_TOP_ROWS:]])
        data = [cells for cells in last if count_numbers(cells) and not is_note(cells)][-2:]
        if len(data) < 2 or not _heads_data(row, below, data[-1]):
            continue
        start = _first_title(place, wide[-1], follows_a_gap)
        titles, above = _lines(sample, numbers[start:place]), _lines(sample, numbers[: wide[0]])
        if _is_preamble(earlier, row) or (
            row in earlier and _continues(titles, above, data[-1], below[0])
        ):
            continue
        starts.append(start)
    if len(starts) > 1:  # A note on missing values is written once, for all the tables.
        reading.notes += _lines(sample, numbers[:_TOP_ROWS]) + _lines(sample, numbers[is_line])
    return starts


def _possible_names(
    grid: Grid, numbers: RowNumbers, breaks: RowNumbers
) -> Iterator[tuple[int, Row, list[Row]]]:
    """The rows at the breaks that are words with numbers soon under them, and those next rows."""
    pairs = zip(breaks.tolist(), grid.rows(numbers[breaks]), strict=True)
    worded = {place: row for place, row in pairs if _may_be_names(row)}
    under = {p: range(p + 1, min(p + _TALLEST_HEADER + 2, len(numbers))) for p in worded}
    wanted = sorted({place for places in under.values() for place in places})
    rows = dict(zip(wanted, grid.rows(numbers[wanted]), strict=True))
    for place, row in worded.items():
        below: list[Row] = [rows[other] for other in under[place]]
        if any(map(count_numbers, below)):
            yield place, row, below


def _lines(grid: Grid, numbers: RowNumbers) -> list[str]:
    return [" ".join(filter(None, row)) for row in grid.rows(numbers[:_MOST_LINES])]


def _may_be_names(row: Row) -> bool:
    """Whether a row has only words, or a label and then periods."""
    if is_time(row[0]) or looks_numeric(row[0]) or is_note(row):
        return False
    return all(spelling_of(cell) for cell in row if looks_numeric(cell))


def _heads_data(row: Row, below: Sequence[Row], last_data: Row) -> bool:
    """Whether a row names the numbers of at least two rows that soon follow it."""
    first = next((n for n, cells in enumerate(below) if count_numbers(cells[1:])), None)
    if first is None or not any(map(count_numbers, below[first + 1 : first + 3])):
        return False
    columns = [j for j, cell in enumerate(below[first]) if j and looks_numeric(cell)]
    names = [row[j] for j in columns if row[j]]
    if names and all(map(spelling_of, names)):
        # Years head the columns, unless the figures themselves are of that size.
        figures = [cells[j] for cells in (last_data, below[first]) for j in columns]
        return len(set(names)) == len(names) > 1 and not any(map(spelling_of, figures))
    is_distinct = len(set(names)) == len(names) or first > 0
    return bool(names) and all(map(is_word, names)) and is_distinct and count_numbers(last_data) > 0


def _first_title(place: int, last_wide: int, follows_a_gap: NDArray[np.bool_]) -> int:
    """Lines straight under a table are its notes, and those after a blank row the next's titles."""
    gaps = np.flatnonzero(follows_a_gap[last_wide + 1 : place + 1])
    return int(last_wide + 1 + gaps[0]) if len(gaps) else place - 1


def _is_preamble(rows: Sequence[Row], names: Row) -> bool:
    """Whether the rows above are pairs such as `Base year, 2015`, over a wider table."""
    are_pairs = all(sum(map(bool, row)) == 2 and is_word(row[0]) for row in rows)
    return are_pairs and len(rows) < _TOP_ROWS and sum(map(bool, names)) > 3


def _continues(titles: list[str], first_titles: list[str], last: Row, following: Row) -> bool:
    """Whether names that stand again only head a new page of the same table."""
    if is_time(last[0]) and is_time(following[0]) and _shape(last[0]) != _shape(following[0]):
        return False
    is_data = count_numbers(following) > 0  # Or else more rows of names.
    return is_data and all(title in first_titles or is_continuation(title) for title in titles)


def _shape(time: str) -> object:
    """What tells the months 200101 from the years 2001."""
    spelling = spelling_of(time)
    return spelling.frequency if spelling else len(time)
