"""Getting a file out of a zip, or out of gzip, bzip2 or xz, any of which R uses."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import IO

from schemas.errors import TooLargeError
from schemas.names import find_name, listing, unknown
from services.ingest.formats import GRETL_BINARY, not_read
from services.ingest.reading import Reading, ambiguous, unreadable

_WORKBOOK_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_BZIP2 = re.compile(rb"BZh[1-9]1AY&SY")
_COMPANIONS = ("metadata", "readme", "license", "licence")
_BROKEN = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)


def unpack(content: bytes, reading: Reading) -> bytes:
    """The file itself. A workbook or a shapefile stays a zip, and the report gets its format."""
    try:
        for _ in range(3):
            if content.startswith(b"\x1f\x8b"):
                content = _read_within_limit(gzip.GzipFile(fileobj=io.BytesIO(content)), reading)
            elif _BZIP2.match(content):
                content = _read_within_limit(bz2.BZ2File(io.BytesIO(content)), reading)
            elif content.startswith(b"\xfd7zXZ\0"):
                with lzma.LZMAFile(io.BytesIO(content)) as stream:
                    content = _read_within_limit(stream, reading)
            elif content.startswith(b"PK\x03\x04") and not reading.report.format:
                content = _from_zip(content, reading)
    except _BROKEN as error:
        raise unreadable(f"The compressed file is damaged, cut short or locked: {error}") from None
    return content


def _from_zip(content: bytes, reading: Reading) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(content))
    names = archive.namelist()
    if kind := next((kind for part, kind in _WORKBOOK_PARTS.items() if part in names), None):
        size = sum(entry.file_size for entry in archive.infolist())
        reading.limits.require("max_unpacked_bytes", size, "bytes once unpacked", TooLargeError)
        reading.report.format = kind
        return content
    if sorted(names) == ["data.bin", "data.xml"]:
        raise not_read(*GRETL_BINARY)
    # A shapefile is several files, which are chosen together by the name of the .shp.
    layers = [name for name in names if name.lower().endswith(".shp")]
    wanted = reading.options.member
    reading.report.member = _choose(names if wanted else layers or names, wanted)
    if reading.report.member in layers:
        reading.report.format = "shapefile"
        return content
    return _read_within_limit(archive.open(reading.report.member), reading)


def _choose(names: list[str], wanted: str | None) -> str:
    if wanted:
        if found := find_name(wanted, names):
            return found
        raise unreadable(unknown("member", wanted, names))
    files = [
        name
        for name in names
        if not name.endswith("/")
        and not any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(name).parts)
    ]
    data = [
        name for name in files if not any(word in name.lower() for word in _COMPANIONS)
    ] or files
    if len(data) != 1:
        raise ambiguous(
            f"The zip holds {len(data)} files: {listing(data)}. Choose one with `member`."
        )
    return data[0]


def _read_within_limit(stream: IO[bytes] | io.BufferedIOBase, reading: Reading) -> bytes:
    """The size that an archive declares may be false, so the bytes are counted as they come."""
    unpacked = io.BytesIO()
    while block := stream.read(2**20):
        size = unpacked.tell() + unpacked.write(block)
        reading.limits.require("max_unpacked_bytes", size, "bytes once unpacked", TooLargeError)
    return unpacked.getvalue()
