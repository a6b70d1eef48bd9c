"""Matching the names that people type against the names that exist."""

import difflib
from collections.abc import Iterable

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


def quoted(value: object, width: int = 80) -> str:
    """A caller's value as it is shown in a message."""
    text = str(value)
    return f"'{text}'" if len(text) <= width else f"'{text[:width]}…'"


def listing(values: Iterable[object], most: int = 10) -> str:
    """Values joined for a message, with a count in place of a long tail."""
    texts = [quoted(value) for value in values]
    tail = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + tail


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """A message that names what was not found and suggests the nearest name."""
    names = {str(other).lower(): str(other) for other in known}
    nearest = difflib.get_close_matches(str(name)[:200].lower(), names, n=1, cutoff=0.5)
    message = f"Unknown {kind} {quoted(name)}."
    if nearest:
        return f"{message} Did you mean {quoted(names[nearest[0]])}?"
    return f"{message} Known: {listing(names.values())}." if names else message
