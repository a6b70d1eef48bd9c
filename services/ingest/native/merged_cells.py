"""The cells that are merged downwards in ods and xlsb workbooks, by the name of their sheet."""

import io
import posixpath
import struct
import zipfile
from collections.abc import Iterator

from defusedxml import ElementTree

Merged = list[tuple[int, int, int]]
"""For each cell its column, its first row and its last row, all from 0."""

_ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
# The numbers of the records BrtBundleSh, BrtMergeCell and BrtBeginMergeCells in [MS-XLSB].
_SHEET_RECORD, _MERGE_RECORD, _MERGES_BEGIN = 156, 176, b"\xb1\x01\x04"


def merged_in_ods(content: bytes) -> dict[str, Merged]:
    """A cell says how many rows it spans, and rows and cells how often they are repeated."""
    document = zipfile.ZipFile(io.BytesIO(content)).read("content.xml")
    found: dict[str, Merged] = {}
    if b"rows-spanned" not in document:
        return found
    merged: Merged = []
    row = column = 0
    for _, element in ElementTree.iterparse(io.BytesIO(document)):
        if element.tag in (f"{_ODS}table-cell", f"{_ODS}covered-table-cell"):
            if (height := int(element.get(f"{_ODS}number-rows-spanned", 1))) > 1:
                merged.append((column, row, row + height - 1))
            column += int(element.get(f"{_ODS}number-columns-repeated", 1))
        elif element.tag == f"{_ODS}table-row":
            row, column = row + int(element.get(f"{_ODS}number-rows-repeated", 1)), 0
            element.clear()
        elif element.tag == f"{_ODS}table":
            found[element.get(f"{_ODS}name")] = merged
            merged, row = [], 0
    return found


def merged_in_xlsb(content: bytes) -> dict[str, Merged]:
    """Each sheet is a part of the zip, with a record for each merged range."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    parts = {link.get("Id"): posixpath.join("xl", link.get("Target")) for link in links}
    found = {}
    for number, body in _records(archive.read("xl/workbook.bin")):
        if number != _SHEET_RECORD:
            continue
        link, after_link = _wide_string(body, 8)
        name, _ = _wide_string(body, after_link)
        sheet = archive.read(parts[link].lstrip("/")) if link in parts else b""
        if _MERGES_BEGIN in sheet:
            ranges = (
                struct.unpack_from("<4I", cells)
                for kind, cells in _records(sheet)
                if kind == _MERGE_RECORD
            )
            found[name] = [(left, top, bottom) for top, bottom, left, _ in ranges if bottom > top]
    return found


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's number and body."""
    position = 0
    while position < len(part):
        number, position = _packed_number(part, position)
        size, position = _packed_number(part, position)
        yield number, part[position : position + size]
        position += size


def _packed_number(part: bytes, position: int) -> tuple[int, int]:
    """A number of seven bits to a byte, the lowest first, and the position after it."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte, position = part[position], position + 1
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return number, position


def _wide_string(body: bytes, position: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", body, position)
    end = position + 4 + 2 * max(length, 0)
    return body[position + 4 : end].decode("utf-16-le"), end
