"""A model file as data."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from schemas.errors import ModelError
from services.models.dsge.language.expressions import Expression

Kind = Literal["variable", "shock", "parameter", "helper"]


@dataclass(frozen=True)
class Assignment:
    """`name = expression`. A right side that could not be read fails only if it is needed."""

    line: int
    name: str
    value: Expression | ModelError


@dataclass(frozen=True)
class Definition:
    """A `#` local of the model, or a line of `initval` or `steady_state_model`."""

    line: int
    name: str
    value: Expression


@dataclass(frozen=True)
class Scale:
    """The growth factor of a trend, or the deflator of a variable. In logs it is added."""

    line: int
    value: Expression
    in_logs: bool


@dataclass(frozen=True)
class Equation:
    """An equation of the model."""

    line: int
    left: Expression
    right: Expression
    tags: dict[str, str]

    @property
    def label(self) -> str:
        """How a message names it."""
        name = self.tags.get("name")
        return f"'{name[:80]}' (line {self.line})" if name else f"line {self.line}"


@dataclass(frozen=True)
class Guesses:
    """An `initval` block."""

    lines: list[Definition]


@dataclass(frozen=True)
class Moment:
    """A line of `shocks`, on one name or two."""

    line: int
    kind: Literal["stderr", "variance", "covariance", "corr"]
    names: tuple[str, ...]
    value: Expression


@dataclass(frozen=True)
class Shocks:
    """A `shocks` block."""

    overwrite: bool
    moments: list[Moment]


@dataclass(frozen=True)
class Estimated:
    """A line of `estimated_params`, or of its `_init` or `_bounds` block."""

    line: int
    kind: Literal["parameter", "stderr", "corr"]
    names: tuple[str, ...]
    shape: str | None
    fields: dict[str, Expression]
    """Those given among start, lower, upper, mean, sd, p3, p4 and scale."""
    amends: bool

    @property
    def term(self) -> str:
        """How results name it."""
        return ("" if self.kind == "parameter" else f"{self.kind} ") + ", ".join(self.names)


@dataclass(frozen=True)
class Command:
    """`stoch_simul` or `estimation`, with the options of earlier ones too, as in Dynare.

    An option without a value has the empty text.
    """

    line: int
    name: str
    options: dict[str, str]
    variables: list[str]


Statement = Assignment | Guesses | Shocks | Estimated | Command


@dataclass
class ModelFile:
    """All that a file says."""

    kinds: dict[str, Kind] = field(default_factory=dict)
    long_names: dict[str, str] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)
    trends: dict[str, Scale] = field(default_factory=dict)
    """Their growth factors. Their levels are helpers."""
    deflators: dict[str, Scale] = field(default_factory=dict)
    observed: list[str] = field(default_factory=list)
    linear: bool = False
    locals: dict[str, Definition] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    steady_state_model: list[Definition] = field(default_factory=list)
    use_calibration: bool = False
    statements: list[Statement] = field(default_factory=list)
    """Those whose order matters."""
    last_commands: dict[str, Command] = field(default_factory=dict)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """The line and first word of each statement that was passed over."""

    def named(self, *kinds: Kind) -> list[str]:
        """The names of these kinds, in the order of their declaration."""
        return [name for name, kind in self.kinds.items() if kind in kinds]

    @property
    def labels(self) -> dict[str, str]:
        """The long names. Variables, shocks or parameters that share one get their names added."""
        uses = Counter((self.kinds[name], words) for name, words in self.long_names.items())
        return {
            name: words if uses[self.kinds[name], words] == 1 else f"{words} ({name})"
            for name, words in self.long_names.items()
        }
