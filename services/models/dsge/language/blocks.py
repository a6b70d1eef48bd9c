"""The grammar of the blocks that end in `end;`."""

from collections import ChainMap
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Literal

from schemas.names import quoted, unknown
from services.models.dsge.language import limits, syntax
from services.models.dsge.language.expressions import (
    Call,
    Expression,
    Reference,
    read_expression,
    read_value,
)
from services.models.dsge.language.keywords import PRIOR_SHAPES
from services.models.dsge.language.scanner import Scanner

_FIELDS = {
    "estimated_params": ("start", "lower", "upper"),
    "estimated_params_init": ("start",),
    "estimated_params_bounds": ("lower", "upper"),
}
_PRIOR_FIELDS = ("mean", "sd", "p3", "p4", "scale")


def read_options(scanner: Scanner, opening: str = "(", closing: str = ")") -> dict[str, str]:
    """`(name, name = value, ...)`, if it comes next, with each value as text."""
    if not scanner.accept(opening):
        return {}
    return dict(scanner.separated(lambda: _option(scanner), closing))


def _option(scanner: Scanner) -> tuple[str, str]:
    if scanner.next.kind in ("text", "number"):  # A command's one argument, such as a file.
        return "", scanner.take().text.strip("'\"")
    name, parts, depth = scanner.name().lower(), [], 0
    scanner.accept("=")
    while depth or scanner.word not in (",", ")", "]"):
        if scanner.word in ("", ";") and not (depth and scanner.word):
            raise scanner.unexpected("a closing bracket")
        depth += (scanner.word in ("(", "[")) - (scanner.word in (")", "]"))
        token = scanner.take()
        parts.append(token.text[1:-1] if token.kind == "text" else token.text)
    return name, " ".join(parts)


