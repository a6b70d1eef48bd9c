"""Telling a file's format from its first bytes, and what to do about one that is not read."""

import re

from services.ingest.reading import unreadable

_READ = {
    "parquet": rb"PAR1",
    "xls": rb"\xd0\xcf\x11\xe0",
    "stata": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "spss": rb"\$FL[23]",
    "r": (
        rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0"
        rb"|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n"
    ),
    "gretl": rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?<(!DOCTYPE )?gretldata\b",
    "matlab": rb"MATLAB 5\.0 MAT-file",
}
GRETL_BINARY = ("a binary gretl file", "In gretl, save it as .gdt")
_ARCHIVE = "Unpack it and send the table, or pack it as zip or gzip"
_NOT_READ = {
    rb"New MicroTSP Workfile|EViews File V": (
        "an EViews workfile",
        "In EViews, export it with `wfsave(type=excelxml) data.xlsx`, or with File > Save As",
    ),
    rb"MATLAB 7\.3 MAT-file": (
        "a MATLAB file of version 7.3",
        "In MATLAB, save it with save('data.mat', '-v7'), or export it with writetable",
    ),
    rb"\0\0\x27\x0a\0{20}": ("one part of a shapefile", "Send a zip that also holds its .dbf"),
    rb"gretl-purebin": GRETL_BINARY,
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": (
        "a SAS file",
        "In SAS, export it with PROC EXPORT and DBMS=CSV",
    ),
    rb"\0\x01\0\0Standard (Jet|ACE) DB": (
        "an Access database",
        "In Access, export the table with External Data > Excel, or use mdb-export",
    ),
    rb"SQLite format 3\0": ("an SQLite database", "Export the table with `sqlite3 -header -csv`"),
    rb".{0,40}\x07GAMSGDX": ("a GAMS GDX file", "Export the symbol with gdxdump and format=csv"),
    rb"ARROW1\0|FEA1.{0,60}\0": ("an Arrow or Feather file", "Write it as Parquet"),
    rb"\x89HDF\r\n": ("an HDF5 file", "Write the table as Parquet or CSV"),
    rb"\x80[\x02-\x05]|\x93NUMPY": (
        "a Python pickle or a NumPy array",
        "Write it from pandas with to_parquet or to_csv",
    ),
    rb"\s*<\?xml.{0,400}urn:schemas-microsoft-com:office:spreadsheet(?!.*<html)": (
        "an XML spreadsheet of Excel 2003",
        "In Excel, save it as xlsx",
    ),
    rb"Rar!|7z\xbc\xaf|\x28\xb5\x2f\xfd": ("a RAR, 7z or Zstandard archive", _ARCHIVE),
}
_NO_TABLES = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"PK\x05\x06")
_START_BYTES = 2_000


def binary_format(content: bytes) -> str | None:
    """The format that a file's first bytes announce; None for text. Refuses what is not read."""
    start = content[:_START_BYTES]
    for kind, signature in _READ.items():
        if re.match(signature, start):
            return kind
    for signature, (name, remedy) in _NOT_READ.items():
        if re.match(signature, start, re.DOTALL):
            raise not_read(name, remedy)
    if start.startswith(_NO_TABLES):
        raise unreadable("This kind of file holds no table to read. Send CSV, xlsx or Parquet.")
    return None


def not_read(name: str, remedy: str) -> Exception:
    """The error for a known format that is not read."""
    return unreadable(f"This is {name}, a format that is not read. {remedy}.")
