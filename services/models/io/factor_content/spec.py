"""The spec of `io.factor_content`."""

from typing import Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.names import find_name, unknown
from schemas.specs.base import Shapes
from schemas.specs.labels import LabelList
from services.models.io.specs import TableSpec, require_role


class FactorContentSpec(TableSpec):
    """The factors of production that trade embodies."""

    factors: LabelList | None = Field(None, min_length=1)
    """Rows among the layout's `value_added`, `income`, `employment` and `satellites`.
    Default: the `value_added` rows and `employment`."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        layout = self.layout
        usual = list(dict.fromkeys(filter(None, [*layout.value_added, layout.employment])))
        self.factors = self.factors or usual
        if not self.factors:
            raise ValueError("Name `factors`, or the layout's `value_added` or `employment`")
        known = [*usual, *layout.income, *layout.satellites]
        for factor in self.factors:
            if find_name(factor, known) is None:
                raise ValueError(unknown("factor among the layout's rows", factor, known))
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a table without trade, and endowments that lack a factor."""
        super().check(shapes, limits)
        self.require_trade(shapes, "main")
        if "endowments" in shapes:
            require_role(shapes, "endowments", "Vanek's prediction", ["gdp", *(self.factors or [])])
