"""The accounts of an input-output table."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.ratios import ratio
from services.models.io.table.layout import Layout

DISCREPANCY = "discrepancy"
ROUNDING = 1e-12


@dataclass(frozen=True)
class FinalDemand:
    """The k columns of final demand for n products."""

    columns: Axis
    cells: Floats
    """(n, k)"""
    separated: Floats
    """(n, k): the imports that were taken out of `cells`."""
    imported_inputs: Floats
    """(k): what the sheet's own rows of imports hold under these columns."""
    taxes: Floats
    """(k)"""
    rows: dict[str, Floats]
    """(k) each: the rows that add up to those two, under their own labels."""

    @property
    def imports(self) -> Floats:
        """(k): all that each column buys abroad."""
        return np.asarray(self.imported_inputs + self.separated.sum(axis=0))

    def among(self, labels: Iterable[str]) -> Mask:
        """Which columns have one of these labels."""
        return np.isin(np.arange(len(self.columns)), self.columns.places(labels))

    def of(self, labels: Iterable[str]) -> Floats:
        """The sum of some columns, by product."""
        return np.asarray(self.cells[:, self.among(labels)].sum(axis=1))

    def plus_discrepancy(self, gaps: Floats) -> Self:
        """The same with the gaps added to the column `discrepancy`, which is made if need be."""
        if DISCREPANCY in self.columns:
            return replace(self, cells=self.cells + np.outer(gaps, self.among([DISCREPANCY])))
        return type(self)(
            Axis([*self.columns, DISCREPANCY], self.columns.kind),
            np.column_stack([self.cells, gaps]),
            np.column_stack([self.separated, np.zeros_like(gaps)]),
            np.append(self.imported_inputs, 0),
            np.append(self.taxes, 0),
            {label: np.append(row, 0) for label, row in self.rows.items()},
        )


@dataclass(frozen=True)
class IoTable:
    """Amounts by sector. Rows sell and columns buy."""

    layout: Layout
    sectors: Axis
    flows: Floats
    """Z, (n, n)."""
    demand: FinalDemand
    imports: Floats | None
    """By product, as long as they are in the flows; None in a domestic table."""
    measures: dict[str, Floats]
    """`output`, `value_added`, and whichever others the layout gives."""
    rows: dict[str, Floats]
    """The rows that the layout names, under their own labels."""
    names: dict[str, str]
    """The words that the sheet has beside its codes."""
    separated: Floats | None = None
    """(n, n): the imports that were taken out of the flows, if any were."""

    @property
    def output(self) -> Floats:
        """Gross output x."""
        return self.measures["output"]

    @property
    def product_imports(self) -> Floats:
        """The imports m that are in the flows: zeros in a domestic table."""
        return np.zeros_like(self.output) if self.imports is None else self.imports

    @property
    def exports(self) -> Floats:
        """Exports e."""
        return self.demand.of(self.layout.exports)

    @cached_property
    def empty(self) -> Mask:
        """The sectors without output."""
        return is_empty(self.output)

    @cached_property
    def net_demand(self) -> Floats:
        """Final demand for domestic output, x - Z1."""
        return np.asarray(self.output - self.flows.sum(axis=1))

    def amount(self, measure: str) -> Floats:
        """A measure by sector, or zeros if the table lacks it."""
        return self.measures.get(measure, np.zeros_like(self.output))

    def per_output(self, amounts: Floats) -> Floats:
        """Amounts over the output of the sector in whose column they stand; 0 if it is empty."""
        return ratio(amounts, np.where(self.empty, 0, self.output))

    @cached_property
    def direct(self) -> dict[str, Floats]:
        """Each measure per unit of output."""
        direct = {name: self.per_output(amounts) for name, amounts in self.measures.items()}
        return direct | {"output": np.ones_like(self.output)}

    def require_within_nation(self, regional_output: Floats) -> None:
        """Refuse a region that makes more of anything than the nation does."""
        self.sectors.refuse(
            regional_output - self.output
            > 1e-9 * np.abs(self.output) + ROUNDING * self.output.sum(),
            "The region's output of {} exceeds the nation's. Give both in the same unit.",
        )

    def row_gaps(self) -> Floats:
        """Each product's supply less its uses."""
        return np.asarray(self.net_demand + self.product_imports - self.demand.cells.sum(axis=1))

    def residual_value_added(self) -> Floats:
        """Output less intermediate inputs and the taxes on them."""
        costs: Floats = (
            self.flows.sum(axis=0) + self.amount("taxes") + self.amount("imported_inputs")
        )
        return self.output - costs

    def closed(self) -> Self:
        """The same with its row gaps as final demand, so that every model reproduces output."""
        gaps = self.row_gaps()
        supply = np.abs(self.output) + np.abs(self.product_imports)
        if (np.abs(gaps) <= ROUNDING * np.maximum(supply, supply.mean())).all():
            return self
        return replace(self, demand=self.demand.plus_discrepancy(gaps))


def is_empty(output: Floats) -> Mask:
    """Which outputs are nothing but rounding, next to their total."""
    return np.abs(output) <= ROUNDING * float(np.abs(output).sum())
