"""A result on the caller's side."""

import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from baravard.client.connection import Connection, path
from baravard.client.errors import ClientError
from schemas.base import Cell, Notice
from schemas.comparisons import TableOptions
from schemas.names import listing, unknown
from schemas.results import Provenance

if TYPE_CHECKING:
    import pandas as pd

Format = Literal["json", "html", "xlsx", "docx", "latex", "markdown"]
Language = Literal["en", "fa"]
Display = Mapping[str, Any]

_SUFFIXES: dict[str, Format] = {".json": "json", ".html": "html", ".htm": "html", ".xlsx": "xlsx"}
_SUFFIXES |= {".tex": "latex", ".md": "markdown", ".docx": "docx"}


def format_of(file: str | os.PathLike[str]) -> Format:
    """The format that a file's name asks for."""
    if found := _SUFFIXES.get(Path(file).suffix.lower()):
        return found
    raise ClientError(f"Cannot tell the format of {file}. End it in one of {listing(_SUFFIXES)}.")


def wording(lang: Language | None, display: Display | None) -> dict[str, str | None]:
    """The part of a query that gives an export its language and labels."""
    return {"lang": lang, "display": json.dumps(display, ensure_ascii=False) if display else None}


def table_query(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a comparison as a query. `rename` may be a mapping, `stars` a list."""
    query = dict(options) | wording(options.get("lang"), options.get("display"))
    if strangers := query.keys() - {*TableOptions.model_fields, "lang", "display"}:
        raise ClientError(unknown("option", min(strangers), TableOptions.model_fields))
    if isinstance(names := query.get("rename"), Mapping):
        query["rename"] = [f"{term}={name}" for term, name in names.items()]
    if isinstance(levels := query.get("stars"), list | tuple):
        query["stars"] = ",".join(map(str, levels)) or "none"
    return query


class Result:
    """What a job found. In a notebook it shows as its report."""

    def __init__(self, connection: Connection, envelope: dict[str, Any]) -> None:
        self._connection = connection
        self.envelope = envelope
        self.id: str = envelope["id"]
        self.model: str = envelope["model"]
        self.spec: dict[str, Any] = envelope["spec"]
        self.subject: list[str] = envelope.get("subject", [])
        self.findings: list[str] = envelope.get("findings", [])
        self.summary: dict[str, Cell] = envelope["summary"]
        self.warnings = [Notice.model_validate(notice) for notice in envelope["warnings"]]
        self.provenance = Provenance.model_validate(envelope["provenance"])

    def __repr__(self) -> str:
        return f"<Result {self.id} of {self.model}: {', '.join(self.envelope['tables'])}>"

    def _repr_html_(self) -> str:
        page = self.export("html").decode()
        return page[page.index("<article") : page.rindex("</body>")]

    @cached_property
    def tables(self) -> dict[str, "pd.DataFrame"]:
        """Every table, by name."""
        return {name: self.table(name) for name in self.envelope["tables"]}

    def table(self, name: str) -> "pd.DataFrame":
        """A table, with its keys as its first columns."""
        import pandas as pd

        if name not in (tables := self.envelope["tables"]):
            raise ClientError(unknown("table", name, tables), code="unknown_table")
        return pd.DataFrame(tables[name]["rows"], columns=tables[name]["columns"])

    def steps(self) -> dict[str, "Result"]:
        """For a pipeline, the result of each step."""
        if self.model != "pipeline":
            raise ClientError(f"The result is of {self.model}, which has no steps.")
        ids = {row["step"]: row["result"] for row in self.envelope["tables"]["steps"]["rows"]}
        replies = {
            name: self._connection.send("GET", path("results", one)) for name, one in ids.items()
        }
        return {name: Result(self._connection, reply.json()) for name, reply in replies.items()}

    def source(self, table: str) -> dict[str, str]:
        """One of its tables as the data of another job."""
        return {"result": self.id, "table": table}

    def export(
        self, format: Format, *, lang: Language | None = None, display: Display | None = None
    ) -> bytes:
        """The result as a report, a workbook or JSON. `display` goes over the request's own."""
        query = {"format": format} | wording(lang, display)
        return self._connection.send("GET", path("results", self.id), query=query).content

    def csv(self, table: str) -> bytes:
        """A table as CSV."""
        return self._connection.send(
            "GET", path("results", self.id, "tables", f"{table}.csv")
        ).content

    def figure(
        self,
        number: int = 1,
        format: Literal["svg", "png"] = "png",
        *,
        lang: Language | None = None,
        display: Display | None = None,
    ) -> bytes:
        """A figure, counted from 1."""
        target = path("results", self.id, "figures", f"{number}.{format}")
        return self._connection.send("GET", target, query=wording(lang, display)).content

    def save(
        self,
        file: str | os.PathLike[str],
        *,
        lang: Language | None = None,
        display: Display | None = None,
    ) -> None:
        """Write the result in the format that the file's name asks for."""
        Path(file).write_bytes(self.export(format_of(file), lang=lang, display=display))
