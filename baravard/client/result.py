"""A result on the caller's side."""

import json
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Protocol

from baravard.client.errors import ClientError
from baravard.wire.base import Cell
from baravard.wire.jobs import PIPELINE
from baravard.wire.names import listing, unknown
from baravard.wire.results import Provenance, ResultWarning

if TYPE_CHECKING:
    import pandas as pd

Format = Literal["json", "html", "xlsx", "docx", "latex", "markdown"]
Language = Literal["en", "fa"]
Picture = Literal["svg", "png"]
Words = Mapping[str, Any]
"""A request's `display`: a title, notes, labels and units."""

_SUFFIXES: dict[str, Format] = {".json": "json", ".html": "html", ".htm": "html", ".xlsx": "xlsx"}
_SUFFIXES |= {".tex": "latex", ".md": "markdown", ".docx": "docx"}


def format_of(file: str | os.PathLike[str]) -> Format:
    """The format that a file's name asks for."""
    if found := _SUFFIXES.get(Path(file).suffix.lower()):
        return found
    raise ClientError(f"Cannot tell the format of {file}. End it in one of {listing(_SUFFIXES)}.")


def is_csv(file: str | os.PathLike[str]) -> bool:
    """Whether a file's name asks for one table, and not the whole result."""
    return Path(file).suffix.lower() == ".csv"


class Exporter(Protocol):
    """What holds a result and writes it in other forms: a service, or this process."""

    def export(
        self, result_id: str, kind: Format, lang: Language | None, display: Words | None
    ) -> bytes:
        """A report, a workbook or JSON."""

    def csv(self, result_id: str, table: str) -> bytes:
        """One table."""

    def figure(
        self,
        result_id: str,
        number: int,
        kind: Picture,
        lang: Language | None,
        display: Words | None,
    ) -> bytes:
        """One figure."""


class Result:
    """What a job found. In a notebook it shows as its report."""

    def __init__(self, exporter: Exporter, envelope: dict[str, Any]) -> None:
        self._exporter = exporter
        self.envelope = envelope
        self.id: str = envelope["id"]
        self.model: str = envelope["model"]
        self.spec: dict[str, Any] = envelope["spec"]
        self.subject: list[str] = envelope.get("subject", [])
        self.findings: list[str] = envelope.get("findings", [])
        self.summary: dict[str, Cell] = envelope["summary"]
        self.warnings = [ResultWarning.model_validate(one) for one in envelope["warnings"]]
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
        if self.model != PIPELINE:
            raise ClientError(f"The result is of {self.model}, which has no steps.")
        steps = {}
        for row in self.envelope["tables"]["steps"]["rows"]:
            content = self._exporter.export(row["result"], "json", None, None)
            steps[row["step"]] = Result(self._exporter, json.loads(content))
        return steps

    def source(self, table: str | None = None, *, where: str | None = None) -> dict[str, str]:
        """One of its tables as the data of another job; without `table`, the whole fit."""
        source = {"result": self.id, "table": table, "where": where}
        return {name: value for name, value in source.items() if value is not None}

    def data_table(self) -> str:
        """The name of the table that `data.prepare` made, alone or as a pipeline's step."""
        tables = self.envelope["tables"]
        found = [name for name in tables if name.rpartition(".")[2] == "data"]
        if len(found) != 1:
            detail = f"Name one of the result's tables: {listing(tables, 40)}."
            raise ClientError(detail, code="unknown_table")
        return str(found[0])

    def export(
        self, format: Format, *, lang: Language | None = None, display: Words | None = None
    ) -> bytes:
        """The result as a report, a workbook or JSON. `display` goes over the request's own."""
        return self._exporter.export(self.id, format, lang, display)

    def csv(self, table: str) -> bytes:
        """A table as CSV."""
        return self._exporter.csv(self.id, table)

    def figure(
        self,
        number: int = 1,
        format: Picture = "png",
        *,
        lang: Language | None = None,
        display: Words | None = None,
    ) -> bytes:
        """A figure, counted from 1."""
        return self._exporter.figure(self.id, number, format, lang, display)

    def save(
        self,
        file: str | os.PathLike[str],
        *,
        table: str | None = None,
        lang: Language | None = None,
        display: Words | None = None,
    ) -> None:
        """Write the result in the format that the file's name asks for.

        A `.csv` takes one `table`; by default the prepared data.
        """
        if is_csv(file):
            if lang or display:
                raise ClientError("A .csv keeps its machine names. Leave out `lang` and `display`.")
            content = self.csv(table or self.data_table())
        elif table:
            raise ClientError("One `table` is saved as CSV. End the file's name in '.csv'.")
        else:
            content = self.export(format_of(file), lang=lang, display=display)
        Path(file).write_bytes(content)
