"""Workbooks and the files of statistical programs: starting `native`, and taking its answer."""

import io
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import asdict
from pathlib import Path
from typing import Any

from schemas.errors import TooLargeError
from schemas.limits import MB
from schemas.names import listing
from services.ingest import native
from services.ingest.cells import Grid
from services.ingest.decoding import note_assumed_encoding
from services.ingest.json_tables import column_of
from services.ingest.native.found import Table, Task
from services.ingest.reading import RawTable, Reading, ambiguous, unreadable
from services.ingest.sheets import Sheet, choose_sheet, named_sheet

WORKBOOKS = ("xlsx", "xlsb", "xls", "ods")

_SECONDS = 300
_LEAST_MEMORY = 1024 * MB
# A sheet is held as a full rectangle, so one far cell asks for hundreds of megabytes at a stroke.
# With memory in proportion to what the file holds, that request fails before anything is filled.
_LEAST_WORKBOOK_MEMORY, _MEMORY_A_WORKBOOK_BYTE = 192 * MB, 200


def read_natively(content: bytes, kind: str, reading: Reading) -> Grid | RawTable:
    """The sheet or the table that the options choose, in a file of a kind that `native` opens."""
    answer = _ask(content, _task(content, kind, reading))
    if "refusal" in answer:
        raise unreadable(answer["refusal"])
    if "sheets" in answer:
        return choose_sheet({name: Sheet(**s) for name, s in answer["sheets"].items()}, reading)
    table = Table(**answer["tables"][_chosen(list(answer["tables"]), reading)])
    lengths = {len(column) for column in table.columns}
    if len(lengths) > 1:
        raise unreadable(f"The {kind} file is damaged: its columns differ in length.")
    reading.require_size(max(lengths, default=0), len(table.columns))
    reading.notes.append(table.description)
    if table.assumed_encoding:
        note_assumed_encoding(table.assumed_encoding, reading)
    if table.left_out:
        detail = f"{listing(table.left_out)} cannot be columns of a table, and were left out."
        reading.warn("columns_dropped", detail)
    reading.labels |= table.labels
    return RawTable(table.names, list(map(column_of, table.names, table.columns)))


def _chosen(names: list[str], reading: Reading) -> str:
    """Stata, SPSS and gretl files have one table, with no name."""
    if names == [""]:
        return ""
    if not reading.options.sheet and len(names) > 1:
        raise ambiguous(f"The file holds the tables {listing(names, 30)}. Choose one with `sheet`.")
    reading.report.sheet = named_sheet(names, reading.options.sheet or "1")
    return reading.report.sheet


def _task(content: bytes, kind: str, reading: Reading) -> Task:
    limits, options = reading.limits, reading.options
    memory = max(4 * limits.max_unpacked_bytes, _LEAST_MEMORY)
    if kind in WORKBOOKS:
        size = len(content)
        if kind != "xls":
            size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
        memory = min(memory, _LEAST_WORKBOOK_MEMORY + _MEMORY_A_WORKBOOK_BYTE * size)
    return Task(
        kind=kind,
        encoding=options.encoding,
        sheet=(options.sheet or "")[:200] or None,
        most_memory=memory,
        most_bytes=limits.max_unpacked_bytes,
        most_rows=limits.max_rows,
        most_cells=limits.max_cells,
    )


def _ask(content: bytes, task: Task) -> dict[str, Any]:
    command = [sys.executable, "-P", "-m", native.__name__, json.dumps(asdict(task))]
    paths = [str(Path(native.__file__).parents[3]), os.environ.get("PYTHONPATH")]
    # Each thread of NumPy's BLAS would set aside memory that counts against the limit.
    settings = {"PYTHONPATH": os.pathsep.join(filter(None, paths)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=content, capture_output=True, timeout=_SECONDS, env=os.environ | settings
        )
    except subprocess.TimeoutExpired:
        raise unreadable(f"The {task.kind} file takes too long to open. Save it as CSV.") from None
    if done.returncode != 0:
        raise _failure(task.kind, done.stderr.decode(errors="replace").strip())
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer


def _failure(kind: str, log: str) -> Exception:
    # Python's own traceback quotes source lines, which may mention memory too.
    causes = [line for line in log.splitlines() if not line.startswith(" ")]
    if any("memory" in line.lower() or "Cell limit" in line for line in causes):
        if kind in WORKBOOKS:
            return TooLargeError(
                f"The {kind} file needs more memory than its size and the limit max_unpacked_bytes "
                "allow. Delete any stray cells far from the table (Ctrl+End goes to the last), or "
                "save it as CSV."
            )
        return TooLargeError(
            f"The {kind} file unpacks to more than the limits max_unpacked_bytes, max_rows and "
            "max_cells allow. Save only the table that you need."
        )
    cause = log.rpartition("\n")[2].rpartition("Error: ")[2][:200]
    remedy = (
        "If its text is in an old code page, set `encoding`"
        if kind in ("stata", "spss", "r")
        else "Save it again"
    )
    return unreadable(f"The {kind} file is damaged, cut short or locked ({cause}). {remedy}.")
