"""The grammar of the blocks that end in `end;`."""

from collections import ChainMap
from collections.abc import Collection, Iterator
from typing import Literal

from schemas.names import quoted, unknown
from services.models.dsge.language import limits, syntax
from services.models.dsge.language.expressions import Expression, Reference, read_expression
from services.models.dsge.language.keywords import PRIOR_SHAPES
from services.models.dsge.language.scanner import Scanner

_FIELDS = {
    "estimated_params": ("start", "lower", "upper"),
    "estimated_params_init": ("start",),
    "estimated_params_bounds": ("lower", "upper"),
}
_PRIOR_FIELDS = ("mean", "sd", "p3", "p4", "scale")
_CONSTRAINT_TAGS = ("mcp", "bind", "relax")


def read_options(scanner: Scanner, opening: str = "(", closing: str = ")") -> dict[str, str]:
    """`(name, name = value, ...)`, if it comes next, with each value as text."""
    if not scanner.accept(opening):
        return {}
    return dict(scanner.separated(lambda: _option(scanner), closing))


def _option(scanner: Scanner) -> tuple[str, str]:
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
            for tag in set(tags).intersection(_CONSTRAINT_TAGS):
                raise limits.unsupported(
                    line, f"the tag '{tag}' (occasionally binding constraints)"
                )
            start, left = scanner.line, self._timed(known)
            right = self._timed(known) if scanner.accept("=") else (0.0,)
            file.equations.append(syntax.Equation(start, left, right, tags))

    def steady_state_model(self, options: Collection[str]) -> None:
        """Assignments to variables, parameters and temporaries."""
        # A variable that is not yet set is refused last, as under optimal policy it is no mistake.
        known = {*self.constants, *self._file.named("shock", "variable")}
        known.update(definition.name for definition in self._file.steady_state_model)
        for line in self._lines():
            if self._scanner.word == "[":
                remedy = "Write out what it computes, or use `initval`."
                raise limits.unsupported(line, "a function with several results", remedy)
            name = self._scanner.name()
            if self._file.kinds.get(name) == "shock":
                raise limits.syntax_error(line, f"the shock {quoted(name)} cannot be set here.")
            self._file.steady_state_model.append(self._definition(line, name, known))
            known.add(name)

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

    def initval(self, options: Collection[str]) -> None:
        """Guesses of the steady state."""
        lines = [
            self._definition(line, self.declared("variable", "shock"), self._file.kinds)
            for line in self._lines()
        ]
        self._file.statements.append(syntax.Guesses(lines))

    def shocks(self, options: Collection[str]) -> None:
        """Variances and covariances, of shocks and of errors of measurement."""
        moments = [self._moment(line) for line in self._lines()]
        self._file.statements.append(syntax.Shocks("overwrite" in options, moments))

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
        line, expression = self._scanner.line, read_expression(self._scanner, known, timed=True)
        for step in expression:
            if isinstance(step, Reference) and step.shift and step.name in self._file.locals:
                what = f"a lead, lag or difference of the local {quoted(step.name)}"
                raise limits.unsupported(line, what, "Make it a variable.")
        return expression

    def _definition(self, line: int, name: str, known: Collection[str]) -> syntax.Definition:
        self._scanner.expect("=")
        return syntax.Definition(line, name, read_expression(self._scanner, known))

    def _pair(self, line: int, first: str) -> tuple[str, str]:
        second = self.declared(self._file.kinds[first])
        if second == first:
            raise limits.syntax_error(line, f"{quoted(first)} is paired with itself.")
        return first, second

    def _moment(self, line: int) -> syntax.Moment:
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
            if scanner.word == "periods":
                raise limits.unsupported(scanner.line, "'periods' in 'shocks' (perfect foresight)")
        scanner.expect("stderr" if kind == "stderr" else "=")
        return syntax.Moment(line, kind, names, read_expression(scanner, self.constants))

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
