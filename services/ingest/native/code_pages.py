"""Telling the encoding of text that does not declare one."""

import itertools
import re
from collections.abc import Callable

from services.ingest.native.found import Table

_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_RUNS_SAMPLED = 5_000


def guess_encoding(content: bytes) -> str:
    """UTF-8 (perhaps damaged), or else the Windows code page for Persian or for Western text."""
    runs = [run[0] for run in itertools.islice(_HIGH_RUN.finditer(content), _RUNS_SAMPLED)]
    if not runs or sum(map(_is_utf8, runs)) > len(runs) / 2:
        return "utf-8"
    # Arabic script makes whole words of high bytes; Western accents stand alone.
    in_words = sum(len(run) for run in runs if len(run) > 1) > sum(map(len, runs)) / 2
    return "windows-1256" if in_words else "windows-1252"


def decode_table(table: Table) -> None:
    """Decode a table whose text was read as Latin-1, which keeps every byte as it is."""
    cells = (cell for column in table.columns for cell in column)
    texts = itertools.chain(table.names, table.labels.values(), [table.description], cells)
    foreign = {text for text in texts if isinstance(text, str) and not text.isascii()}
    if not foreign:
        return
    encoding = guess_encoding(" ".join(sorted(foreign)).encode("latin-1"))
    decode = _decoder(foreign, encoding)
    table.names = list(map(decode, table.names))
    table.labels = {decode(name): decode(label) for name, label in table.labels.items()}
    table.description = decode(table.description)
    table.columns = [
        [decode(cell) if isinstance(cell, str) else cell for cell in column]
        for column in table.columns
    ]
    table.assumed_encoding = encoding


def _decoder(texts: set[str], encoding: str) -> Callable[[str], str]:
    # A field of fixed width may end in the middle of a character.
    decoded = {text: text.encode("latin-1").decode(encoding, "replace") for text in texts}
    return lambda text: decoded.get(text, text)


def _is_utf8(run: bytes) -> bool:
    try:
        run.decode()
    except UnicodeDecodeError:
        return False
    return True
