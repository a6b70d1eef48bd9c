"""Numbers as people write them, read a column at a time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import get_args

import pyarrow as pa
import pyarrow.compute as pc

from schemas.names import quoted
from schemas.uploads import DecimalMark
from services.ingest.cells import NULL, SURE_POINT, all_of, any_of, first_where, matches
from services.ingest.reading import Reading, Texts, Values, ambiguous

DASHES = ("-", "--", "---", "–", "—", "−", "ـ", "_")
MISSING_MARKS = frozenset(
    [
        *DASHES,
        *(".", "..", "...", "....", "…", ":", "?", "×", "*", "**", "***", "\\N", "<NA>", "NaT"),
        *(
            "NA",
            "na",
            "N/A",
            "n/a",
            "N.A.",
            "n.a.",
            "n.a",
            "NaN",
            "nan",
            "NAN",
            "missing",
            "نامشخص",
        ),
        *("NULL", "null", "None", "none", "#N/A", "#NULL!", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!"),
        *(f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"),
    ]
)
_MARKS_IN_ARROW = pa.array(MISSING_MARKS)

_CHARACTERS = (
    dict(zip("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩０１２３４５６７８９", "0123456789" * 3, strict=True))
    | dict.fromkeys("−–－", "-")
    | dict.fromkeys("\u00a0\u202f\u2009٬’", " ")
    | dict.fromkeys("\u200e\u200f", "")
    | {"،": ",", "．": ".", "٪": "%"}
)
# Each rewrites a whole cell, in this order. They bring it to [-]digits with their marks.
_REWRITES = (
    (r'^(?:\'|=")([^"]*)"?$', r"\1"),
    (r"^([-+(]?) ?[$€£¥] ?|(?: ?[$€£¥]| ?(?:ریال|ريال|تومان))(\)?)$", r"\1\2"),
    (r"^(.*\d\)?) ?[*†▲■□]+$", r"\1"),
    (r"^\((.*)\)$|^(.*\d) ?-$", r"-\1\2"),
    (r"^(?:\+|(-)) ?", r"\1"),
)
_SPACED = rf"-?\d{{1,3}}(?:[ ']\d{{3}})+(?:[.,/{SURE_POINT}]\d+)?"
_POWERS = {"K|k|هزار": 3, "M|mn|میلیون|ميليون": 6, "B|bn|میلیارد|ميليارد": 9, "T": 12}
_SUFFIX = "|".join(_POWERS)
_SAMPLE = 200
_LIKE_A_NUMBER = re.compile(
    rf"[-+−($€£]*[.,{SURE_POINT}]?\d[\d.,/{SURE_POINT}٬ '\u00a0]*(e[-+]?\d+)?[-)%]?"
    rf"|[-+$€£]*[\d,]+[.,{SURE_POINT}]\d+ ?(?-i:{_SUFFIX})",
    re.IGNORECASE,
)


def _pattern(decimal: str, thousands: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+"
    in_lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    whole = rf"(?:0|[1-9]\d*|{grouped}{in_lakhs})"
    point = f"[{decimal}{SURE_POINT}]"
    plain = rf"{whole}(?:{point}\d*)?|{point}\d+"
    return rf"-?(?:{plain})(?:[eE][-+]?\d+)?|-?(?i:inf(?:inity)?)"


_THOUSANDS: dict[DecimalMark, str] = {".": ",", ",": ".", "/": ","}
_PATTERNS = {mark: _pattern(mark, thousands) for mark, thousands in _THOUSANDS.items()}


def looks_numeric(cell: str) -> bool:
    """A quick guess, for telling a table's body from its titles."""
    return bool(_LIKE_A_NUMBER.fullmatch(cell))


