"""Running a model: tables and a spec in, the parts of a result out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.base import Cell, Notice
from schemas.catalogue import TableInfo
from schemas.figures import Figure
from schemas.results import TableHead
from schemas.specs.base import Spec
from services.models.core.contract.context import Context, Data
from services.models.core.contract.entry import Model
from services.models.core.contract.output import Columns, Output, Values, as_list, n_rows

_OPTIONAL_COLUMNS = ("lower", "upper", "colour", "size", "weight")


@dataclass(frozen=True)
class ModelResult:
    """A model's output, labelled from its catalogue entry."""

    summary: dict[str, Cell]
    heads: dict[str, TableHead]
    columns: dict[str, Columns]
    figures: list[Figure]
    warnings: list[Notice]

    def rows(self, table: str, start: int = 0, stop: int | None = None) -> list[dict[str, Cell]]:
        """A stretch of a table, in plain cells."""
        names = self.heads[table].columns
        cells = [_cells(self.columns[table][name][start:stop]) for name in names]
        return [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True)]


def run_model(model: Model, data: Data, spec: Spec, context: Context) -> ModelResult:
    """Run the estimator and label what it found."""
    # A zero divisor or an overflow is a null in the result, not a line in the log.
    with np.errstate(all="ignore"):
        output: Output = model.load()(data, spec, context)
    tables = {name: table for name, table in output.tables.items() if table}
    cells = sum(len(table) * n_rows(table) for table in tables.values())
    context.require("max_result_cells", cells, "cells in the result")
    heads = {name: _head(model.tables[name], table) for name, table in tables.items()}
    return ModelResult(
        summary={name: _cell(value) for name, value in output.summary.items()},
        heads=heads,
        columns=tables,
        figures=list(_fitted([*model.figures, *output.figures], heads)),
        warnings=context.warnings,
    )


def _head(info: TableInfo, table: Columns) -> TableHead:
    keys = [key for key in info.keys if key in table]
    columns = keys + [name for name in table if name not in keys]
    return TableHead(title=info.title, keys=keys, columns=columns, n_rows=n_rows(table))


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


def _cells(values: Values) -> list[Cell]:
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf" and np.isfinite(values).all():
        return as_list(values)
    return [_cell(value) for value in as_list(values)]


def _cell(value: Any) -> Cell:
    plain: Cell = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(plain, float) and not math.isfinite(plain) else plain