class Blocks:
    """Reads the body of each kind of block into a file."""

    def __init__(self, scanner: Scanner, file: syntax.ModelFile) -> None:
        self._scanner, self._file = scanner, file
        self.constants: dict[str, object] = {}
        """The parameters and helpers that an expression may use at this point."""
        self._functions = {name.removesuffix(".m") for name in file.files if name.endswith(".m")}
        self.callable_names = set(self._functions)
        """The functions in files, and the MATLAB variables, which may take an index."""

    def declared(self, *kinds: syntax.Kind) -> str:
        """A name that has been declared as one of these kinds."""
        line, name = self._scanner.line, self._scanner.name()
        if self._file.kinds.get(name) not in kinds:
            detail = unknown(" or ".join(kinds), name, self._file.named(*kinds))
            raise limits.syntax_error(line, detail)
        return name

    def model(self, options: Collection[str]) -> None:
        """Equations and `#` locals."""
        scanner, file = self._scanner, self._file
        file.linear = "linear" in options and (file.linear or not file.equations)
        known = ChainMap[str, object](file.kinds, file.locals)  # type: ignore[arg-type]
        for line in self._lines():
            if scanner.accept("#"):
                name = scanner.name()
                if name in file.locals or file.kinds.get(name, "helper") != "helper":
                    raise limits.syntax_error(line, f"the local {quoted(name)} is already a name.")
                scanner.expect("=")
                file.locals[name] = syntax.Definition(line, name, self._timed(known))
                continue
            tags = read_options(scanner, "[", "]")
            start, left = scanner.line, self._timed(known)
            right = self._timed(known) if scanner.accept("=") else (0.0,)
            equations = file.binding_equations if "bind" in tags else file.equations
            equations.append(syntax.Equation(start, left, right, tags))

    def planner_objective(self) -> None:
        """What the planner values in one period."""
        line = self._scanner.line
        self._file.objective = syntax.Definition(line, "", self._timed(self._file.kinds))
        self._scanner.expect(";")

    def occbin_constraints(self, options: Collection[str]) -> None:
        """For each constraint `name 'x'; bind condition; relax condition;`."""
        scanner, constraints, name = self._scanner, self._file.constraints, ""
        for line in self._lines():
            word = scanner.name().lower()
            if word == "name" and scanner.next.kind == "text":
                name = scanner.take().text[1:-1]
                continue
            value = self._timed(self._file.kinds)
            if any(isinstance(step, Reference) and step.shift for step in value):
                raise limits.syntax_error(line, "a constraint cannot have leads or lags.")
            if word == "bind" and name:
                constraints[name] = syntax.Constraint(line, value, None)
                limits.require(line, len(constraints), 2, "occasionally binding constraints")
            elif word == "relax" and name in constraints:
                constraints[name] = replace(constraints[name], relax=value)
            elif word not in ("error_bind", "error_relax"):  # These only rank failed guesses.
                raise limits.syntax_error(line, "expected 'name', then 'bind', then 'relax'.")

    def steady_state_model(self, options: Collection[str]) -> None:
        """Assignments to variables, parameters and temporaries."""
        # A variable that is not yet set is refused last, as under optimal policy it is no mistake.
        known = {*self.constants, *self._file.named("shock", "variable")}
        known.update(definition.name for definition in self._file.steady_state_model)
        for line in self._lines():
            scanner = self._scanner
            several = scanner.accept("[")
            names = self._names_to("]") if several else [scanner.name()]
            scanner.expect("=")
            value = read_expression(scanner, known, callable_names=self._functions)
            for result, name in enumerate(names):
                if self._file.kinds.get(name) == "shock":
                    raise limits.syntax_error(line, f"the shock {quoted(name)} cannot be set here.")
                if several and not isinstance(value[-1], Call):
                    raise limits.syntax_error(line, "only a function has several results.")
                if isinstance(call := value[-1], Call):
                    value = (*value[:-1], call._replace(result=result))
                self._file.steady_state_model.append(syntax.Definition(line, name, value))
            known.update(names)

    def _names_to(self, closing: str) -> list[str]:
        names = []
        while not self._scanner.accept(closing):
            names.append(self._scanner.name())
            self._scanner.accept(",")
        return names

    def scale(self, option: str) -> syntax.Scale | None:
        """`(option = expression)` or `(log_option = expression)`, if it comes next."""
        scanner, line = self._scanner, self._scanner.line
        if not scanner.accept("("):
            return None
        if (given := scanner.name().lower()) not in (option, f"log_{option}"):
            raise limits.unsupported(line, f"the option {quoted(given)} of a declaration")
        scanner.expect("=")
        value = read_expression(scanner, self._file.kinds, timed=True)
        scanner.expect(")")
        return syntax.Scale(line, value, in_logs=given != option)

    def guesses(self, options: Collection[str], *, terminal: bool) -> None:
        """`initval` or `endval`: guesses of a steady state, or the two ends of a path."""
        file = self._file
        lines = [
            self._definition(line, self.declared("variable", "shock")) for line in self._lines()
        ]
        file.shifted_shocks |= {d.name: None for d in lines if file.kinds[d.name] == "shock"}
        file.statements.append(syntax.Guesses(lines, terminal))

    def histval(self, options: Collection[str]) -> None:
        """Values in period 0 and before."""
        scanner, lines = self._scanner, []
        for line in self._lines():
            name, period = self.declared("variable", "shock"), 0
            if scanner.accept("("):
                period = -self._whole() if scanner.accept("-") else self._whole()
                scanner.expect(")")
            if period > 0:
                raise limits.syntax_error(line, "'histval' sets period 0 and those before it.")
            lines.append((period, self._definition(line, name)))
        self._file.statements.append(syntax.History(lines))

    def shocks(self, options: Collection[str]) -> None:
        """Variances and covariances, of shocks and of errors of measurement; or shocks' paths."""
        found = [self._moment(line) for line in self._lines()]
        moments = [item for item in found if isinstance(item, syntax.Moment)]
        schedules = [item for item in found if isinstance(item, syntax.Schedule)]
        self._file.statements.append(
            syntax.Shocks("overwrite" in options, moments, schedules, "surprise" in options)
        )

    def conditional_forecast_paths(self, options: Collection[str]) -> None:
        """The paths on which some variables are held."""
        schedules = []
        for line in self._lines():
            self._scanner.expect("var")
            name = self.declared("variable")
            self._scanner.expect(";")
            schedules.append(self._schedule(line, name))
        self._file.statements.append(syntax.Conditions(schedules))

    def observation_trends(self, options: Collection[str]) -> None:
        """`name (slope);` for observed variables."""
        for line in self._lines():
            name = self.declared("variable")
            slope = read_expression(self._scanner, self.constants)
            self._file.observation_trends[name] = syntax.Definition(line, name, slope)

    def optim_weights(self, options: Collection[str]) -> None:
        """The weights of variances and covariances in a loss."""
        moments = []
        for line in self._lines():
            names: tuple[str, ...] = (self.declared("variable"),)
            if self._scanner.accept(","):
                names += (self.declared("variable"),)
            moments.append(syntax.Moment(line, "covariance", names, self._number()))
        self._file.statements.append(syntax.Weights(moments))

    def osr_params_bounds(self, options: Collection[str]) -> None:
        """The range of each coefficient of a rule."""
        bounds = {}
        for _ in self._lines():
            name = self.declared("parameter")
            self._scanner.expect(",")
            lower = self._number()
            self._scanner.expect(",")
            bounds[name] = lower, self._number()
        self._file.statements.append(syntax.Bounds(bounds))

    def estimated(self, block: str, options: Collection[str]) -> None:
        """One of the three blocks that say what is estimated."""
        file = self._file
        file.use_calibration |= "use_calibration" in options
        if "overwrite" in options:
            file.statements = [s for s in file.statements if not isinstance(s, syntax.Estimated)]
        file.statements += [self._estimated(line, block) for line in self._lines()]

    def _lines(self) -> Iterator[int]:
        """Stop at each line of a block, and read the `;` that ends it."""
        scanner, opened = self._scanner, self._scanner.line
        scanner.expect(";")
        while not scanner.accept("end"):
            if scanner.next.kind == "stop":
                raise limits.syntax_error(opened, "the block has no 'end;'.")
            if scanner.word != ";":
                yield scanner.line
            scanner.expect(";")
        scanner.expect(";")

    def _timed(self, known: Collection[str]) -> Expression:
        file, line = self._file, self._scanner.line
        expression = read_expression(self._scanner, known, timed=True, expect=self._expectation)
        for step in expression:
            if not isinstance(step, Reference) or step.name in file.expectations:
                continue
            if step.shift and step.name in file.locals:
                what = f"a lead, lag or difference of the local {quoted(step.name)}"
                raise limits.unsupported(line, what, "Make it a variable.")
        return expression

    def _expectation(self, text: str, lag: int, value: Expression) -> Reference:
        name, file = f"EXPECTATION(-{lag})({text})", self._file
        file.locals.setdefault(name, syntax.Definition(self._scanner.line, name, value))
        file.expectations[name] = lag
        return Reference(name, -lag)

    def _number(self) -> Expression:
        """An expression outside the model, where a variable's name is its steady state."""
        return read_expression(self._scanner, self._file.kinds, callable_names=self.callable_names)

    def _definition(self, line: int, name: str) -> syntax.Definition:
        self._scanner.expect("=")
        return syntax.Definition(line, name, self._number())

    def _whole(self) -> int:
        scanner, line = self._scanner, self._scanner.line
        if scanner.next.kind != "number" or not scanner.next.text.isdecimal():
            raise scanner.unexpected("a whole number of periods")
        periods = float(scanner.take().text)
        limits.require(line, periods, limits.MAX_PERIODS, "periods in a path")
        return int(periods)

    def _schedule(self, line: int, name: str) -> syntax.Schedule:
        """`periods 1:3 5; values a b`."""
        scanner, ranges, values = self._scanner, [], []
        scanner.expect("periods")
        while not scanner.accept(";"):
            first = self._whole()
            ranges.append(range(first, (self._whole() if scanner.accept(":") else first) + 1))
            scanner.accept(",")
        scanner.expect("values")
        while scanner.word != ";":
            if scanner.accept("("):
                values.append(self._number())
                scanner.expect(")")
            else:
                values.append(read_value(scanner, self._file.kinds))
            scanner.accept(",")
        if len(values) != len(ranges) or not all(r and r.start for r in ranges):
            detail = "each period, or rising range of periods from 1 on, needs one value."
            raise limits.syntax_error(line, detail)
        return syntax.Schedule(line, name, ranges, values)

    def _pair(self, line: int, first: str) -> tuple[str, str]:
        second = self.declared(self._file.kinds[first])
        if second == first:
            raise limits.syntax_error(line, f"{quoted(first)} is paired with itself.")
        return first, second

    def _moment(self, line: int) -> syntax.Moment | syntax.Schedule:
        scanner = self._scanner
        correlation = scanner.accept("corr")
        if not correlation:
            scanner.expect("var")
        names: tuple[str, ...] = (self.declared("shock", "variable"),)
        kind: Literal["stderr", "variance", "covariance", "corr"] = "variance"
        if scanner.accept(",") or correlation:
            kind, names = "corr" if correlation else "covariance", self._pair(line, names[0])
        elif scanner.accept(";"):
            kind = "stderr"
            if scanner.word == "periods" and self._file.kinds[names[0]] == "shock":
                return self._schedule(line, names[0])
        scanner.expect("stderr" if kind == "stderr" else "=")
        return syntax.Moment(line, kind, names, self._number())

    def _estimated(self, line: int, block: str) -> syntax.Estimated:
        scanner = self._scanner
        kind: Literal["parameter", "stderr", "corr"] = "parameter"
        if scanner.word in ("stderr", "corr"):
            kind = "corr" if scanner.take().text.lower() == "corr" else "stderr"
        kinds: list[syntax.Kind] = ["parameter"] if kind == "parameter" else ["shock", "variable"]
        names: tuple[str, ...] = (self.declared(*kinds),)
        if kind == "corr":
            scanner.expect(",")
            names = self._pair(line, names[0])
        amends = block != "estimated_params"
        shape, places = None, list(_FIELDS[block])
        fields: dict[str, Expression] = {}
        while scanner.accept(","):
            if scanner.word in PRIOR_SHAPES and not shape and not amends:
                shape, places = scanner.take().text.lower(), list(_PRIOR_FIELDS)
            elif not places:
                raise scanner.unexpected("';'" if shape or amends else "the shape of a prior")
            elif scanner.word in (",", ";"):
                places.pop(0)
            else:
                fields[places.pop(0)] = read_expression(scanner, self.constants)
        return syntax.Estimated(line, kind, names, shape, fields, amends)