@dataclass
class NumberColumn:
    """A column whose cells are numbers under each of `marks`."""

    texts: Texts
    marks: list[DecimalMark]
    plain: Values | None = None
    """The values under the decimal point, if Arrow could read the cells as they are."""
    percents: Values | None = field(default=None, repr=False)
    has_suffixes: bool = False

    @cached_property
    def doubtful(self) -> str | None:
        """A cell whose value depends on which of the marks is the decimal one."""
        if len(self.marks) < 2 or (self.plain is not None and pa.types.is_integer(self.plain.type)):
            return None
        if "," not in self.marks:
            return None  # A point and a slash agree that commas group the thousands.
        marked = pc.match_substring_regex(self.texts, "[.,]")
        return first_where(self.texts, marked) if any_of(marked) else None

    def values(self, mark: DecimalMark) -> Values:
        """The numbers, given the decimal mark."""
        if self.plain is not None and (mark == "." or pa.types.is_integer(self.plain.type)):
            return self.plain
        texts = pc.replace_substring(self.texts, _THOUSANDS[mark], "")
        texts = pc.replace_substring(pc.replace_substring(texts, mark, "."), SURE_POINT, ".")
        if self.percents is not None:
            # Moving the point in the text gives the nearest float, where dividing might not.
            shifted = pc.binary_join_element_wise(texts, "e-2", "")
            texts = pc.if_else(self.percents, shifted, texts)
        return _cast(texts)


def as_plain_numbers(texts: Texts) -> NumberColumn | None:
    """The quick way, for a column of numbers as a program writes them."""
    sample = texts.slice(0, _SAMPLE)
    if not all_of(matches(sample, r"-?(?:(?:0|[1-9]\d{0,17})(?:\.\d+)?(?:[eE][-+]?\d+)?)")):
        return None
    if (plain := _cast(texts)) is None:
        return None
    if pa.types.is_integer(plain.type):
        padded = pc.and_(pc.starts_with(texts, "0"), pc.greater(pc.binary_length(texts), 1))
        return None if any_of(padded) else NumberColumn(texts, list(get_args(DecimalMark)), plain)
    could_be_thousands = all(all_of(matches(part, _PATTERNS[","])) for part in (sample, texts))
    return NumberColumn(texts, [".", ","] if could_be_thousands else ["."], plain)


def as_numbers(texts: Texts) -> NumberColumn | None:
    """The column as numbers, or None if some cell is none. A code such as 01 is none."""
    if len(texts) > _SAMPLE and as_numbers(texts.slice(0, _SAMPLE)) is None:
        return None
    cleaned, percents = _cleaned(texts)
    if has_suffixes := _has_suffixes(cleaned):
        for suffix, power in _POWERS.items():
            # As an exponent, 291.55K is exactly 291550, where multiplying might not give that.
            cleaned = pc.replace_substring_regex(cleaned, rf"(\d) ?(?:{suffix})$", rf"\1e{power}")
    if any_of(matches(cleaned, r"\d{19,}")) and all_of(matches(cleaned, r"\d{19,}")):
        return None  # Identifiers, which a float would blur.
    marks = [mark for mark, pattern in _PATTERNS.items() if all_of(matches(cleaned, pattern))]
    if percents is not None and any_of(
        pc.and_(percents, pc.match_substring_regex(cleaned, "[a-zE]"))
    ):
        return None
    return NumberColumn(cleaned, marks, None, percents, has_suffixes) if marks else None


def _has_suffixes(texts: Texts) -> bool:
    """Whether cells such as 291.55K are amounts. A few such as 3M and 6M, or 1B, are labels."""
    suffixed = texts.filter(matches(texts, rf"-?[\d.,/{SURE_POINT}]+ ?(?:{_SUFFIX})"))
    if not len(suffixed):
        return False
    if any_of(pc.match_substring_regex(suffixed, rf"[.,/{SURE_POINT}]|[^\d KkMBT-]")):
        return True
    return any_of(matches(suffixed, ".*[Kk]")) and len(pc.unique(suffixed)) > 4


def unreadable_cells(texts: Texts) -> Values:
    """Which cells are numbers under no decimal mark. A code such as 01 does not count."""
    pattern = "|".join([*_PATTERNS.values(), r"\d+"])
    return pc.invert(matches(_cleaned(texts)[0], pattern))


