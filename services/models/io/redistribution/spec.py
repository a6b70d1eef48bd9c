"""The spec of `io.redistribution`."""

from typing import Annotated

from pydantic import Field

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import within
from services.models.io.specs import SEPARATE, TableSpec, has_column


class RedistributionSpec(TableSpec):
    """Transfers of income between groups of households."""

    separate_imports: bool = Field(True, description=SEPARATE)
    steps: Annotated[int, Field(ge=1), within("max_horizon", "steps")] = 1
    """How many times each transfer is made. Every step is reported."""

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse groups whose incomes are not given in exactly one way."""
        super().check(shapes, limits)
        self.require_layout("income", "consumption")
        self.reserve("other_value_added", "saving", "imports", "taxes")
        given = [has_column(shapes, "groups", name) for name in ("income_share", "propensity")]
        if sum(given) != 1:
            detail = "The role 'groups' needs one of the columns 'income_share' and 'propensity'."
            raise InputError.at("/data/groups", detail, "unknown_column")
