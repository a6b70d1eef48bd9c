"""The spec of `dsge.solve`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Term, distinct
from services.models.dsge.specs import Changes, ModelFileSpec, Name

BASELINE = "baseline"


class Scenario(Changes):
    """An experiment, whose changes are laid over those of the spec."""

    name: Name
    """Its key in the tables."""


class SolveSpec(ModelFileSpec):
    """A model file, whose commands are carried out."""

    scenarios: list[Scenario] | None = Field(None, min_length=1, max_length=100)
    """Experiments to solve side by side. Default: one, named `baseline`."""
    observed: dict[Name, Term] = {}
    """For comparing moments, each variable's term in `main`. The first is the reference."""
    order: Literal[1, 2, 3] | None = None
    """Of the `_higher` tables. Default: each `stoch_simul`'s own. A linear model stays at 1."""
    pruning: bool | None = None
    """Whether those tables are of the pruned system. Default: the file's, else false."""

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        distinct([scenario.name for scenario in self.scenarios or []])
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse data that would not be used, and terms without data."""
        if "main" in shapes and not self.observed:
            detail = "Say in `observed` which term of the data each variable is compared with."
            raise InputError.at("/spec/observed", detail)
        is_bounded = self.start is not None or self.end is not None
        if "main" not in shapes and (self.observed or self.time or is_bounded):
            detail = "`observed`, `time`, `start` and `end` need the data role 'main'."
            raise InputError.at("/data/main", detail, "missing_role")
