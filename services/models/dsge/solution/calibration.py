"""Carrying out a file's statements in order, to find the numbers in force at each command."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted, unknown
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import limits, syntax
from services.models.dsge.language.expressions import Expression, names_in
from services.models.dsge.solution.algebra import evaluate
from services.models.dsge.specs import Changes

_ROUNDING = 1e-10


@dataclass
class Calibration:
    """The numbers in force at one point of a file."""

    values: dict[str, float]
    """Of parameters and helpers, and the guesses for variables."""
    variances: dict[str, float] = field(default_factory=dict)
    covariances: dict[frozenset[str], float] = field(default_factory=dict)
    correlations: dict[frozenset[str], float] = field(default_factory=dict)
    """As stated. They count where a variance of 0 leaves a covariance nothing to say."""
    std_dev_changes: dict[str, float] = field(default_factory=dict)
    sources: dict[str, set[str]] = field(default_factory=dict)
    """For each parameter or shock, the names from which its value or variance was computed."""
    estimated: list[tuple[syntax.Estimated, dict[str, float]]] = field(default_factory=list)
    command: syntax.Command | None = None
    """The one that stands at that point."""

    def vector(self, names: Sequence[str], missing: float) -> Floats:
        """The values of some names."""
        return np.array([self.values.get(name, missing) for name in names], float)

    def std_devs(self, names: Sequence[str]) -> Floats:
        """The standard deviations of some shocks or errors of measurement."""
        changed, variances = self.std_dev_changes, self.variances
        return np.array([changed.get(n, math.sqrt(variances.get(n, 0))) for n in names], float)

    def correlation(self, names: Sequence[str]) -> Floats:
        """Their correlation matrix."""
        matrix, places = np.eye(len(names)), {name: i for i, name in enumerate(names)}
        for pair, covariance in self.covariances.items():
            if pair <= places.keys():
                i, j = (places[name] for name in pair)
                scale = math.prod(math.sqrt(self.variances.get(name, 0)) for name in pair)
                stated = math.inf if covariance else self.correlations.get(pair, 0)
                matrix[i, j] = matrix[j, i] = covariance / scale if scale else stated
        return matrix


def calibrations(file: syntax.ModelFile, changes: Changes, command: str) -> list[Calibration]:
    """The calibration at each command of a name, or at the end of a file that has none."""
    _check_changes(file, changes)
    return list(_Run(file, changes).snapshots(command))


def cholesky_factor(std_devs: Floats, correlation: Floats) -> Floats:
    """The lower triangular L of LL' = the covariance. A shock that adds nothing gets zeros."""
    rest = correlation * np.outer(std_devs != 0, std_devs != 0)
    factor = np.zeros_like(rest)
    for j in range(len(rest)):
        if rest[j, j] > _ROUNDING:
            factor[j:, j] = rest[j:, j] / math.sqrt(rest[j, j])
            rest -= np.outer(factor[:, j], factor[:, j])
    if not np.abs(rest).max(initial=0) < 100 * _ROUNDING:
        raise ModelError(
            "The covariance of the shocks is not positive semi-definite. Correct the covariances "
            "and correlations in `shocks`.",
            code="invalid_covariance",
        )
    return np.asarray(std_devs[:, None] * factor)


def _check_changes(file: syntax.ModelFile, changes: Changes) -> None:
    for name in changes.parameters:
        if file.kinds.get(name) != "parameter":
            detail = unknown("parameter", name, file.named("parameter"))
            raise ModelError(detail, code="unknown_name")
    for definition in file.steady_state_model:
        if definition.name in changes.parameters:
            raise ModelError(
                f"The parameter {quoted(definition.name)} cannot be given: steady_state_model sets "
                f"it at line {definition.line}. Change what it is computed from.",
                code="invalid_parameter",
            )
    for name in changes.shock_std_dev:
        if file.kinds.get(name) != "shock" and name not in file.observed:
            raise ModelError(unknown("shock", name, file.named("shock")), code="unknown_name")


class _Run:
    def __init__(self, file: syntax.ModelFile, changes: Changes) -> None:
        self._file, self._given = file, changes.parameters
        self._now = Calibration(dict(changes.parameters), std_dev_changes=changes.shock_std_dev)

    def snapshots(self, name: str) -> Iterator[Calibration]:
        """Stop at the last such command, since what follows it may well need MATLAB."""
        for statement in self._file.statements:
            self._carry_out(statement)
            if isinstance(statement, syntax.Command) and statement.name == name:
                parts = {part: copy.copy(value) for part, value in vars(self._now).items()}
                yield replace(Calibration(**parts), command=statement)
                if statement is self._file.last_commands[name]:
                    return
        yield self._now

    def _carry_out(self, statement: syntax.Statement) -> None:
        match statement:
            case syntax.Assignment():
                self._assign(statement)
            case syntax.Guesses(lines):
                for line in lines:
                    self._guess(line)
            case syntax.Shocks():
                self._set_shocks(statement)
            case syntax.Estimated():
                numbers = {name: self._value(value) for name, value in statement.fields.items()}
                self._now.estimated.append((statement, numbers))

    def _value(self, expression: Expression) -> float:
        def look_up(name: str) -> float:
            unset = 0.0 if self._file.kinds[name] in ("variable", "shock") else math.nan
            return self._now.values.get(name, unset)

        return float(evaluate(expression, lambda reference: look_up(reference.name)))

    def _assign(self, assignment: syntax.Assignment) -> None:
        name, value, now = assignment.name, assignment.value, self._now
        if name in self._given:
            return
        if not isinstance(value, ModelError):
            now.values[name], now.sources[name] = self._value(value), names_in(value)
        elif self._file.kinds[name] == "parameter":
            raise value
        else:
            now.values[name] = math.nan

    def _guess(self, line: syntax.Definition) -> None:
        value = self._now.values[line.name] = self._value(line.value)
        if self._file.kinds[line.name] == "shock" and value != 0:
            what = f"a steady state other than 0 for the shock {quoted(line.name)}"
            raise limits.unsupported(line.line, what, "Add that value in the equations.")

    def _set_shocks(self, block: syntax.Shocks) -> None:
        now = self._now
        if block.overwrite:
            now.variances, now.covariances, now.correlations = {}, {}, {}
        # Dynare takes a block's variances first, wherever its correlations stand.
        for moment in sorted(block.moments, key=lambda moment: len(moment.names)):
            value, pair = self._value(moment.value), frozenset(moment.names)
            value = value * value if moment.kind == "stderr" else value
            least, most = {"corr": (-1, 1), "covariance": (-1e300, 1e300)}.get(
                moment.kind, (0, 1e300)
            )
            if not least <= value <= most:
                detail = f"Line {moment.line}: {value:g} is no valid {moment.kind}."
                raise ModelError(detail, code="invalid_covariance")
            if len(pair) == 1:
                now.variances[moment.names[0]] = value
                now.sources[moment.names[0]] = names_in(moment.value)
            elif moment.kind == "covariance":
                now.covariances[pair] = value
            else:
                scale = math.prod(math.sqrt(now.variances.get(name, 0)) for name in pair)
                now.covariances[pair], now.correlations[pair] = value * scale, value
