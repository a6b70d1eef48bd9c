"""The fields of the models that take a Dynare file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, model_validator

from schemas.base import Contract
from schemas.specs.fields import Horizon, distinct
from schemas.specs.time import TimeSpec

MAX_SOURCE_CHARACTERS = 1_000_000
MAX_FILES = 200
MAX_FILE_CHARACTERS = 2_000_000

Name = Annotated[str, Field(min_length=1, max_length=200)]
Names = Annotated[list[Name], Field(min_length=1, max_length=1_000), AfterValidator(distinct)]
MacroValue = bool | float | Annotated[str, Field(max_length=10_000)]
TimeLabel = int | float | Name


class Changes(Contract):
    """Changes to a model file, which leave its text as it is."""

    parameters: dict[Name, float] = {}
    """Values that replace every assignment to a parameter, so those computed from it follow."""
    macros: dict[Name, MacroValue | list[MacroValue | list[MacroValue]]] = {}
    """Macro variables, which override the file's own `@#define` of the same name."""
    shock_std_dev: dict[Name, NonNegativeFloat] = {}
    """Standard deviations of shocks, in the model's units. Correlations stay as they were."""


class _Source(Contract):
    source: str | None = Field(None, max_length=MAX_SOURCE_CHARACTERS)
    """The text of a Dynare `.mod` file. Give this or `preset`."""
    preset: Literal["open_economy", "health"] | None = None
    """A model that comes with the service."""
    files: dict[Name, str] = Field({}, max_length=MAX_FILES)
    """By name, the text of each file that the model needs, such as `m_steadystate.m`."""


class ModelFileSpec(TimeSpec, Changes, _Source):
    """A model file, and how its solution is shown."""

    variables: Names | None = None
    """Those shown in responses, moments and decompositions. Default: the file's list, else all."""
    horizon: Horizon | None = None
    """The last horizon of responses. Default: the file's `irf`, else 40."""
    hp_lambda: float | None = Field(None, ge=0, le=1e9)
    """Moments are of Hodrick-Prescott cycles; 0 is no filter. Default: the file's `hp_filter`."""
    loglinear: bool | None = None
    """Deviations are in logs, and observed terms are logged. Default: the file's, else false."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.source is None) == (self.preset is None):
            raise ValueError("Give either `source`, the text of a .mod file, or a `preset`")
        if sum(map(len, self.files.values())) > MAX_FILE_CHARACTERS:
            raise ValueError(f"`files` may hold at most {MAX_FILE_CHARACTERS:,} characters in all")
        return self
