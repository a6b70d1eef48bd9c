"""Finding the accounts in a sheet as a statistical office publishes it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, listing
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis, Sheet
from services.models.core.data.totals import suggests_total
from services.models.core.numerics.arrays import Floats
from services.models.io.inverse import leontief_inverse, require_productive
from services.models.io.table.accounts import FinalDemand, IoTable
from services.models.io.table.layout import Layout
from services.models.io.table.totals import is_row, table_totals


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

    def __init__(self, frame: pd.DataFrame, role: str, layout: Layout, context: Context) -> None:
        self.sheet, self.layout = Sheet(frame, role), layout
        self._renamed = _drop_prefixes(self.sheet, layout)
        ignored = [self._renamed.get(label, label) for label in layout.ignore]
        Axis(dict.fromkeys(map(fold, [*self.sheet.rows, *self.sheet.columns]))).places(ignored)
        self._reserved = Axis([*ignored, *layout.imports, *filter(None, [layout.output])])
        paired = self._paired_labels()
        self._totals = table_totals(self.sheet, layout, paired, ignored, context)
        self.sectors = Axis((x for x in paired if x not in self._totals), "sector")
        if not len(self.sectors):
            raise self._no_sectors()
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
        names = self.sheet.names(self.sectors)
        table = IoTable(layout, self.sectors, flows, demand, imports, measures, rows, names)
        if layout.value_added:
            return table
        residual = {"output": output, "value_added": table.residual_value_added()}
        return replace(table, measures=residual | measures)

    def costs(self, table: IoTable) -> Floats:
        """(row, sector): the rows beneath the sectors that may hold costs or their totals."""
        layout, rows = self.layout, self.sheet.rows
        in_other_units = [*filter(None, [layout.employment]), *layout.satellites]
        chosen = np.flatnonzero(~rows.among([*self.sectors, *in_other_units, *layout.imports]))
        cells = self.sheet.amounts(chosen, self.sheet.columns.places(self.sectors))
        return cells * table.output if layout.coefficients else cells

    def import_matrix(self, frame: pd.DataFrame, role: str) -> ImportMatrix:
        """A second sheet with this one's labels, in which absent cells are 0."""
        other = Sheet(frame, role)
        other.relabel(*([self._renamed.get(x, x) for x in a] for a in (other.rows, other.columns)))
        rows = [label for label in other.rows if label in self.sectors]
        for labels, known in (
            (other.labelled_rows(), self.sheet.rows),
            (other.numeric_columns(rows), self.sheet.columns),
        ):
            if strange := [x for x in labels if x not in known and not suggests_total(x)]:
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

    def _paired_labels(self) -> list[str]:
        """The labels that may be sectors."""
        layout, sheet = self.layout, self.sheet
        if layout.sectors:
            listed = [self._renamed.get(label, label) for label in layout.sectors]
            sheet.rows.places(listed)
            return listed
        taken = Axis([*self._reserved, *layout.named_rows(), *layout.named_columns(), ""])
        paired = list(dict.fromkeys(x for x in sheet.rows if x in sheet.columns and x not in taken))
        return [label for label in paired if not sheet.is_heading(label)]

    def _no_sectors(self) -> ModelError:
        return ModelError(
            f"No label of `{self.sheet.role}` is both a row and a column, so it has no sectors. "
            "Put the row labels in the first column, or give `row_prefix` or `column_prefix`. A "
            "use table, of commodities by industries, must first be made symmetric.",
            code="unknown_label",
        )

    def _find_final_demand(self) -> list[str]:
        if self.layout.final_demand is not None:
            return self.layout.final_demand
        named = Axis(self.layout.named_columns())
        numeric = set(self.sheet.numeric_columns(self.sectors))
        unnamed = numeric - {x for x in numeric if x in self.sectors or x in self._reserved}
        return [
            x for x in self.sheet.columns if x in named or (x in unnamed and x not in self._totals)
        ]

    def _final_demand(self) -> FinalDemand:
        cells = self.sheet.block(self.sectors, self.columns)
        layout = self.layout
        rows = {
            label: self.sheet.block([label], self.columns).ravel()
            for label in [*layout.imported_inputs, *layout.taxes]
        }
        imported, taxes = (
            sum((rows[label] for label in labels), np.zeros(len(self.columns)))
            for labels in (layout.imported_inputs, layout.taxes)
        )
        return FinalDemand(self.columns, cells, np.zeros_like(cells), imported, taxes, rows)

    def _imports(self, imported: ImportMatrix | None) -> Floats | None:
        if self.layout.imports:
            lines = [self._line(label) for label in self.layout.imports]
            return np.asarray(sum(-line if line.sum() < 0 else line for line in lines))
        if imported is None:
            return None
        return imported.by_product

    def _line(self, label: str) -> Floats:
        """A row by sector, or failing that a column."""
        if is_row(self.sheet, self.layout, label):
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
