"""The formats that are not text: Parquet, and those that `native` opens."""

import json
import subprocess
import sys
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from schemas.errors import TooLargeError
from services.ingest import native
from services.ingest.reading import RawTable, Reading, unreadable

_SIGNATURES = {
    b"PAR1": "parquet",
    b"\xd0\xcf\x11\xe0": "xls",
    b"<stata_dta>": "stata",
    b"$FL2": "spss",
    b"$FL3": "spss",
} | {bytes([release, order, 1]): "stata" for release in range(104, 116) for order in (1, 2)}
_NATIVE_SECONDS = 300
_NATIVE_BYTES_FLOOR = 2**30


def binary_format(content: bytes) -> str | None:
    """The format that a file's first bytes announce."""
    return next((kind for start, kind in _SIGNATURES.items() if content.startswith(start)), None)


def read_parquet(content: bytes, reading: Reading) -> RawTable:
    """The columns of a Parquet file, whose size is checked before it is unpacked."""

    def require(size: int) -> None:
        reading.limits.require("max_unpacked_bytes", size, "bytes once unpacked", TooLargeError)

    try:
        about = pq.read_metadata(pa.BufferReader(content))
        reading.require_size(about.num_rows, about.num_columns)
        require(sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups)))
        # Text is read as a dictionary, since one long cell may stand for millions.
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=range(about.num_columns))
        table = file.read()
        table.validate(full=True)
        require(sum(_text_bytes(chunk) for column in table.columns for chunk in column.chunks))
        names = table.column_names
    except (pa.ArrowException, OSError, ValueError) as error:
        raise unreadable(f"The Parquet file is damaged or cut short: {error}") from None
    kept = [
        position for position, name in enumerate(names) if not name.startswith("__index_level_")
    ]
    return RawTable([names[j] for j in kept], [table.column(j) for j in kept])


def read_natively(content: bytes, kind: str, reading: Reading) -> dict[str, Any]:
    """What `native` makes of a file."""
    most_bytes = max(4 * reading.limits.max_unpacked_bytes, _NATIVE_BYTES_FLOOR)
    arguments = [kind, str(most_bytes), reading.options.encoding or ""]
    command = [sys.executable, "-P", native.__file__, *arguments]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_NATIVE_SECONDS)
    except subprocess.TimeoutExpired:
        raise unreadable(f"The {kind} file takes too long to open. Save it as CSV.") from None
    if done.returncode == 0:
        found: dict[str, Any] = json.loads(done.stdout)
        return found
    log = done.stderr.decode(errors="replace").strip()
    if "memory" in log.lower() or "Cell limit" in log:
        raise TooLargeError(
            f"The {kind} file needs more memory than the limit max_unpacked_bytes allows. Delete "
            "any stray cells far from the table, or save it as CSV."
        )
    cause = log.rpartition("\n")[2].rpartition("Error: ")[2][:200]
    remedy = (
        "If its text is in an old code page, set `encoding`"
        if kind in ("stata", "spss")
        else "Save it again"
    )
    raise unreadable(f"The {kind} file is damaged, cut short or locked ({cause}). {remedy}.")


def _text_bytes(chunk: pa.Array) -> int:
    if not pa.types.is_dictionary(chunk.type) or pa.types.is_primitive(chunk.type.value_type):
        return 0
    return int(pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0)
