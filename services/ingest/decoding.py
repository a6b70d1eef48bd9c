"""From bytes in any usual encoding to UTF-8."""

import codecs
import re

import pyarrow as pa

from services.ingest.native.code_pages import guess_encoding
from services.ingest.reading import Reading, unreadable

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARED = re.compile(rb"charset=[\"']?(windows-125[0-8]|iso-8859-1\b)", re.IGNORECASE)


def to_utf8(content: bytes, reading: Reading) -> bytes:
    """The text without its byte-order mark. UTF-8 is passed through with no copy."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    encoding = marked or reading.options.encoding or _guess(content, reading)
    reading.report.encoding = encoding
    if encoding != "utf-8" or not _is_utf8(content):
        try:
            content = content.decode(encoding).encode()
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            detail = f"Line {line} is not valid {encoding}. Mend it, or set `encoding`."
            raise unreadable(detail) from None
    while content.startswith(codecs.BOM_UTF8):
        content = content.removeprefix(codecs.BOM_UTF8)
    content = content.rstrip(b"\0\x1a")  # Old programs pad a file, or mark its end.
    if b"\0" in content:
        raise unreadable(
            "The file holds NUL bytes, so it is no text, and it is in none of the formats that can "
            "be read. Save it as CSV, xlsx or Parquet."
        )
    return content


def _guess(content: bytes, reading: Reading) -> str:
    even, odd = content[:4_000:2].count(0), content[1:4_000:2].count(0)
    if max(even, odd) > max(4 * min(even, odd), min(len(content), 4_000) / 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    if _is_utf8(content):
        return "utf-8"
    if declared := _DECLARED.search(content[:2_000]):
        return declared[1].decode().lower()
    encoding = guess_encoding(content)  # If it is UTF-8, decoding will point to the damage.
    note_assumed_encoding(encoding, reading)
    return encoding


def note_assumed_encoding(encoding: str, reading: Reading) -> None:
    """Report an encoding that the file did not declare."""
    reading.report.encoding = encoding
    if encoding != "utf-8":
        reading.warn(
            "encoding_assumed",
            f"The file is not UTF-8 and was read as {encoding}. If text looks wrong, set "
            "`encoding`.",
        )


def _is_utf8(content: bytes) -> bool:
    """Arrow checks this in place, where Python would build the whole string."""
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    text = pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)])
    try:
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True
