"""Options and output that several commands share."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from baravard import Client, Job, Notice

PANEL = "Use the service at BARAVARD_URL"

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Write a file: .html, .docx, .xlsx, .tex, .md, .json or .csv."
    ),
]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook.")]
Options = Annotated[
    list[str] | None,
    typer.Option("--option", "-O", help="An upload option, such as transpose=true or decimal=,"),
]

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def connect() -> "Client":
    """A client of the service at BARAVARD_URL."""
    from baravard import Client

    return Client(retries=2)


def pairs(given: Iterable[str] | None, flag: str) -> dict[str, str]:
    """Arguments of the form name=value."""
    if bad := [text for text in given or [] if "=" not in text]:
        raise typer.BadParameter(f"'{bad[0]}' is not of the form name=value.", param_hint=flag)
    return dict(text.split("=", 1) for text in given or [])


def upload_options(sheet: str | None, options: list[str] | None) -> dict[str, Any]:
    """The query of an upload."""
    return pairs(options, "--option") | ({"sheet": sheet} if sheet else {})


def dataset_name(file: Path) -> str:
    """A file's name as that of a dataset."""
    return re.sub(r"[^\w.-]+", "-", file.stem).strip(".-")[:100] or "table"


def say(text: str, *, err: bool = False) -> None:
    """Print text, less any control characters with which a label could drive the terminal."""
    typer.echo(_CONTROL.sub(" ", text), err=err)


def print_json(value: Any) -> None:
    """Print replies of the service as JSON."""
    typer.echo(json.dumps(value, ensure_ascii=False, default=lambda v: v.model_dump(mode="json")))


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], numeric: Iterable[int] = ()
) -> None:
    """Print columns that line up, and that `grep` and `cut` can still read."""
    lines = [list(header), *([" ".join(str(cell).split()) for cell in row] for row in rows)]
    widths, right = [max(map(len, column)) for column in zip(*lines, strict=True)], set(numeric)
    for line in lines:
        cells = (
            c.rjust(w) if j in right else c.ljust(w)
            for j, (c, w) in enumerate(zip(line, widths, strict=True))
        )
        say("  ".join(cells).rstrip())


def print_warnings(notices: Iterable["Notice"]) -> None:
    """Print warnings on standard error, and routine ones as notes."""
    for notice in notices:
        kind = "Note" if getattr(notice, "routine", False) else "Warning"
        say(f"{kind}: {notice.detail}", err=True)


def print_jobs(jobs: Sequence["Job"], as_json: bool) -> None:
    """Print a list of jobs."""
    if as_json:
        print_json(jobs)
        return
    rows = (
        (
            j.id,
            f"{j.created_at:%Y-%m-%d %H:%M}",
            f"{j.name}: {j.model}" if j.name else j.model,
            j.status,
            j.error.detail if j.error else ", ".join(f"alert {name}" for name in j.alerts),
        )
        for j in jobs
    )
    print_table(["id", "submitted (UTC)", "model", "status", ""], rows)


def deliver(content: bytes, output: Path | None) -> None:
    """Write to the file, or else to standard output."""
    if output is None:
        say(content.decode()) if sys.stdout.isatty() else typer.echo(content, nl=False)
        return
    output.write_bytes(content)
    say(f"Wrote {output}.", err=True)
