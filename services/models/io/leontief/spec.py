"""The spec of `io.leontief`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.names import find_name, unknown
from schemas.specs.fields import distinct
from schemas.specs.labels import Label
from services.models.io.specs import SEPARATE, TableSpec

Rate = Annotated[float, Field(ge=-1, le=1e6)]


class PriceScenario(Contract):
    """A cost push. Rates are fractions: 0.1 is a rise of 10%."""

    name: Label
    """Its key in the results."""
    inputs: dict[Label, Rate] = {}
    """The rise in the price of a row that the layout names, or of a measure."""
    prices: dict[Label, Rate] = {}
    """Sectors whose prices change by exactly this rate, whatever their costs do. It is the price
    of domestic output alone."""
    import_prices: dict[Label, Rate] = {}
    """Products whose imports become dearer by this rate. The imports must be separated."""


class LeontiefSpec(TableSpec):
    """The open input-output model."""

    separate_imports: bool = Field(True, description=SEPARATE)
    forward: Literal["ghosh", "leontief"] = "ghosh"
    """Take forward linkages from the rows of B and G, or from those of A and L."""
    spread: Literal["variation", "std_dev"] = "variation"
    """The standard deviation over the mean, or by itself. Its divisor is n - 1."""
    propagation: bool = True
    """Give propagation lengths and chains. They cost about as much as all the rest."""
    threshold: float | None = None
    """The strength above which a link is in a chain. Default: the 20th percentile of row maxima."""
    matrices: bool | None = None
    """Give the table `matrices`, a row for each pair of sectors. Default: up to 200 sectors."""
    price_scenarios: list[PriceScenario] = Field([], max_length=1_000)
    """Cost pushes to trace through prices."""

    @model_validator(mode="after")
    def _refuse_unknown_inputs(self) -> Self:
        if self.threshold is not None and not self.propagation:
            raise ValueError("`threshold` applies only with `propagation`")
        distinct([scenario.name for scenario in self.price_scenarios])
        known = [*self.layout.standard_measures(), "imported_inputs", *self.layout.named_rows()]
        for scenario in self.price_scenarios:
            for name in scenario.inputs:
                if find_name(name, known) is None:
                    raise ValueError(unknown("row of the layout or measure", name, known))
        return self
