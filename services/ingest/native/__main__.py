"""The process that opens one file. It takes the file on standard input, and answers JSON."""

import contextlib
import json
import sys
from typing import Any

from services.ingest.native.found import Table, Task, UnsuitableFileError


def main(task: Task) -> None:
    """Read standard input as the task says."""
    _limit_memory(task.most_memory)
    try:
        answer = _open(sys.stdin.buffer.read(), task)
    except UnsuitableFileError as error:
        answer = {"refusal": str(error)}
    sys.stdout.write(json.dumps(answer, default=_plain))


def _limit_memory(most_bytes: int) -> None:
    # Windows has no such limits, and a lower one may be in force already.
    with contextlib.suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


def _open(content: bytes, task: Task) -> dict[str, Any]:
    """Only the library that this kind of file needs is imported."""
    if task.kind in ("stata", "spss"):
        from services.ingest.native.stata_spss import read_stata_or_spss as read
    elif task.kind == "r":
        from services.ingest.native.r import read_r as read
    elif task.kind == "gretl":
        from services.ingest.native.gretl import read_gretl as read
    elif task.kind == "matlab":
        from services.ingest.native.matlab import read_matlab as read
    else:
        from services.ingest.native.workbooks import read_workbook

        return {"sheets": read_workbook(content, task)}
    return {"tables": read(content, task)}


def _plain(value: object) -> object:
    return vars(value) if isinstance(value, Table) else str(value)


if __name__ == "__main__":
    main(Task(**json.loads(sys.argv[1])))
