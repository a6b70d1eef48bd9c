"""Writing files as people do, and reading them as the service does."""

import io
import zipfile

import openpyxl
import pytest

from schemas.errors import BaravardError
from schemas.limits import Limits
from schemas.uploads import ReadOptions
from services.ingest.reader import read_file, require_options_used
from services.ingest.reading import Reading

PERSIAN_DIGITS = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")


class Read:
    def __init__(self, content, limits=None, **options):
        reading = Reading(limits or Limits(), ReadOptions(**options))
        table = read_file(content.encode() if isinstance(content, str) else content, reading)
        require_options_used(table, reading)
        self.table, self.report = table, reading.report
        self.columns, self.types = table.arrow.to_pydict(), table.shape.types
        self.warnings = {warning.code: warning.detail for warning in reading.warnings}


def refusal(content, **options):
    with pytest.raises(BaravardError) as caught:
        Read(content, **options)
    return caught.value


def column(*cells, **options):
    """One column of a tab-separated file, as it is read."""
    lines = (f"{number}\t{cell}" for number, cell in enumerate(cells))
    return Read("\n".join(["n\tx", *lines]), **options).columns["x"]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def zipped(files):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, content)

    return saved(write)


def saved(write, **options):
    write(file := io.BytesIO(), **options)
    return file.getvalue()
