"""Names and values as messages show them."""

import difflib
from collections.abc import Iterable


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
