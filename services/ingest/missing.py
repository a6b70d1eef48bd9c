"""Codes for a missing value: those that the caller gives, and those that a file declares."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc

from schemas.names import fold, listing, quoted
from services.ingest.cells import NULL, any_of
from services.ingest.reading import Reading, Texts, Values

_MISSING = (
    r"(?:missing|not available|unavailable|no data|no observation|not reported|not applicable"
    r"|مفقود|ناموجود|نامشخص|گمشده|گم شده|بدون داده|نبود داده|فاقد (?:داده|اطلاعات|آمار)"
    r"|در دسترس نیست|موجود نیست)"
)
_NUMBER = r"-?\d+(?:[.,]\d+)?"
_CODE = rf"""["'(«]?({_NUMBER}|[^\s"'()«»,;=]{{1,5}})["')»]?"""
_SENTENCE_END = re.compile(r"(?<=[^\s.]{2}[.;؛])\s+|\n\s*\n")
_DECLARATIONS = (
    rf"{_MISSING}.{{0,40}}?(?:\b(?:coded|indicated|shown|denoted|marked|represented|recorded"
    rf"|flagged|entered|given)(?: as| by| with|(?= -?\d))|\bcode(?: is|:)| ?=) *{_CODE}\.?(?!\w)",
    rf"(?<!\S){_CODE} *(?:=|means|denotes|indicates|represents|marks|stands for|یعنی) *"
    rf"(?:an? |the |data |value |داده )*{_MISSING}",
)
# Anywhere in a sentence about missing values, a negative number or a run of nines is a code. A
# year, a range of years or a count of the missing values is none.
_LIKE_A_CODE = re.compile(
    r"(?<![\w.,/-])(-\d+(?:[.,]\d+)?|9{2,}(?:[.,][90]+)?)"
    r"(?![\w/%-]|[.,]\d| (?:%|percent|of|obs|rows|values|cases|missing|firms|households))"
)
_USUAL_CODES = (-99.99, -99.9, -999, -999.9, -999.99, -9999, -99999, -999999)
_FAR_OUT = 3  # How many times larger than every other value a usual code must be to draw a warning.


@dataclass
class MissingCodes:
    """The codes of one file. Those that are met go into the report."""

    reading: Reading
    given: list[str]
    declared: list[str]

    @classmethod
    def of(cls, reading: Reading) -> "MissingCodes":
        """From the option `missing` and the file's notes. An empty option turns the notes off."""
        option = reading.options.missing
        declared = [] if "" in option else declared_codes(reading.notes)
        return cls(reading, [code for code in option if code], declared)

    @property
    def words(self) -> list[str]:
        """The declared marks that are no numbers. Like `NA`, they count only among numbers."""
        return [code for code in self.declared if _value(code) is None]

    def from_text(self, texts: Texts) -> Texts:
        """Cells without those that are spelt as one of the caller's codes."""
        for code in self.given:
            if any_of(is_code := pc.equal(texts, code)):
                self._note(code)
                texts = pc.if_else(is_code, NULL, texts)
        return texts

    def from_numbers(self, name: str, values: Values) -> Values:
        """Numbers without those that equal a code, however they were spelt."""
        if pa.types.is_boolean(values.type):
            return values
        for code in dict.fromkeys(self.given + self.declared):
            number = _value(code)
            if number is None or not any_of(is_code := _equal(values, number)):
                continue
            if code not in self.given:
                if _counts_rows(values):
                    continue
                self.reading.warn(
                    "missing_code",
                    f"The file's notes declare {code} as missing, and it was read so. To keep it "
                    "as a number, set `missing` to nothing.",
                )
            self._note(code)
            values = pc.if_else(is_code, None, values)
        self._warn_of_usual_code(name, values)
        return values

    def warn_of_unmet(self) -> None:
        """A code that matches nothing may be mistyped."""
        if unmet := [code for code in self.given if code not in self.reading.report.missing_marks]:
            self.reading.warn("missing_unused", f"No cell holds the `missing` {listing(unmet)}.")

    def _note(self, code: str) -> None:
        report = self.reading.report
        report.missing_marks = sorted({*report.missing_marks, code})

    def _warn_of_usual_code(self, name: str, values: Values) -> None:
        lowest = pc.min(values).as_py()
        if lowest not in _USUAL_CODES:
            return
        others = values.filter(pc.invert(_equal(values, lowest)))
        next_lowest = pc.min(others).as_py()
        if next_lowest is not None and next_lowest > lowest / _FAR_OUT:
            self.reading.warn(
                "possible_missing_code",
                f"{quoted(name)} holds {lowest:g}, far below its other values. If that stands for "
                f"a missing value, set `missing={lowest:g}`.",
            )


def declared_codes(notes: Iterable[str]) -> list[str]:
    """The codes in sentences such as "Missing data are indicated by -99.99 or -999"."""
    codes = []
    for note in notes:
        for sentence in _SENTENCE_END.split(note[:5_000]):
            text = fold(sentence).replace("−", "-").replace("٫", ".")
            if not re.search(_MISSING, text, re.IGNORECASE):
                continue
            codes += _LIKE_A_CODE.findall(text)
            for declaration in _DECLARATIONS:
                codes += re.findall(declaration, text, re.IGNORECASE)
    return list(dict.fromkeys(codes))[:20]


def _value(code: str) -> float | None:
    text = fold(code).replace("−", "-").replace("٫", ".").replace(",", ".")
    return float(text) if re.fullmatch(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?", text) else None


def _equal(values: Values, number: float) -> Values:
    """Stata's floats have seven digits, so -99.99 comes out of one as -99.98999786."""
    floats = values.cast(pa.float64(), safe=False)
    if pa.types.is_integer(values.type) or number.is_integer():
        return pc.equal(floats, number)
    single = pa.scalar(number).cast(pa.float32(), safe=False).as_py()
    return pc.or_(pc.equal(floats, number), pc.equal(floats, single))


def _counts_rows(values: Values) -> bool:
    """Whether a column runs 1, 2, 3 and so on, perhaps with repeats: its 99 is an identifier."""
    if not pa.types.is_integer(values.type):
        return False
    bounds, n_distinct = pc.min_max(values).as_py(), pc.count_distinct(values).as_py()
    return bool(n_distinct > 50 and bounds["max"] - bounds["min"] + 1 == n_distinct)