def read_numbers(
    columns: Mapping[int, NumberColumn], names: list[str], reading: Reading
) -> dict[int, Values]:
    """The values of all the numeric columns. Those that are sure settle the mark for the others."""
    given = reading.options.decimal
    evidence = {column.marks[0] for column in columns.values() if len(column.marks) == 1}
    evidence |= {"." for column in columns.values() if column.marks == [".", "/"]}
    values = {}
    for position, column in columns.items():
        mark = given if given in column.marks else column.marks[0]
        if column.doubtful and given not in column.marks:
            mark = _settle(column, names[position], evidence, reading)
        elif given and given not in column.marks:
            detail = f"{quoted(names[position])} can only be read with the decimal mark '{mark}'."
            reading.warn("decimal_differs", detail)
        if len(column.marks) == 1 or column.doubtful:
            reading.report.decimal = given or mark
        if column.percents is not None:
            detail = f"The percentages in {quoted(names[position])} were read as fractions of 1."
            reading.warn("percentages", detail)
        if column.has_suffixes:
            reading.warn(
                "suffixes",
                f"In {quoted(names[position])}, K, M, B and T were read as thousands, millions, "
                "billions and trillions. If they are labels or units, keep the column as `text`.",
            )
        values[position] = column.values(mark)
    return values


def without_missing(
    texts: Texts, declared: Sequence[str], reading: Reading
) -> tuple[Texts, list[str]]:
    """The column with the marks for a missing value as nulls, and the marks that it had."""
    known = pa.array([*MISSING_MARKS, *declared]) if declared else _MARKS_IN_ARROW
    is_mark = pc.is_in(texts, value_set=known)
    if not any_of(is_mark):
        return texts, []
    marks = pc.unique(texts.filter(is_mark)).to_pylist()
    if reading.options.dash == "zero":
        is_dash = pc.is_in(texts, value_set=pa.array(DASHES))
        texts, is_mark = pc.if_else(is_dash, "0", texts), pc.and_not(is_mark, is_dash)
        marks = [mark for mark in marks if mark not in DASHES]
    return pc.if_else(is_mark, NULL, texts), marks


def _settle(
    column: NumberColumn, name: str, evidence: set[DecimalMark], reading: Reading
) -> DecimalMark:
    cell = str(column.doubtful)
    possible = {mark if mark in column.marks else "." for mark in evidence}
    if len(possible) == 1:
        mark = possible.pop()
        if mark not in cell or mark == ",":
            read_as = f"with '{mark}' as the decimal mark, like the other columns"
            reading.warn("decimal_assumed", f"{quoted(cell)} in {quoted(name)} was read {read_as}.")
        return mark
    # 1.234 is what any program writes, unless semicolons hint that the comma is spoken for.
    if not possible and "." in cell and reading.report.separator != ";":
        return "."
    raise ambiguous(
        f"In the column {quoted(name)}, the mark in {quoted(cell)} may be a decimal mark or may "
        "group the thousands. Set `decimal` to '.' or ','."
    )


def _cleaned(texts: Texts) -> tuple[Texts, Values | None]:
    """The cells as signed digits with their marks, and which were percentages if any was."""
    if not all_of(pc.string_is_ascii(texts)):
        for character, replacement in _CHARACTERS.items():
            texts = pc.replace_substring(texts, character, replacement)
    if all_of(matches(texts, rf"-?[\d.,/{SURE_POINT}]+")):
        return texts, None
    percents = pc.match_substring_regex(texts, r"^%|%[-)]?$")
    texts = pc.replace_substring_regex(texts, r"^% ?| ?%([-)]?)$", r"\1")
    for pattern, replacement in _REWRITES:
        texts = pc.replace_substring_regex(texts, pattern, replacement, max_replacements=1)
    texts = pc.if_else(
        matches(texts, _SPACED), pc.replace_substring_regex(texts, "[ ']", ""), texts
    )
    return texts, percents if any_of(percents) else None


def _cast(texts: Texts) -> Values | None:
    for kind in (pa.int64(), pa.float64()):
        try:
            texts.slice(0, _SAMPLE).cast(
                kind
            )  # A cast that fails is slow, so try a few cells first.
            return texts.cast(kind)
        except pa.ArrowInvalid:
            continue
    return None
