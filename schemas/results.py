"""The one envelope in which every model answers."""

from typing import Any, ClassVar

from pydantic import Field

from baravard.wire.results import DataOrigin as DataOrigin
from baravard.wire.results import Provenance as Provenance
from baravard.wire.results import ResultWarning as ResultWarning
from schemas.base import Cell, Notice, Reply
from schemas.display import Display
from schemas.figures import Figure
from schemas.repeats import Repeat


class TableHead(Reply):
    """What a table is, without its rows."""

    title: str
    keys: list[str]
    """The columns that together identify a row."""
    columns: list[str]
    n_rows: int


class Table(TableHead):
    """A tidy table. A number that is not finite is null."""

    rows: list[dict[str, Cell]]


class _Envelope(Reply):
    id: str
    model: str
    spec: dict[str, Any]
    """As run, with the defaults filled in. Of a `repeat`, the fields on which all runs agree."""
    repeat: Repeat | None = Field(None, exclude_if=lambda repeat: repeat is None)
    subject: list[str] = []
    """What was estimated, in words."""
    findings: list[str] = []
    """What was found, in a few sentences. Their wording may change; read numbers from the rest."""
    summary: dict[str, Cell]
    figures: list[Figure]
    warnings: list[ResultWarning]
    display: Display = Display()
    """The request's own, with the labels that the data hold added."""
    provenance: Provenance


class Storage(Reply):
    """Where a table's rows are: in a typed table under its hash, or in a step's result."""

    sha256: str | None = None
    result: str | None = None
    table: str | None = None


class ResultHead(_Envelope):
    """A result without the rows of its tables. The fields of `UNSENT` stay in the service."""

    UNSENT: ClassVar = {"messages", "storage", "n_kept_pieces"}

    tables: dict[str, TableHead]
    messages: dict[str, dict[str, Any]] = {}
    """The stored `Message` behind each of its sentences, by the English text."""
    storage: dict[str, Storage] = {}
    """For the tables whose rows are not stored as JSON under this result."""
    n_kept_pieces: int = 0


class Result(_Envelope):
    """What a job found."""

    tables: dict[str, Table]


class ComparisonRow(Reply):
    """A coefficient in each of several results; null where one lacks it."""

    term: str
    estimate: list[Cell]
    std_error: list[Cell]
    p_value: list[Cell]


class Comparison(Reply):
    """Results side by side. Every list has an entry for each result, in the order asked for."""

    results: list[str]
    labels: list[str]
    coefficients: list[ComparisonRow]
    statistics: dict[str, list[Cell]]
    warnings: list[list[Notice]]
