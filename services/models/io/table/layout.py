"""Which rows and columns of a published input-output table are which."""

from collections import Counter
from typing import Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.names import fold, listing
from schemas.specs.labels import Label, LabelList


class Layout(Contract):
    """The parts of a sheet, by label. Whatever is not used is skipped."""

    sectors: LabelList | None = Field(None, min_length=1)
    """Default: the labels that are both a row and a column, less totals and those named below."""
    row_prefix: str = ""
    """Dropped from a row label where that makes it equal a column label, as in `CPA_A01`."""
    column_prefix: str = ""
    """Likewise for column labels."""
    ignore: LabelList = []
    """Rows and columns to skip. Totals and subtotals are found without it."""
    final_demand: LabelList | None = None
    """Columns, exports included. Default: the numeric columns that have no other use."""
    consumption: LabelList = []
    """The columns of final demand that are household spending."""
    investment: LabelList = []
    """Those that are capital formation."""
    exports: LabelList = []
    """Those that are exports."""
    value_added: LabelList = []
    """Rows that add up to value added. Default: output less all other costs."""
    taxes: LabelList = []
    """Rows of net taxes on products, which lie outside value added."""
    imported_inputs: LabelList = []
    """Rows of imports by buyer, in a domestic table."""
    imports: LabelList = []
    """The row or column of imports by product, in a total table. Negated if its sum is negative."""
    income: LabelList = []
    """Rows of household income from production, normally some of `value_added`."""
    employment: Label | None = None
    """The row of employment."""
    satellites: LabelList = []
    """Further rows in any unit, such as emissions. Each is a measure under its own label."""
    output: Label | None = None
    """A row, or failing that a column. Default: flows + final demand - imports along the row."""
    coefficients: bool = False
    """The sectors' columns are per unit of output, in all rows but `output` and `imports`."""
    tolerance: float = Field(0.01, ge=0)
    """The largest gap in a sector's balance, as a share of its output plus `imports`."""

    @model_validator(mode="after")
    def _refuse_double_use(self) -> Self:
        sectors, kinds = self.sectors or [], [*self.consumption, *self.investment, *self.exports]
        costs = [*self.value_added, *self.taxes, *self.imported_inputs]
        demand = kinds if self.final_demand is None else self.final_demand
        others = [*self.imports, *filter(None, [self.output])]
        for labels in (
            kinds,
            costs,
            [*sectors, *self.ignore, *self.named_rows()],
            [*sectors, *self.ignore, *demand, *others],
        ):
            if twice := [label for label, n in Counter(map(fold, labels)).items() if n > 1]:
                raise ValueError(f"{listing(twice)} cannot have two uses in the layout")
        if outside := set(map(fold, kinds)) - set(map(fold, demand)):
            raise ValueError(f"{listing(sorted(outside))} must also be listed in `final_demand`")
        if taken := set(self.satellites) & set(self.standard_measures()):
            raise ValueError(f"The satellite {listing(sorted(taken))} has the name of a measure")
        return self

    def named_rows(self) -> list[str]:
        """The rows beneath the sectors that are read, each once."""
        employment = [self.employment] if self.employment else []
        costs = [*self.value_added, *self.taxes, *self.imported_inputs]
        return list(dict.fromkeys([*costs, *self.income, *employment, *self.satellites]))

    def named_columns(self) -> list[str]:
        """The columns of final demand that are named, each once."""
        kinds = [*self.consumption, *self.investment, *self.exports]
        return list(dict.fromkeys([*(self.final_demand or []), *kinds]))

    def standard_measures(self) -> list[str]:
        """The measures other than the satellites that a table of this layout can have."""
        given = {
            "income": self.income,
            "employment": self.employment,
            "taxes": self.taxes,
            "imported_inputs": self.imported_inputs or self.imports,
        }
        return ["output", "value_added", *(name for name, rows in given.items() if rows)]
