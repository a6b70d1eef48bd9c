"""Finding the row of names beneath any titles, and joining a header of two rows."""

from collections.abc import Sequence

from schemas.names import fold
from schemas.periods import Period
from services.ingest.cells import as_label
from services.ingest.dates import part_of_year, spelling_of, year_in
from services.ingest.numbers import looks_numeric
from services.ingest.reading import ambiguous

Row = Sequence[str]

_LONGEST_PREAMBLE = 8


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

    first = next(filter(spans_the_table, range(len(rows))), 0)
    # Lines such as "Source, FRED" span a narrow table too, but a blank row parts them from it.
    for later in range(first + 1, min(first + _LONGEST_PREAMBLE, len(rows) - 1)):
        if sum(_count_numbers(row) for row in rows[first:later]) > 1:
            break
        follows_a_gap = numbers[later] > numbers[later - 1] + 1
        heads_numbers = not _count_numbers(rows[later]) and _count_numbers(rows[later + 1])
        if follows_a_gap and heads_numbers and spans_the_table(later):
            return later
    return first


def require_names(rows: Sequence[Row], index: int, number: int) -> None:
    """Refuse a header that looks like a row of data, unless it repeats the labels of a matrix."""
    cells = [cell for cell in rows[index] if cell]
    figures = [cell for cell in cells if looks_numeric(cell) and not spelling_of(cell)]
    labels = {row[0] for row in rows[index + 1 :]}
    has_fractions = any(not cell.isdecimal() and cell not in labels for cell in figures)
    is_all_numbers = figures and _count_numbers(cells) == len(rows[index])
    if is_all_numbers or (
        has_fractions and 2 * _count_numbers(cells) >= len(cells) and not labels & set(figures)
    ):
        raise ambiguous(
            f"Row {number} looks like data and not like names. Set `header_row` to the row of the "
            "names, or to 0 if there is none."
        )


def read_names(rows: Sequence[Row], index: int) -> tuple[list[str], range]:
    """The names of the columns, and the places of the one or two rows that give them."""
    for upper in (index - 1, index):
        if 0 <= upper < len(rows) - 1 and (
            names := _years_over_parts(rows[upper], rows[upper + 1])
        ):
            return names, range(upper, upper + 2)
    if index + 2 < len(rows) and _is_upper_half(*rows[index : index + 3]):
        index += 1
    elif not (index and _is_lower_half(rows[index - 1], rows[index])):
        return [as_label(cell) for cell in rows[index]], range(index, index + 1)
    return _under_groups(rows[index - 1], rows[index]), range(index - 1, index + 1)


def _is_upper_half(row: Row, below: Row, data: Row) -> bool:
    """Whether a row of headings has gaps, over a row of words that fills them, over numbers."""
    gaps = [j for j, cell in enumerate(row) if not cell and data[j] and j]
    is_filled = all(below[j] for j in gaps) and any(looks_numeric(data[j]) for j in gaps)
    return is_filled and not _count_numbers(below)


def _is_lower_half(above: Row, row: Row) -> bool:
    """Whether a row of names has repeats or gaps that a row of headings above it would mend."""
    has_gaps = not all(row) and all(a or b for a, b in zip(above, row, strict=True))
    return sum(map(bool, above)) > 1 and (has_gaps or _has_repeats(row))


def _under_groups(upper: Row, lower: Row) -> list[str]:
    """The lower names, each after the heading above it if that is what tells them apart."""
    groups = _filled_across(upper) if _has_repeats(lower) else [""] * len(lower)
    return [
        as_label(f"{group} {name}" if name and name != above else above)
        for above, group, name in zip(upper, groups, lower, strict=True)
    ]


def _has_repeats(row: Row) -> bool:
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


def _count_numbers(row: Row) -> int:
    return sum(map(looks_numeric, row))
