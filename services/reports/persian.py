"""What Persian text needs besides its words: digits, dates, direction and alphabetical order."""

import re

from schemas.names import fold

# Unicode's isolates (UAX #9) keep a stretch of text from reordering what is round it.
LEFT_TO_RIGHT, RIGHT_TO_LEFT, BY_FIRST_LETTER, END = "\u2066", "\u2067", "\u2068", "\u2069"

_DIRECTION_MARKS = re.compile("[\u202a-\u202e\u2066-\u2069]")
_RIGHT_TO_LEFT_LETTER = re.compile("[\u05d0-\u05ea\u060c\u0621-\u064a\u066e-\u06d3\ufb50-\ufefc]")
_ISOLATES = re.compile("([\u2066-\u2069])")
_WORD = "[\u0621-\u065f\u066e-\u06d3\u200c]+"
_PERSIAN_RUN = re.compile(f"({_WORD}(?:[ ،؛]+{_WORD})*)")
# Latin words, with the brackets that open and close among them.
_TOKEN = r"(?:[A-Za-z0-9][!-'*-~]*(?:\([ -~]*\))?)"
_LATIN_RUN = re.compile(f"({_TOKEN}(?: {_TOKEN})*(?<![.,:;]))")
_DIGITS = str.maketrans("0123456789%", "۰۱۲۳۴۵۶۷۸۹٪")
_SEPARATOR = re.compile(r"(?<=\d)[.,](?=\d)")
_PERIOD = re.compile(r"\d{4}(Q[1-4]|S[12]|-W\d\d|-\d\d(-\d\d)?)?")
_ALPHABET = "آابپتثجچحخدذرزژسشصضطظعغفقکگلمنوهی"
# Code points put پ, چ, ژ, ک and گ after و and ه. The private use area holds the true order.
_ORDER = str.maketrans(
    {letter: chr(0xE000 + place) for place, letter in enumerate(_ALPHABET)}
    | {
        variant: chr(0xE000 + _ALPHABET.index(letter))
        for variant, letter in zip("أإؤئ", "ااوی", strict=True)
    }
)


def digits(number: str) -> str:
    """A number in Persian digits, with the Persian decimal and thousands separators."""
    return _SEPARATOR.sub(lambda mark: "٫" if mark[0] == "." else "٬", number).translate(_DIGITS)


def is_period(label: str) -> bool:
    """Whether a label is a period as datasets spell it."""
    return _PERIOD.fullmatch(label) is not None


def period(label: str) -> str:
    """A period as Iranian journals write it: ۱۳۹۰:۲ for a quarter, ۱۳۹۰/۰۲ for a month."""
    return digits(re.sub(r"-(?=\d)", "/", label.replace("Q", ":")) if is_period(label) else label)


def runs_right_to_left(text: str) -> bool:
    """Whether any of its letters do, or it is a list with Persian commas."""
    return not text.isascii() and _RIGHT_TO_LEFT_LETTER.search(text) is not None


def without_marks(text: str) -> str:
    """Text less the invisible marks that set a direction."""
    return text if text.isascii() else _DIRECTION_MARKS.sub("", text)


def alphabetical(text: str) -> str:
    """A key that sorts by the Persian alphabet, after any Latin text."""
    return fold(without_marks(text)).casefold().translate(_ORDER)


def runs(text: str, *, right_to_left: bool) -> list[tuple[str, bool]]:
    """Text in stretches of one direction, for formats that do not know Unicode's isolates.

    Each comes with whether it runs right to left. The text as a whole runs as `right_to_left` says.
    """
    found: list[tuple[str, bool]] = []
    directions = [right_to_left]
    for piece in _ISOLATES.split(text):
        if piece in (LEFT_TO_RIGHT, RIGHT_TO_LEFT, BY_FIRST_LETTER):
            directions.append(piece == RIGHT_TO_LEFT)
        elif piece == END:
            directions = directions[:-1] or directions
        else:
            against = _LATIN_RUN if directions[-1] else _PERSIAN_RUN
            stretches = enumerate(against.split(without_marks(piece)))
            found += [(part, directions[-1] != bool(n % 2)) for n, part in stretches if part]
    return found


def with_plain_marks(text: str) -> str:
    """Text for programs that predate the isolates, with plain marks round each Latin stretch."""
    marked = re.sub(f"{LEFT_TO_RIGHT}([^{END}]*){END}", "\u200e\\1\u200e\u200f", text)
    return _ISOLATES.sub("", marked)
