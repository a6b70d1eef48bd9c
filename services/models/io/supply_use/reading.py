"""Finding the products, the industries and final demand in published supply and use tables."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.data.matrix import Axis, Sheet
from services.models.core.data.totals import Known, find_totals, suggests_total
from services.models.core.numerics.arrays import Floats
from services.models.io.supply_use.spec import SupplyUseSpec


@dataclass(frozen=True)
class SupplyUse:
    """p products, n industries, k columns of final demand and r rows that the layout names."""

    products: Axis
    industries: Axis
    columns: list[str]
    rows: list[str]
    supply: Floats  # (p, n)
    use: Floats  # (p, n + k)
    beneath: Floats  # (r, n + k)
    imports: Floats  # (p,)


class Sheets:
    """The two tables under the same labels, with `supply` turned if it is a make table."""

    def __init__(self, data: Data, spec: SupplyUseSpec, context: Context) -> None:
        self._layout, self._is_make, self._context = spec.layout, spec.make, context
        self.supply, self.use = Sheet(data["supply"], "supply"), Sheet(data["use"], "use")
        self.use.relabel(self._as_rows(self.use.rows), self._as_columns(self.use.columns))
        down, across = self.supply.rows, self.supply.columns
        if spec.make:
            self.supply.relabel(self._as_columns(down), self._as_rows(across))
            self._supplied, self._suppliers = self.supply.columns, self.supply.rows
        else:
            self.supply.relabel(self._as_rows(down), self._as_columns(across))
            self._supplied, self._suppliers = self.supply.rows, self.supply.columns
        known = Axis([*self.use.rows, *self.use.columns, *self._supplied, *self._suppliers])
        self._ignored = [*self._as_rows(spec.layout.ignore), *self._as_columns(spec.layout.ignore)]
        given = Axis(spec.layout.ignore)
        stems = zip(self._as_rows(given), self._as_columns(given), strict=True)
        is_absent = np.array([row not in known and column not in known for row, column in stems])
        given.refuse(is_absent, "Neither table has {}, which `ignore` lists.", "unknown_label")

    def read(self) -> SupplyUse:
        """The accounts as they stand, unchecked."""
        layout = self._layout
        products, industries = self._products_and_industries()
        columns, rows = self._final_demand(products, industries), layout.named_rows()
        buyers = [*industries, *self._as_columns(columns)]
        self._warn_of_unpaired(industries)
        return SupplyUse(
            products=Axis(products, "product"),
            industries=Axis(industries, "industry"),
            columns=columns,
            rows=rows,
            supply=self._supply_block(products, industries),
            use=self.use.block(products, buyers),
            beneath=self.use.block(self._as_rows(rows), buyers),
            imports=self._imports(products),
        )

    def _as_rows(self, labels: Iterable[str]) -> list[str]:
        return [label.removeprefix(self._layout.row_prefix) for label in labels]

    def _as_columns(self, labels: Iterable[str]) -> list[str]:
        return [label.removeprefix(self._layout.column_prefix) for label in labels]

    def _supply_block(self, products: list[str], columns: list[str]) -> Floats:
        if self._is_make:
            return self.supply.block(columns, products).T
        return self.supply.block(products, columns)

    def _amounts(self, products: list[str], columns: list[str]) -> Floats:
        """Cells of `supply`, with 0 for text, for a search that must not fail on it."""
        down, across = (
            np.flatnonzero(self._supplied.among(products)),
            self._suppliers.places(columns),
        )
        if self._is_make:
            return self.supply.amounts(across, down).T
        return self.supply.amounts(down, across)

    def _products_and_industries(self) -> tuple[list[str], list[str]]:
        """The labels that both tables have. A total must be one in both of them."""
        layout = self._layout
        named_rows = Axis([*self._ignored, *self._as_rows(layout.named_rows()), ""])
        named = Axis(
            [*self._ignored, *self._as_columns([*layout.named_columns(), *layout.imports])]
        )
        products = [x for x in self._supplied if x in self.use.rows and x not in named_rows]
        numeric = Axis(self.use.numeric_columns(products))
        industries = [x for x in self._suppliers if x in numeric and x not in named]
        if not (products and industries):
            raise ModelError(
                "`supply` and `use` have no products, or no industries, in common. Both need "
                "products in their rows, unless `make` is set. Check the labels and `row_prefix`.",
                code="unknown_label",
            )
        used = self.use.amounts(self.use.rows.places(products), self.use.columns.places(industries))
        both = self._amounts(products, industries), used
        # Where two totals cross, the cell is often blank.
        plain = [not suggests_total(label) for label in products]
        across = find_totals(industries, np.vstack([x[plain] for x in both]), Known())
        is_industry = [label not in across.dropped for label in industries]
        down = find_totals(products, np.hstack([x[:, is_industry] for x in both]).T, Known())
        (down | across).report(self._context, "supply", matters=_is_news)
        return (
            [label for label in products if label not in down.dropped],
            [label for label in industries if label not in across.dropped],
        )

    def _final_demand(self, products: list[str], industries: list[str]) -> list[str]:
        layout, use = self._layout, self.use
        if layout.final_demand is not None:
            return layout.final_demand
        named, imports = self._as_columns(layout.named_columns()), self._as_columns(layout.imports)
        use.columns.places(named)
        numeric = use.numeric_columns(products)
        cells = use.amounts(use.rows.places(products), use.columns.places(numeric))
        is_import = Axis(numeric).among(imports)
        cells[:, is_import] *= -np.sign(cells[:, is_import].sum(axis=0))
        totals = find_totals(numeric, cells, Known(industries, named, self._ignored, imports))
        remedy = Message("If one of them is no total, list it in `final_demand`.")
        totals.report(self._context, "use", remedy, _is_news)
        other = Axis([*industries, *imports, *self._ignored, *totals.dropped])
        return [label for label in numeric if label not in other]

    def _imports(self, products: list[str]) -> Floats:
        total = np.zeros(len(products))
        for label in self._as_columns(self._layout.imports):
            if label in self._suppliers:
                column = self._supply_block(products, [label]).ravel()
            else:
                column = self.use.block(products, [label]).ravel()
            total += -column if column.sum() < 0 else column
        return total

    def _warn_of_unpaired(self, industries: list[str]) -> None:
        """A product that is spelt in two ways would otherwise vanish with all its output."""
        passed = Axis([*self.use.rows, *self._ignored])
        lone = [x for x in dict.fromkeys(self._supplied) if x not in passed and _is_news(x)]
        if lone := [label for label in lone if self._amounts([label], industries).any()]:
            detail = Message(
                "These lines of `supply` are no rows of `use`, and were left out: {labels:quoted}. "
                "If one is a product, spell it alike in both tables.",
                labels=lone,
            )
            self._context.warn("unpaired_products", detail)


def _is_news(label: str) -> bool:
    """Nobody needs to be told that a line called "total" was left out."""
    return not label.lower().startswith("total")
