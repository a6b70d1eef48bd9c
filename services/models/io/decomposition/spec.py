"""The spec of `io.decomposition`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.names import find_name, unknown
from schemas.specs.base import Shapes
from schemas.specs.labels import Label
from services.models.io.specs import SEPARATE, TableSpec, require_role


class DecompositionSpec(TableSpec):
    """The change between two tables, split into its causes."""

    separate_imports: bool = Field(False, description=SEPARATE)
    y: Label = "output"
    """What is decomposed: `output`, another measure, or `productivity`."""
    method: Literal["shapley", "polar"] = "shapley"
    """Average over all orders of the factors, or over the listed order and its reverse."""
    split_demand: bool = False
    """Split the effect of final demand into those of its mix and its level."""
    price_base: Literal["end", "start"] = "end"
    """The year whose prices both tables take, given the role `prices`."""

    @model_validator(mode="after")
    def _refuse_unknown_measure(self) -> Self:
        known = [*self.layout.standard_measures(), *self.layout.satellites, "productivity"]
        if find_name(self.y, known + ["imported_inputs"] * self.separate_imports) is None:
            raise ValueError(unknown("measure", self.y, known))
        if self.y == "productivity" and (self.split_demand or self.separate_imports):
            raise ValueError("'productivity' takes neither `split_demand` nor `separate_imports`")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a decomposition whose inputs are not there."""
        super().check(shapes, limits)
        self.reserve("exports", "imports", "productivity")
        if self.price_base == "start":
            require_role(shapes, "prices", "`price_base`")
        if "start_imports" in shapes or "end_imports" in shapes:
            require_role(shapes, "start_imports", "Treating both years alike")
            require_role(shapes, "end_imports", "Treating both years alike")
        if self.y == "productivity":
            self.require_layout("employment")
            self.require_trade(shapes, "start", "end")
