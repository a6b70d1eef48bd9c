"""Dynare's statements, carried out in order."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted, unknown
from services.models.dsge.execution.workspace import FileWorkspace, Skipped
from services.models.dsge.language import keywords, limits, syntax
from services.models.dsge.language.expressions import Call, Expression, Reference, names_in
from services.models.dsge.matlab import values
from services.models.dsge.matlab.syntax import Clause, OutsideSubsetError, flattened, read_clauses
from services.models.dsge.solution.algebra import evaluate
from services.models.dsge.solution.calibration import Calibration, Path
from services.models.dsge.solution.economy import Economy
from services.models.dsge.solution.given import called, steady_state_file
from services.models.dsge.solution.perturbation import UnsolvedError
from services.models.dsge.solution.simple_rules import SimpleRule
from services.models.dsge.specs import Changes

_SETUPS = {"perfect_foresight_solver": "perfect_foresight_setup", "occbin_solver": "occbin_setup"}


def calibrations(
    economy: Economy, changes: Changes, commands: Collection[str]
) -> tuple[list[Calibration], Skipped]:
    """The calibration at each of some commands, or at the end of a file that reaches none."""
    _check_changes(economy.file, changes)
    execution = _Execution(economy, changes, commands)
    return execution.run(), execution.matlab.skipped


def _check_changes(file: syntax.ModelFile, changes: Changes) -> None:
    for name in changes.parameters:
        if file.kinds.get(name) != "parameter":
            detail = unknown("parameter", name, file.named("parameter"))
            raise ModelError(detail, code="unknown_name")
    for definition in [] if steady_state_file(file) else file.steady_state_model:
        if definition.name in changes.parameters:
            where = f"steady_state_model sets it at line {definition.line}"
            raise _set_elsewhere(definition.name, where)
    for name in changes.shock_std_dev:
        if file.kinds.get(name) != "shock" and name not in file.observed:
            raise ModelError(unknown("shock", name, file.named("shock")), code="unknown_name")


def _set_elsewhere(name: str, where: str) -> ModelError:
    return ModelError(
        f"The parameter {quoted(name)} cannot be given: {where}. Change what it is computed from.",
        code="invalid_parameter",
    )


class _Execution:
    def __init__(self, economy: Economy, changes: Changes, commands: Collection[str]) -> None:
        self._economy, self._file, self._given = economy, economy.file, changes.parameters
        start = dict.fromkeys(self._file.shifted_shocks, 0.0) | changes.parameters
        self._now = Calibration(start, std_dev_changes=changes.shock_std_dev)
        self.matlab = FileWorkspace(self._file, self._now, self._given, self._carry_out)
        self._wanted, self._found = commands, list[Calibration]()
        self._options: dict[str, dict[str, str]] = {}
        self._setups: dict[str, Calibration] = {}
        self._rule, self._n_settled, self._n_forecasts = SimpleRule(), 0, 0
        self._estimation = 0  # The line of one that was passed over.

    def run(self) -> list[Calibration]:
        """Stop at the last command that is wanted, since what follows may well need MATLAB."""
        statements = self._file.statements
        places = [i for i, s in enumerate(statements) if any(map(self._is_wanted, flattened([s])))]
        end = places[-1] + 1 if places else len(statements)
        self.matlab.run(statements[:end])
        for item in flattened(statements[end:]):
            if isinstance(item, Clause):
                self.matlab.pass_over(item)
            elif isinstance(item, syntax.Command) and item.name in keywords.RUNS[1:]:
                self.matlab.skipped.harmless[item.line] = item.name
        if not self._found:
            self._keep(None)
            self._settle_for(None)
        return self._found

    def _is_wanted(self, statement: object) -> bool:
        return isinstance(statement, syntax.Command) and statement.name in self._wanted

    def _carry_out(self, statement: syntax.Statement) -> None:
        now, value = self._now, self._value
        match statement:
            case syntax.Assignment():
                self._assign(statement)
            case syntax.Guesses():
                self._guess(statement)
            case syntax.History(lines):
                now.history = {(line.name, period): value(line.value) for period, line in lines}
            case syntax.Shocks():
                self._set_shocks(statement)
            case syntax.Conditions(schedules):
                now.conditions = self._paths(schedules)
            case syntax.Weights(moments):
                self._rule.weights = {(m.names[0], m.names[-1]): value(m.value) for m in moments}
            case syntax.Bounds(bounds):
                self._rule.bounds = {n: (value(a), value(b)) for n, (a, b) in bounds.items()}
            case syntax.Estimated():
                now.estimated.append(
                    (statement, {n: value(e) for n, e in statement.fields.items()})
                )
            case syntax.Command():
                self._command(statement)

    def _value(self, expression: Expression) -> float:
        self.matlab.program.spend(work=len(expression))
        return float(evaluate(expression, lambda r: self.matlab.number(r.name), self._call))

    def _call(self, call: Call, arguments: list[float]) -> float:
        """What cannot be evaluated is NaN, which is refused wherever it is needed."""
        try:
            if (vector := self.matlab.read(call.name)) is None:
                return called(self.matlab, call, arguments)
            with self.matlab.program.deeper():
                return values.number(
                    values.subscript(vector, "(", [*map(values.matrix, arguments)])
                )
        except OutsideSubsetError:
            return math.nan

    def _assign(self, assignment: syntax.Assignment) -> None:
        name, value, now, matlab = assignment.name, assignment.value, self._now, self.matlab
        if name in self._given:
            return
        if isinstance(value, ModelError):
            now.values[name], now.sources[name] = self._matlab_value(assignment, value)
        elif self._needs_matlab(assignment, value):
            matlab.run(list(read_clauses(assignment.text, assignment.line)))
            return
        else:
            now.values[name], now.sources[name] = self._value(value), names_in(value)
        matlab.variables.pop(name, None)

    def _needs_matlab(self, assignment: syntax.Assignment, value: Expression) -> bool:
        """Whether a helper is computed from a vector, or from another variable of MATLAB's."""
        is_helper = self._file.kinds[assignment.name] == "helper" and bool(assignment.text)
        return is_helper and not names_in(value).isdisjoint(self.matlab.variables.keys())

    def _matlab_value(self, line: syntax.Assignment, error: ModelError) -> tuple[float, set[str]]:
        """A parameter is never left at a stale value: if MATLAB fails too, the line is refused."""
        first, *others = read_clauses(line.text, line.line)
        if others or not first.node or first.node.kind != "assign":
            raise error
        try:
            value = values.number(self.matlab.value(first.node.parts[1]))
        except OutsideSubsetError:
            raise error from None
        return value, {token.text for token in first.tokens[1:]} & self._file.kinds.keys()

    def _guess(self, block: syntax.Guesses) -> None:
        now = self._now
        now.initial = dict(now.values) if block.terminal else None
        now.failure = now.failure if block.terminal else None
        for line in block.lines:
            now.values[line.name] = self._value(line.value)
            self.matlab.steady_state.pop(line.name, None)

    def _set_shocks(self, block: syntax.Shocks) -> None:
        now, paths = self._now, self._paths(block.schedules)
        if block.surprise:
            now.surprises = paths if block.overwrite else now.surprises + paths
        else:
            now.foreseen = paths if block.overwrite else now.foreseen + paths
        if block.overwrite and not block.surprise:
            now.variances, now.covariances, now.correlations = {}, {}, {}
        # Dynare takes a block's variances first, wherever its correlations stand.
        for moment in sorted(block.moments, key=lambda moment: len(moment.names)):
            now.set_moment(moment, self._value(moment.value))

    def _paths(self, schedules: Sequence[syntax.Schedule]) -> list[Path]:
        paths = []
        for schedule in schedules:
            for periods, expression in zip(schedule.ranges, schedule.values, strict=True):
                numbers = self._numbers(expression)
                self.matlab.program.spend(work=len(periods) / 10 + len(self._now.foreseen) / 100)
                if len(numbers) not in (1, len(periods)) or not np.isfinite(numbers).all():
                    detail = f"Line {schedule.line}: {quoted(schedule.name)} lacks finite values."
                    raise ModelError(detail, code="invalid_parameter")
                paths.append((schedule.name, periods, numbers))
        return paths

    def _numbers(self, expression: Expression) -> values.Value:
        """A number, or a MATLAB vector that is named."""
        if len(expression) == 1 and isinstance(only := expression[0], Reference):
            vector = self.matlab.variables.get(only.name)
            if isinstance(vector, np.ndarray) and self._file.kinds[only.name] == "helper":
                return vector.ravel().astype(float)
        return np.array([self._value(expression)])

    def _command(self, command: syntax.Command) -> None:
        name = command.name
        if name == "osr_params":
            self._rule.parameters = command.variables
        elif name == "load_params_and_steady_state":
            self._load(command)
        elif name in ("steady", "check"):
            self._settle_for(command)
        elif name in _SETUPS.values():
            self._set_up(command)
        elif name in keywords.FORECASTS and name in self._wanted:
            self._forecast(command)
        elif name in keywords.PERTURBATIONS or name in self._wanted:
            self._run(command)
        elif name == "estimation":
            self._estimation = command.line
        elif name != "ramsey_model":
            self.matlab.skipped.harmless[command.line] = name

    def _inherited(self, command: syntax.Command, family: str) -> syntax.Command:
        """A command keeps the options of earlier ones of its family, except for their order."""
        options = self._options.get(family, {}) | command.options
        self._options[family] = {name: text for name, text in options.items() if name != "order"}
        return replace(command, options=options)

    def _set_up(self, command: syntax.Command) -> None:
        """The ends of a path and its shocks are fixed here, and not by the solver."""
        if command.name == "occbin_setup":
            self._inherited(command, "occbin_solver")
            return
        self._inherited(command, "simul")
        if self._economy.steady_state_given:
            self._settle_for(replace(command, name="steady"))
        self._setups["simul"] = self._now.copy()

    def _run(self, command: syntax.Command) -> None:
        name, now = command.name, self._now
        family = {"perfect_foresight_solver": "simul"}.get(name, name)
        command = self._inherited(
            command, "stoch_simul" if name in keywords.PERTURBATIONS else family
        )
        if self._estimation and name in self._wanted:  # Dynare would go on from the estimates.
            self.matlab.skipped.doubtful[self._estimation] = "estimation"
        if name == "simul":
            self._set_up(command)
        failure = loss = None
        if name == "osr":
            try:
                loss = self._rule.optimize(self._economy, now, command.line)
            except UnsolvedError as error:
                failure = error
        if family == "simul":
            self._keep_path(command)
            return
        if name in self._wanted:
            kept = self._keep(command)
            kept.failure, kept.loss = failure, loss
        self._settle_for(command)

    def _keep(self, command: syntax.Command | None, at: Calibration | None = None) -> Calibration:
        self.matlab.cite_unused_values()
        self._found.append(replace((at or self._now).copy(), command=command))
        line = command.line if command else 1
        limits.require(line, len(self._found), limits.MAX_RUNS, "runs, over all its scenarios")
        if not at:
            self._found[-1].failure = None
        return self._found[-1]

    def _keep_path(self, command: syntax.Command) -> None:
        if "simul" not in self._setups:
            raise limits.syntax_error(command.line, "'perfect_foresight_setup' must come first.")
        kept = self._keep(command, self._setups["simul"])
        names = self._file.named("parameter", "helper")
        kept.values |= {name: self._now.values[name] for name in names if name in self._now.values}

    def _forecast(self, command: syntax.Command) -> None:
        self._n_forecasts += 1
        limits.require(command.line, self._n_forecasts, limits.MAX_RUNS, "forecasts")
        if not self._found:
            self._keep(None)
        run = self._found[-1]
        if any(f.command and f.command.name == command.name for f in run.forecasts):
            # A run has room for one forecast of each kind, so a further one repeats the run.
            run = self._keep(run.command, replace(run, forecasts=[]))
        run.forecasts.append(replace(self._now.copy(), command=command))

    def _settle_for(self, command: syntax.Command | None) -> None:
        """Leave the steady state, and the parameters that it sets, in force.

        A failure waits for the run that depends on it, since later lines may yet mend its cause.
        """
        economy, now = self._economy, self._now
        self._n_settled += 1
        line, name = (command.line, command.name) if command else (1, "")
        limits.require(line, self._n_settled, limits.MAX_STEADY_STATES, "steady states")
        try:
            constants, point = economy.settle(*economy.start(now))
        except ModelError as error:
            if error.code in ("limit_exceeded", "unsupported"):
                raise
            if name == "steady":
                now.failure = error
                self.matlab.skipped.doubtful[line] = name
            return
        after = dict(zip(economy.constants, constants.tolist(), strict=True))
        for parameter, given in self._given.items():
            if not math.isclose(after[parameter], given, rel_tol=1e-12):
                raise _set_elsewhere(parameter, "the _steadystate.m file sets it")
        now.values |= {n: value for n, value in after.items() if not math.isnan(value)}
        self.matlab.steady_state = dict(zip(economy.variables, point.tolist(), strict=True))
        if name != "check":
            now.values |= self.matlab.steady_state
        if now.initial is None:
            now.failure = None

    def _load(self, command: syntax.Command) -> None:
        """A file of names and values, as `save_params_and_steady_state` writes it."""
        name, kinds = command.options.get("", ""), self._file.kinds
        if name not in self._file.files:
            what = f"'{command.name}' of {quoted(name)}, which was not sent,"
            raise limits.unsupported(command.line, what, "Give its text in `files`.")
        words = self._file.files[name].split()
        self.matlab.program.spend(work=len(words))
        try:
            loaded = dict(zip(words[::2], map(float, words[1::2]), strict=True))
        except ValueError:
            detail = f"{quoted(name)} must hold a name and a number on each line."
            raise limits.syntax_error(command.line, detail) from None
        for key, value in loaded.items():
            if kinds.get(key) == "shock" and value and key not in self._file.shifted_shocks:
                what = f"loading a steady state other than 0 for the shock {quoted(key)}"
                raise limits.unsupported(command.line, what, "List the shock in `initval` first.")
            if key in kinds and key not in self._given:
                self._now.values[key] = value
        self.matlab.steady_state = {}
