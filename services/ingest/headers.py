"""Finding the row of names beneath any titles, and joining a header of several rows."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from schemas.names import fold
from schemas.periods import Period
from services.ingest.cells import SURE_POINT, as_label
from services.ingest.dates import are_years, part_of_year, spelling_of, year_in
from services.ingest.numbers import MISSING_MARKS, looks_numeric
from services.ingest.reading import Reading, ambiguous
from services.ingest.rows import Row, count_numbers, is_sentence, is_time

_LONGEST_PREAMBLE = 8
_TALLEST_NAME = 8
_LABEL_HEADING = re.compile(
    r"(.*[ _/\\])?(id|code|name|label|item|group|class|age|year|sector|industry|product|region"
    r"|province|country|city|firm|household)s?|کد|نام|شرح|عنوان|گروه|سال|بخش|استان|شهر|کشور"
)


def find_header(rows: Sequence[Row], numbers: Sequence[int]) -> int:
    """The place of the header among the first rows that are not blank, given their numbers."""
    counts = [sum(map(bool, row)) for row in rows]
    usual = [j for j in range(len(rows[0])) if 2 * sum(bool(row[j]) for row in rows) > len(rows)]
    widest = sorted(counts)[-1 if len(counts) < 4 else -2]

    def spans_the_table(index: int) -> bool:
        row = rows[index]
        lacks = [j for j in usual if not row[j]]
        is_matrix = len(usual) > 1 and lacks == usual[:1]
        is_wide = 2 * counts[index] > widest and len(lacks) <= (len(usual) + 1) // 4
        return (is_matrix or is_wide) and not row[0].startswith("# ")

    def is_prose(index: int) -> bool:
        """Commas can make a sentence as wide as the table, but then names follow it."""
        below = rows[index + 1 : index + _LONGEST_PREAMBLE]
        words = list(itertools.takewhile(lambda row: not count_numbers(row), below))
        has_names_below = any(
            spans_the_table(index + n) and not is_sentence(row) and not is_time(row[0])
            for n, row in enumerate(words, start=1)
        )
        return is_sentence(rows[index]) and has_names_below and len(words) < len(below)

    first = next((n for n in range(len(rows)) if spans_the_table(n) and not is_prose(n)), 0)
    # Lines such as "Source, FRED" span a narrow table too, but a blank row parts them from it.
    for later in range(first + 1, min(first + _LONGEST_PREAMBLE, len(rows) - 1)):
        if sum(count_numbers(row) for row in rows[first:later]) > 1:
            break
        follows_a_gap = numbers[later] > numbers[later - 1] + 1
        heads_numbers = not count_numbers(rows[later]) and count_numbers(rows[later + 1])
        if follows_a_gap and heads_numbers and spans_the_table(later):
            return later
    return first


def require_names(rows: Sequence[Row], index: int, number: int) -> None:
    """Refuse a header that looks like a row of data, unless it repeats the labels of a matrix."""
    cells = [cell for cell in rows[index] if cell]
    figures = [cell for cell in cells if looks_numeric(cell) and not spelling_of(cell)]
    labels = {row[0] for row in rows[index + 1 :]}
    has_fractions = any(not cell.isdecimal() and cell not in labels for cell in figures)
    is_all_numbers = figures and count_numbers(cells) == len(rows[index])
    is_half_numbers = has_fractions and 2 * count_numbers(cells) >= len(cells)
    is_like_data = is_half_numbers or _is_like(rows[index], rows[index + 1 : index + 21])
    if is_all_numbers or (is_like_data and not labels & set(figures)):
        raise ambiguous(
            f"Row {number} looks like data and not like names. Set `header_row` to the row of the "
            "names, or to 0 if there is none."
        )


def _is_like(row: Row, data: Sequence[Row]) -> bool:
    """Whether a row has, over every column of numbers, a number that could be one of them."""
    columns = {
        j: figures
        for j in range(len(row))
        if 2 * len(figures := [cells[j] for cells in data if looks_numeric(cells[j])]) > len(data)
    }
    heads = {j: row[j] for j in columns if row[j] and row[j] not in MISSING_MARKS}
    if not row[0] or not heads or not all(map(looks_numeric, heads.values())):
        return False
    if is_time(row[0]) and is_time(data[0][0]):
        return True
    if _LABEL_HEADING.fullmatch(fold(row[0]).lower()) or _are_numbered_columns([*heads.values()]):
        return False
    return all(_is_of_a_size(head, columns[j]) for j, head in heads.items())


def _are_numbered_columns(heads: list[str]) -> bool:
    """Whether numbers are names: years, deciles 1 to 10, ages 15, 20, 25, codes in their order."""
    if not all(head.isdecimal() for head in heads):
        return all(map(is_time, heads))
    numbers = [int(head) for head in heads]
    steps = {after - before for before, after in itertools.pairwise(numbers)}
    if len(numbers) == 1:
        return are_years([numbers[0], numbers[0] + 1]) or numbers[0] < 2
    is_ordered = min(steps) > 0 or max(steps) < 0
    are_periods = all(map(is_time, heads)) and max(numbers) - min(numbers) <= 50 * len(steps)
    is_even = steps == {1} or (len(steps) == 1 and len(numbers) > 2)
    return are_periods or is_even or (is_ordered and len(numbers) > 3)


def _is_of_a_size(cell: str, others: list[str]) -> bool:
    """Whether a number is written about as the others are: as long, and whole only if some are."""
    lengths = [len(other) for other in others]
    have_fractions = all(SURE_POINT in other or "." in other for other in others)
    if cell.isdecimal() and have_fractions:
        return False
    return min(lengths) - 1 <= len(cell) <= max(lengths) + 1


def read_names(
    rows: Sequence[Row], numbers: Sequence[int], index: int, reading: Reading
) -> tuple[list[str], range]:
    """The names of the columns, and the places of the rows that give them."""
    for upper in (index - 1, index):
        if 0 <= upper < len(rows) - 1 and (
            names := _years_over_parts(rows[upper], rows[upper + 1])
        ):
            return names, range(upper, upper + 2)
    if index + 2 < len(rows) and _is_upper_half(*rows[index : index + 3]):
        index += 1
    elif not (index and _is_lower_half(rows, numbers, index)):
        names = [as_label(cell) for cell in rows[index]]
        return _untangled(names, range(index, index + 1), rows, numbers, reading)
    names = _under_groups(rows[index - 1], rows[index])
    return _untangled(names, range(index - 1, index + 1), rows, numbers, reading)


def _untangled(
    names: list[str], used: range, rows: Sequence[Row], numbers: Sequence[int], reading: Reading
) -> tuple[list[str], range]:
    """Where names repeat, the rows straight above them may hold the words that tell them apart."""
    if not has_repeats(names):
        return names, used
    top = top_of_names(rows, numbers, used)
    if used.stop - top > 1:
        stacked = stacked_names(rows[top : used.stop], reading)
        if not has_repeats(stacked) or top < used.start:
            return stacked, range(top, used.stop)
    return names, used


def top_of_names(rows: Sequence[Row], numbers: Sequence[int], used: range) -> int:
    """The place of the highest row that stands straight over the names, and is no title."""
    top = used.start
    while top and used.stop - top < _TALLEST_NAME and numbers[top] == numbers[top - 1] + 1:
        if not any(rows[top - 1][1:]) or is_sentence(rows[top - 1]):
            break
        top -= 1
    return top


def stacked_names(rows: Sequence[Row], reading: Reading) -> list[str]:
    """Names that are written down several rows.

    A column keeps its lowest word if no other has it, and all its words are then its label.
    Otherwise all its words are its name, with merged headings if it takes those to tell it apart.
    """
    lowest = [as_label(cell) for cell in rows[-1]]
    counts = Counter(map(fold, lowest))
    is_enough = [bool(name) and counts[fold(name)] == 1 and name[0] not in "([" for name in lowest]
    for upper in (rows[:-1], [_filled_across(row) for row in rows[:-1]]):
        # A heading that is merged downwards in a page stands in each of its rows.
        words = (
            itertools.groupby(filter(None, cells)) for cells in zip(*upper, lowest, strict=True)
        )
        whole = [as_label(" ".join(word for word, _ in column)) for column in words]
        names = [lowest[j] if is_enough[j] else name for j, name in enumerate(whole)]
        if not has_repeats(names):
            reading.labels |= {
                n: label for n, label in zip(names, whole, strict=True) if n != label
            }
            break
    return names


def _is_upper_half(row: Row, below: Row, data: Row) -> bool:
    """Whether a row of headings has gaps, over a row of words that fills them, over numbers."""
    gaps = [j for j, cell in enumerate(row) if not cell and data[j] and j]
    is_filled = all(below[j] for j in gaps) and any(looks_numeric(data[j]) for j in gaps)
    return is_filled and not count_numbers(below)


def _is_lower_half(rows: Sequence[Row], numbers: Sequence[int], index: int) -> bool:
    """Whether a row of names has repeats or gaps that a row of headings above it would mend."""
    above, row = rows[index - 1], rows[index]
    if sum(map(bool, above)) < 2:
        return False
    if has_repeats(row):
        return True
    steps = [after - before for before, after in itertools.pairwise(numbers[index - 1 : index + 2])]
    is_parted = steps[0] > min(steps)
    fills_gaps = not all(row) and all(a or b for a, b in zip(above, row, strict=True))
    return fills_gaps and not is_parted and not is_sentence(above)


def _under_groups(upper: Row, lower: Row) -> list[str]:
    """The lower names, each after the heading above it if that is what tells them apart."""
    groups = _filled_across(upper) if has_repeats(lower) else [""] * len(lower)
    return [
        as_label(f"{group} {name}" if name and name != above else above)
        for above, group, name in zip(upper, groups, lower, strict=True)
    ]


def has_repeats(row: Row) -> bool:
    """Whether two cells have the same name."""
    return len({fold(cell) for cell in row if cell}) < sum(map(bool, row))


def _years_over_parts(upper: Row, lower: Row) -> list[str] | None:
    """Names such as 1400-01, from years that are merged over their months or seasons."""
    parts = [part_of_year(cell) for cell in lower]
    years = [year_in(cell) if cell else None for cell in _filled_across(upper)]
    if sum(bool(year and part) for year, part in zip(years, parts, strict=True)) < 2:
        return None
    return [
        Period(part[0], year, part[1]).label if year and part else _joined(above, year, below)
        for above, below, year, part in zip(upper, lower, years, parts, strict=True)
    ]


def _joined(above: str, year: int | None, below: str) -> str:
    return as_label(f"{year} {below}" if year and below else below or above)


def _filled_across(row: Row) -> list[str]:
    """A merged cell is stored in its first column only."""
    filled = [as_label(row[0])]
    for cell in row[1:]:
        filled.append(as_label(cell) or filled[-1])
    return filled
