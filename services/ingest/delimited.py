"""CSV and its kin. Arrow splits the regular rows, and Python the few that are not."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from services.ingest.cells import Grid, trimmed
from services.ingest.numbers import looks_numeric
from services.ingest.reading import Reading, unreadable

# On a tie the earlier wins: a comma is the likeliest to stand inside cells.
_SEPARATORS = "\t;|؛،,"
_SAMPLE_BYTES, _SAMPLE_ROWS = 2**20, 200
_DECLARED = re.compile(rb'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])')
_SPACES = re.compile(rb'("[^"]*")|^ +| (?= |\r?$)', re.MULTILINE)
_STAND_IN = "\x1f"

csv.field_size_limit(2**31 - 1)


def read_delimited(content: bytes, reading: Reading) -> Grid:
    """The cells of delimited text in UTF-8."""
    declared = _DECLARED.match(content)
    if declared:
        content = content[
            declared.end() :
        ]  # Its line stays, empty, so that rows keep their numbers.
    separator = reading.options.separator or (declared[1].decode() if declared else _sniff(content))
    reading.report.format, reading.report.separator = "csv", separator
    if separator == " ":
        content = _SPACES.sub(rb"\1", content)
    elif separator and f'{separator} "'.encode() in content[:_SAMPLE_BYTES]:
        content = _close_up_quotes(content, separator)
    if separator and not separator.isascii():  # Arrow splits on one byte only.
        content = _outside_quotes(content, re.escape(separator.encode()), _STAND_IN.encode())
    return _split(content, separator if separator and separator.isascii() else _STAND_IN, reading)


def _sniff(content: bytes) -> str | None:
    """The separator that gives the most rows of one length; None for a single column."""
    sample = content[:_SAMPLE_BYTES].decode(errors="ignore")
    scores = {mark: _usual_length(sample, mark) for mark in _SEPARATORS if mark in sample}
    best = max(scores, key=lambda mark: scores[mark][1], default=None)
    lines = [line.strip('" ') for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    has_numbers_only = len(lines) > 1 and all(map(looks_numeric, lines[1:]))
    if best and scores[best][1] and not (has_numbers_only and best not in lines[0]):
        return best
    is_spaced = len(lines) > 1 and _usual_length(sample, " ")[1] >= 0.9 * len(lines)
    return " " if is_spaced and any(map(looks_numeric, lines[-1].split())) else None


def _usual_length(sample: str, separator: str) -> tuple[int, int]:
    """The commonest number of cells among the rows that have several, and how many have it."""
    reader = csv.reader(
        io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=separator != "\t"
    )
    lengths = Counter(len(row) for row in itertools.islice(reader, _SAMPLE_ROWS) if len(row) > 1)
    return max(lengths.items(), key=lambda pair: pair[::-1], default=(1, 0))


def _split(content: bytes, separator: str, reading: Reading) -> Grid:
    width = _usual_length(content[:_SAMPLE_BYTES].decode(errors="ignore"), separator)[0]
    reading.limits.require("max_columns", width, "columns")
    blanks = (blank for blank in (b" ", b"\t") if blank != separator.encode())
    needs_trimming = not content.isascii() or any(blank in content for blank in blanks)
    irregular: dict[int, str] = {}
    batches, n_rows = [], 0
    try:
        for batch in _regular_rows(content, separator, width, irregular):
            n_rows += batch.num_rows
            reading.require_size(n_rows + len(irregular) - 1, width)
            batches.append(list(map(trimmed, batch.columns)) if needs_trimming else batch.columns)
    except pa.ArrowInvalid:
        raise unreadable("A quotation mark is never closed, or a row is over 4 MB long.") from None
    _require_closed_quotes(content, separator)
    columns = [pa.chunked_array([batch[j] for batch in batches], pa.string()) for j in range(width)]
    return _with_irregular(Grid(columns), irregular, separator, reading)


def _regular_rows(
    content: bytes, separator: str, width: int, irregular: dict[int, str]
) -> Iterable[pa.RecordBatch]:
    """The rows of `width` cells, as text. The others go into `irregular` by their places."""

    def set_aside(row: Any) -> str:
        irregular[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    parsing = pyarrow.csv.ParseOptions(
        delimiter=separator,
        newlines_in_values=b'"' in content,
        ignore_empty_lines=False,
        invalid_row_handler=set_aside,
    )
    converting = pyarrow.csv.ConvertOptions(
        column_types=dict.fromkeys(names, pa.string()),
        null_values=[""],
        strings_can_be_null=True,
        check_utf8=False,
    )
    # Only on one thread does Arrow know the number of a row.
    blocks = pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**22)
    whole = pa.BufferReader(content if b"\n" in content[:_SAMPLE_BYTES] else content + b"\n")
    batches: Iterable[pa.RecordBatch] = pyarrow.csv.open_csv(whole, blocks, parsing, converting)
    return batches


def _with_irregular(grid: Grid, texts: dict[int, str], separator: str, reading: Reading) -> Grid:
    """Put the rows that are shorter or longer than usual back in their places."""
    if not texts:
        return grid
    rows = [
        next(csv.reader(io.StringIO(t, newline=""), delimiter=separator), [])
        for t in texts.values()
    ]
    width, total = max(len(grid.columns), *map(len, rows)), len(grid) + len(rows)
    reading.require_size(total - 1, width)
    is_irregular = np.zeros(total, bool)
    is_irregular[list(texts)] = True
    order = np.argsort(np.argsort(is_irregular, kind="stable"))
    pairs = zip(_widened(grid, width), _widened(Grid.of(rows, reading), width), strict=True)
    columns = [
        pa.chunked_array(usual.chunks + odd.chunks, pa.string()).take(order) for usual, odd in pairs
    ]
    return Grid(columns, dict(zip(texts, map(len, rows), strict=True)))


def _widened(grid: Grid, width: int) -> list[pa.ChunkedArray]:
    blank = pa.chunked_array([pa.nulls(len(grid), pa.string())])
    return grid.columns + [blank] * (width - len(grid.columns))


def _require_closed_quotes(content: bytes, separator: str) -> None:
    """A quote that is left open swallows the rows after it, which no parser minds."""
    if b'"' not in content or content.count(b'"') % 2 == 0:
        return
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")
    reader, line = csv.reader(lines, delimiter=separator, strict=True), 0
    try:
        for _ in reader:
            line = reader.line_num
    except csv.Error:
        raise unreadable(f"A quotation mark in line {line + 1} is never closed.") from None


def _close_up_quotes(content: bytes, separator: str) -> bytes:
    """A quote counts only straight after the separator, but people type a space between."""
    mark = separator.encode()
    return _outside_quotes(content, re.escape(mark) + rb' +(?=")', mark)


def _outside_quotes(content: bytes, pattern: bytes, replacement: bytes) -> bytes:
    return re.sub(rb'("[^"]*")|' + pattern, lambda match: match[1] or replacement, content)
