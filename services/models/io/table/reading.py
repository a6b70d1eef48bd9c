"""Finding the accounts in a sheet as a statistical office publishes it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, listing
from services.models.core.data.matrix import Axis, Sheet, is_total
from services.models.core.numerics.arrays import Floats
from services.models.io.inverse import leontief_inverse, require_productive
from services.models.io.table.accounts import FinalDemand, IoTable
from services.models.io.table.layout import Layout


@dataclass(frozen=True)
class ImportMatrix:
    """The imports within each cell of a total table."""

    flows: Floats
    demand: Floats

    @property
    def by_product(self) -> Floats:
        """The sums of its rows."""
        return np.asarray(self.flows.sum(axis=1) + self.demand.sum(axis=1))


class Published:
    """A sheet, with the labels of its sectors and of its final demand."""

    def __init__(self, frame: pd.DataFrame, role: str, layout: Layout) -> None:
        self.sheet, self.layout = Sheet(frame, role), layout
        self._renamed = _drop_prefixes(self.sheet, layout)
        ignored = [self._renamed.get(label, label) for label in layout.ignore]
        Axis(dict.fromkeys(map(fold, [*self.sheet.rows, *self.sheet.columns]))).places(ignored)
        self._reserved = Axis([*ignored, *layout.imports, *filter(None, [layout.output])])
        self.sectors = Axis(self._find_sectors(), "sector")
        self.columns = Axis(self._find_final_demand(), "column of final demand")

    def table(self, imported: ImportMatrix | None) -> IoTable:
        """The accounts as they stand in the sheet, unchecked."""
        layout, named = self.layout, self.layout.named_rows()
        flows = self.sheet.block(self.sectors, self.sectors)
        beneath = self.sheet.block(named, self.sectors)
        demand, imports = self._final_demand(), self._imports(imported)
        net_demand = demand.cells.sum(axis=1) - (0 if imports is None else imports)
        if layout.output:
            output = self._line(layout.output)
        elif layout.coefficients:
            require_productive(flows)
            output = leontief_inverse(flows) @ net_demand
        else:
            output = flows.sum(axis=1) + net_demand
        if layout.coefficients:
            flows, beneath = flows * output, beneath * output
        rows = dict(zip(named, beneath, strict=True))
        measures = {"output": output} | _measures(layout, rows)
        table = IoTable(layout, self.sectors, flows, demand, imports, measures, rows)
        if layout.value_added:
            return table
        residual = {"output": output, "value_added": table.residual_value_added()}
        return replace(table, measures=residual | measures)

    def import_matrix(self, frame: pd.DataFrame, role: str) -> ImportMatrix:
        """A second sheet with this one's labels, in which absent cells are 0."""
        other = Sheet(frame, role)
        other.relabel(*([self._renamed.get(x, x) for x in a] for a in (other.rows, other.columns)))
        rows = [label for label in other.rows if label in self.sectors]
        for labels, known in (
            (other.labelled_rows(), self.sheet.rows),
            (other.numeric_columns(rows), self.sheet.columns),
        ):
            if strange := [x for x in labels if x not in known and not is_total(x)]:
                raise ModelError(
                    f"`{role}` has the labels {listing(strange)}, which `{self.sheet.role}` lacks.",
                    code="unknown_label",
                )

        def under(buyers: Axis) -> Floats:
            columns = [label for label in other.columns if label in buyers]
            cells = np.zeros((len(self.sectors), len(buyers)))
            cells[np.ix_(self.sectors.places(rows), buyers.places(columns))] = other.block(
                rows, columns
            )
            return cells

        return ImportMatrix(under(self.sectors), under(self.columns))

    def _find_sectors(self) -> list[str]:
        layout, sheet = self.layout, self.sheet
        if layout.sectors:
            return [self._renamed.get(label, label) for label in layout.sectors]
        taken = Axis([*self._reserved, *layout.named_rows(), *layout.named_columns(), ""])
        found = [x for x in sheet.rows if x in sheet.columns and x not in taken and not is_total(x)]
        if not found:
            raise ModelError(
                f"No label of `{sheet.role}` is both a row and a column, so it has no sectors. Put "
                "the row labels in the first column, or give `row_prefix` or `column_prefix`.",
                code="unknown_label",
            )
        return found

    def _find_final_demand(self) -> list[str]:
        if self.layout.final_demand is not None:
            return self.layout.final_demand
        named = Axis(self.layout.named_columns())
        numeric = set(self.sheet.numeric_columns(self.sectors))
        unnamed = numeric - {x for x in numeric if x in self.sectors or x in self._reserved}
        return [x for x in self.sheet.columns if x in named or (x in unnamed and not is_total(x))]

    def _final_demand(self) -> FinalDemand:
        cells = self.sheet.block(self.sectors, self.columns)
        imported, taxes = (
            self.sheet.block(rows, self.columns).sum(axis=0)
            for rows in (self.layout.imported_inputs, self.layout.taxes)
        )
        return FinalDemand(self.columns, cells, np.zeros_like(cells), imported, taxes)

    def _imports(self, imported: ImportMatrix | None) -> Floats | None:
        if self.layout.imports:
            lines = [self._line(label) for label in self.layout.imports]
            return np.asarray(sum(-line if line.sum() < 0 else line for line in lines))
        if imported is None:
            return None
        return imported.by_product

    def _line(self, label: str) -> Floats:
        """A row by sector, or failing that a column."""
        is_row = label in self.sheet.rows and label not in self.layout.imported_inputs
        if is_row or label not in self.sheet.columns:
            return self.sheet.block([label], self.sectors).ravel()
        return self.sheet.block(self.sectors, [label]).ravel()


def _measures(layout: Layout, rows: dict[str, Floats]) -> dict[str, Floats]:
    parts = {
        "value_added": layout.value_added,
        "income": layout.income,
        "employment": [layout.employment] if layout.employment else [],
        "taxes": layout.taxes,
        "imported_inputs": layout.imported_inputs,
    } | {label: [label] for label in layout.satellites}
    return {
        name: np.sum([rows[label] for label in labels], axis=0)
        for name, labels in parts.items()
        if labels
    }


def _drop_prefixes(sheet: Sheet, layout: Layout) -> dict[str, str]:
    """Shorten the labels that then match across the sheet, and give the new label of each."""
    if not (layout.row_prefix or layout.column_prefix):
        return {}
    unmatched = [label for label in sheet.columns if label not in sheet.rows]
    by_stem = {label.removeprefix(layout.column_prefix): label for label in unmatched}
    by_stem |= {label: label for label in unmatched}
    rows, columns = {}, {}
    for label in sheet.rows:
        stems = [x for x in (label.removeprefix(layout.row_prefix), label) if x and x in by_stem]
        if stems and label not in sheet.columns:
            rows[label] = columns[by_stem[stems[0]]] = stems[0]
    sheet.relabel([rows.get(x, x) for x in sheet.rows], [columns.get(x, x) for x in sheet.columns])
    return rows | columns
