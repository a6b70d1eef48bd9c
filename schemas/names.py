"""Matching the names that people type against the names that exist."""

from collections.abc import Iterable

from baravard.wire.names import listing as listing
from baravard.wire.names import quoted as quoted
from baravard.wire.names import unknown as unknown

_FOLDS = str.maketrans(
    {"ي": "ی", "ى": "ی", "ك": "ک", "ۀ": "ه", "ة": "ه", "\u200c": " ", "\u0640": None}
    | dict.fromkeys("\u200e\u200f\u202a\u202b\u202c\ufeff")
    | dict(zip("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩", "0123456789" * 2, strict=True))
)


def fold(name: str) -> str:
    """The form in which names are compared: Arabic and Persian variants as one, spaces trimmed."""
    return " ".join(name.translate(_FOLDS).split())


def find_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` stands for: itself, or else one that folds to the same text."""
    names = list(known)
    if name in names:
        return name
    wanted = fold(name)
    return next((other for other in names if fold(other) == wanted), None)
