"""Running a model: tables and a spec in, the parts of a result out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from schemas.base import Cell
from schemas.catalogue import TableInfo
from schemas.datasets import ColumnType
from schemas.figures import Figure
from schemas.messages import Message
from schemas.results import ResultWarning, TableHead
from schemas.specs.base import Spec
from schemas.terms import parse_term
from services.models.core.contract.context import Context, Data
from services.models.core.contract.entry import Model
from services.models.core.contract.output import Arrays, Columns, Output, Values, as_list, n_rows
from services.models.core.contract.report import Report, ResultView
from services.models.core.data.term_labels import warn_of_unknown_labels

_OPTIONAL_COLUMNS = ("lower", "upper", "colour", "size", "weight")
_PLAIN_TYPES = {int, str, bool, type(None)}
_MOST_SENTENCES = 1_000  # In a column, such as that of null hypotheses.


@dataclass(frozen=True)
class Told:
    """A result in words."""

    subject: list[Message] = field(default_factory=list)
    findings: list[Message] = field(default_factory=list)


@dataclass(frozen=True)
class ModelResult:
    """A model's output, labelled from its catalogue entry."""

    summary: dict[str, Cell]
    heads: dict[str, TableHead]
    columns: dict[str, Columns]
    figures: list[Figure]
    warnings: list[ResultWarning]
    labels: dict[str, str]
    types: dict[str, dict[str, ColumnType]]
    kept: Arrays

    def rows(self, table: str, start: int = 0, stop: int | None = None) -> list[dict[str, Cell]]:
        """A stretch of a table, in plain cells."""
        names = self.heads[table].columns
        cells = [plain_cells(self.columns[table][name][start:stop]) for name in names]
        return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def run_model(model: Model, data: Data, spec: Spec, context: Context) -> ModelResult:
    """Run the estimator and label what it found."""
    trees = map(parse_term, spec.terms_on_data())
    warn_of_unknown_labels(trees, list(data.values()), context)
    # A zero divisor or an overflow is a null in the result, not a line in the log.
    with np.errstate(all="ignore"):
        output: Output = model.load()(data, spec, context)
    cells = sum(len(table) * n_rows(table) for table in output.tables.values())
    context.require("max_result_cells", cells, "cells in the result")
    return labelled(model, output, context.warnings)


def labelled(model: Model, output: Output, warnings: list[ResultWarning]) -> ModelResult:
    """An output with the titles, keys and figures of its model's entry."""
    tables = {name: table for name, table in output.tables.items() if table}
    heads = {name: _head(model.tables[name], table) for name, table in tables.items()}
    return ModelResult(
        summary={name: _cell(value) for name, value in output.summary.items()},
        heads=heads,
        columns=tables,
        figures=list(_fitted(_in_order(model.figures, output.figures), heads)),
        warnings=warnings,
        labels=output.labels,
        types=output.types,
        kept=output.kept,
    )


def tell(report: Report | None, result: ModelResult, spec: Spec) -> Told:
    """What a model's rules say of its result."""
    if report is None:
        return Told()
    read = cache(lambda table: result.rows(table) if table in result.heads else [])
    view = ResultView(spec, result.summary, {warning.code for warning in result.warnings}, read)
    return Told(list(report.subject(view)), list(report.findings(view)))


def stored_messages(result: ModelResult, told: Told) -> dict[str, dict[str, Any]]:
    """The message behind each sentence of a result, so that it can be said in another language."""
    cells = (
        cell
        for table in result.columns.values()
        for values in table.values()
        if isinstance(values, list)
        for cell in values[:_MOST_SENTENCES]
    )
    texts = [*told.subject, *told.findings, *(w.detail for w in result.warnings), *cells]
    return {str(t): t.to_json() for t in texts if isinstance(t, Message) and t.parameters}


def _head(info: TableInfo, table: Columns) -> TableHead:
    keys = [key for key in info.keys if key in table]
    columns = keys + [name for name in table if name not in keys]
    return TableHead(title=info.title, keys=keys, columns=columns, n_rows=n_rows(table))


def _in_order(declared: Sequence[Figure], made: Sequence[Figure]) -> list[Figure]:
    """The entry's figures and then the estimator's, which replace any of the same title."""
    by_title, titles = {figure.title: figure for figure in made}, {f.title for f in declared}
    return [
        *(by_title.get(f.title, f) for f in declared),
        *(f for f in made if f.title not in titles),
    ]


def _fitted(figures: list[Figure], heads: dict[str, TableHead]) -> Iterator[Figure]:
    """The figures whose table is there, less any bands, facets and the like that it lacks."""
    for figure in figures:
        if figure.table not in heads or not heads[figure.table].n_rows:
            continue
        present = heads[figure.table].columns
        update: dict[str, Any] = {}
        for name, value in figure:
            if name in _OPTIONAL_COLUMNS and value not in present:
                update[name] = None
            elif name in ("facets", "series", "label", "y") and isinstance(value, list):
                update[name] = [column for column in value if column in present]
            elif name in ("where", "unless"):
                update[name] = {column: value[column] for column in value if column in present}
            elif name == "markers":
                update[name] = [markers for markers in value if markers.table in heads]
        if update.get("y") != []:
            yield figure.model_copy(update=update)


def plain_cells(values: Values) -> list[Cell]:
    """A column in Python's own types, with null for a number that is not finite."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf" and np.isfinite(values).all():
        return as_list(values)
    cells = as_list(values)
    kinds = set(map(type, cells))
    if kinds <= _PLAIN_TYPES or (kinds == {float} and math.isfinite(sum(cells))):
        return cells
    return [_cell(value) for value in cells]


def _cell(value: Any) -> Cell:
    plain: Cell = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(plain, float) and not math.isfinite(plain) else plain
