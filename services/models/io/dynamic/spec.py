"""The spec of `io.dynamic`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.limits import Limits
from schemas.specs.base import Shapes
from services.models.io.specs import SEPARATE, TableSpec, has_column, require_role


class DynamicSpec(TableSpec):
    """Capital matrices and the dynamic Leontief model."""

    separate_imports: bool = Field(False, description=SEPARATE)
    capital_kind: Literal["stock", "flow", "coefficients"] = "stock"
    """What the role `capital` holds."""
    method: Literal["incremental", "average"] = "incremental"
    """Coefficients from stocks: investment over the change in output, or stock over output."""
    allocation: Literal["quotient", "output"] = "quotient"
    """The region's capital flows: by its investment quotients, or by its shares of output."""
    rca_base: Literal["exports", "output", "value_added"] | None = None
    """What comparative advantage is revealed by. Default: `exports` if `region` has them, else
    `output`."""
    terminal_growth: float = Field(0, gt=-1, le=1e6)
    """The growth of output after the last period of `demand`."""

    @model_validator(mode="after")
    def _refuse_idle_method(self) -> Self:
        if self.method == "average" and self.capital_kind != "stock":
            raise ValueError("The method 'average' needs the `capital_kind` 'stock'")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a projection or a region whose inputs are not there."""
        super().check(shapes, limits)
        incremental = self.capital_kind == "stock" and self.method == "incremental"
        if incremental or (self.capital_kind == "stock" and "region" in shapes):
            self.require_layout("investment")
        if self.terminal_growth:
            require_role(shapes, "demand", "`terminal_growth`")
        if "demand" in shapes and (incremental or self.capital_kind == "flow"):
            require_role(shapes, "nation", "The projection", ["output_change"])
        if "region" in shapes or self.rca_base or self.allocation == "output":
            self._check_region(shapes)

    def _check_region(self, shapes: Shapes) -> None:
        reason = f"The allocation '{self.allocation}'"
        require_role(shapes, "region", reason, ["output"])
        if self.allocation == "quotient":
            require_role(shapes, "region", reason, ["output_change", "acquisition_change"])
            require_role(shapes, "nation", reason, ["acquisition_change"])
        if self.capital_kind == "coefficients" or (
            self.allocation == "quotient" and self.method == "incremental"
        ):
            require_role(shapes, "nation", reason, ["output_change"])
        if self.rca_base is None:
            self.rca_base = "exports" if has_column(shapes, "region", "exports") else "output"
        if self.rca_base == "exports":
            require_role(shapes, "region", "The `rca_base` 'exports'", ["exports"])
            self.require_layout("exports")
