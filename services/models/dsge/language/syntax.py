"""A model file as data."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from schemas.errors import ModelError
from services.models.dsge.language.expressions import Expression
from services.models.dsge.matlab.syntax import Block, Clause

Kind = Literal["variable", "shock", "parameter", "helper"]
DISCOUNT = "optimal_policy_discount_factor"  # The helper that holds `planner_discount`.


@dataclass(frozen=True)
class Assignment:
    """`name = expression`. A right side that is no Dynare expression is tried as MATLAB."""

    line: int
    name: str
    value: Expression | ModelError
    text: str = ""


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

    def regimes(self, tag: str) -> set[str]:
        """The constraints that its tag `bind` or `relax` names."""
        return {name.strip() for name in self.tags.get(tag, "").split(",")} - {""}

    def holds_when(self, binding: set[str]) -> bool:
        """Whether it is part of the model while these constraints bind."""
        return self.regimes("bind") <= binding and not self.regimes("relax") & binding


@dataclass(frozen=True)
class Constraint:
    """When an occasionally binding constraint starts to bind, and when it stops."""

    line: int
    bind: Expression
    relax: Expression | None


@dataclass(frozen=True)
class Guesses:
    """An `initval` or `endval` block."""

    lines: list[Definition]
    terminal: bool = False


@dataclass(frozen=True)
class History:
    """A `histval` block: each line with its period, which is 0 or earlier."""

    lines: list[tuple[int, Definition]]


@dataclass(frozen=True)
class Schedule:
    """The values of a shock or a variable in some ranges of periods."""

    line: int
    name: str
    ranges: list[range]
    values: list[Expression]


@dataclass(frozen=True)
class Conditions:
    """A `conditional_forecast_paths` block."""

    schedules: list[Schedule]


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
    schedules: list[Schedule]
    surprise: bool


@dataclass(frozen=True)
class Weights:
    """An `optim_weights` block."""

    moments: list[Moment]


@dataclass(frozen=True)
class Bounds:
    """An `osr_params_bounds` block."""

    limits: dict[str, tuple[Expression, Expression]]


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
    """A command such as `stoch_simul`. An option without a value has the empty text."""

    line: int
    name: str
    options: dict[str, str]
    variables: list[str]

    def listed(self, option: str) -> list[str]:
        """The names in an option such as `instruments=(a, b)`."""
        return [word for word in self.options.get(option, "").split() if word.isidentifier()]


Statement = (
    Assignment
    | Guesses
    | History
    | Shocks
    | Conditions
    | Weights
    | Bounds
    | Estimated
    | Command
    | Clause
    | Block
)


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
    observation_trends: dict[str, Definition] = field(default_factory=dict)
    """The slope of an observed variable's linear trend, in the parameters."""
    linear: bool = False
    locals: dict[str, Definition] = field(default_factory=dict)
    equations: list[Equation] = field(default_factory=list)
    """Without those that hold only while a constraint binds."""
    binding_equations: list[Equation] = field(default_factory=list)
    constraints: dict[str, Constraint] = field(default_factory=dict)
    expectations: dict[str, int] = field(default_factory=dict)
    """The locals that stand for `EXPECTATION(-k)(x)`, each with its k."""
    objective: Definition | None = None
    planner: Command | None = None
    """The command that leaves some equations to a planner, under commitment or discretion."""
    shifted_shocks: dict[str, None] = field(default_factory=dict)
    """Those whose steady state `initval` or `endval` sets."""
    unchecked: bool = False
    """Whether the file says `steady(nocheck)`."""
    files: Mapping[str, str] = field(default_factory=dict)
    steady_state_model: list[Definition] = field(default_factory=list)
    use_calibration: bool = False
    statements: list[Statement] = field(default_factory=list)
    """Those whose order matters."""
    last_commands: dict[str, Command] = field(default_factory=dict)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    """The line and first word of each Dynare statement that is passed over."""

    def named(self, *kinds: Kind) -> list[str]:
        """The names of these kinds, in the order of their declaration."""
        return [name for name, kind in self.kinds.items() if kind in kinds]

    @property
    def instruments(self) -> list[str]:
        """The variables that the planner sets."""
        return self.planner.listed("instruments") if self.planner else []

    @property
    def discretion(self) -> bool:
        """Whether there is a planner who cannot commit."""
        return self.planner is not None and self.planner.name == "discretionary_policy"

    @property
    def labels(self) -> dict[str, str]:
        """The long names. Variables, shocks or parameters that share one get their names added."""
        uses = Counter((self.kinds[name], words) for name, words in self.long_names.items())
        return {
            name: words if uses[self.kinds[name], words] == 1 else f"{words} ({name})"
            for name, words in self.long_names.items()
        }
