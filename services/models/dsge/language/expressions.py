"""The grammar of expressions. They are kept in postfix order, so a long sum has no depth."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from schemas.names import quoted, unknown
from services.models.dsge.language import limits
from services.models.dsge.language.scanner import Scanner, number_of

_BINDING = {"==": 0, "!=": 0, "<": 1, ">": 1, "<=": 1, ">=": 1, "+": 2, "-": 2, "*": 3, "/": 3}
_UNARY = (
    "exp log ln log10 sqrt cbrt abs sign sin cos tan asin acos atan sinh cosh tanh asinh acosh "
    "atanh erf erfc"
)
_ARGUMENTS: Mapping[str, tuple[int, ...]] = {
    **dict.fromkeys(_UNARY.split(), (1,)),
    **dict.fromkeys(("min", "max"), (2,)),
    **dict.fromkeys(("normcdf", "normpdf", "norminv", "logncdf", "lognpdf"), (1, 3)),
}
_CONSTANTS = {"inf": float("inf"), "nan": float("nan")}


@dataclass(frozen=True, slots=True)
class Reference:
    """A name, `shift` periods ahead; or its steady state."""

    name: str
    shift: int = 0
    steady: bool = False


class Operation(NamedTuple):
    """A sign or function, applied to the last values."""

    name: str
    n_arguments: int


class Call(NamedTuple):
    """A function in a file that was sent, or an index into a MATLAB vector, on the last values."""

    name: str
    n_arguments: int
    result: int = 0
    """Which of its results is meant."""


Step = float | Reference | Operation | Call
Expression = tuple[Step, ...]
Expect = Callable[[str, int, Expression], Reference]
"""Makes the variable for an expectation, from its text, its lag and its argument."""


def read_expression(
    scanner: Scanner,
    known: Collection[str],
    *,
    timed: bool = False,
    callable_names: Collection[str] = (),
    expect: Expect | None = None,
) -> Expression:
    """An expression in the names that are `known`; with leads and lags if it is `timed`."""
    reader = _Reader(scanner, known, timed, callable_names, expect)
    reader.expression()
    return tuple(reader.steps)


def read_value(scanner: Scanner, known: Collection[str]) -> Expression:
    """One item of a list in which blanks part values: `1 -2` is two."""
    reader = _Reader(scanner, known, False, (), None)
    reader.signed()
    return tuple(reader.steps)


def names_in(expression: Expression) -> set[str]:
    """The names that an expression uses."""
    return {step.name for step in expression if isinstance(step, Reference)}


class _Reader:
    def __init__(
        self,
        scanner: Scanner,
        known: Collection[str],
        timed: bool,
        callable_names: Collection[str],
        expect: Expect | None,
    ) -> None:
        self._scanner, self._known, self._timed = scanner, known, timed
        self._callable, self._expect = callable_names, expect
        self.steps: list[Step] = []

    def expression(self) -> None:
        """Each sign waits until one that binds no more tightly comes, or none."""
        waiting: list[str] = []
        while True:
            self.signed()
            binding = _BINDING.get(self._scanner.word, -1)
            while waiting and _BINDING[waiting[-1]] >= binding:
                self.steps.append(Operation(waiting.pop(), 2))
            if binding < 0:
                return
            waiting.append(self._scanner.take().text)

    def signed(self) -> None:
        """A power with any signs before it: -x^2 is -(x^2), and x^-a*b is (x^(-a))*b."""
        negative = self._signs()
        self._atom()
        if self._scanner.accept("^"):
            negative_exponent = self._signs()
            self._atom()
            self.steps += [Operation("negate", 1)] * negative_exponent + [Operation("^", 2)]
        if self._scanner.word == "^":
            raise limits.syntax_error(self._scanner.line, "a^b^c is ambiguous; add brackets.")
        self.steps += [Operation("negate", 1)] * negative

    def _signs(self) -> bool:
        negative = False
        while self._scanner.word in ("+", "-"):
            negative ^= self._scanner.take().text == "-"
        return negative

    def _atom(self) -> None:
        scanner = self._scanner
        if scanner.next.kind == "number":
            self.steps.append(number_of(scanner.take()))
        elif scanner.next.kind == "name":
            self._named(scanner.line, scanner.name())
        elif scanner.accept("("):
            with scanner.nested():
                self.expression()
            scanner.expect(")")
        else:
            raise scanner.unexpected("a number, a name or '('")

    def _named(self, line: int, name: str) -> None:
        if name in self._callable and self._scanner.accept("("):
            with self._scanner.nested():
                count = len(self._scanner.separated(self.expression, ")"))
            self.steps.append(Call(name, count))
        elif name in self._known:
            shifted = self._timed and self._scanner.accept("(")
            self.steps.append(Reference(name, self._shift() if shifted else 0))
        elif self._scanner.accept("("):
            with self._scanner.nested():
                self._call(line, name)
        elif name.lower() in _CONSTANTS:
            self.steps.append(_CONSTANTS[name.lower()])
        elif self._timed:
            raise limits.syntax_error(line, unknown("name", name, self._known))
        else:
            # No suggestion here: looking for one would slow down the skipping of MATLAB lines.
            raise limits.syntax_error(line, f"{quoted(name)} has no value at this point.")

    def _shift(self) -> int:
        scanner, negative = self._scanner, self._signs()
        if scanner.next.kind != "number" or not scanner.next.text.isdecimal():
            raise scanner.unexpected("a whole number of periods")
        line, periods = scanner.line, number_of(scanner.take())
        limits.require(line, periods, limits.MAX_SHIFT, "periods in a lead or a lag")
        scanner.expect(")")
        return int(-periods if negative else periods)

    def _call(self, line: int, name: str) -> None:
        function, first = name.lower(), len(self.steps)
        if function == "expectation" and self._expect:
            self._expectation(line, self._expect)
            return
        of_time = function in ("steady_state", "diff") and self._timed
        if not of_time and function not in _ARGUMENTS:
            remedy = "Declare it if it is a variable, or write out what it computes."
            raise limits.unsupported(line, f"the function {quoted(name)}", remedy)
        count = len(self._scanner.separated(self.expression, ")"))
        if count not in _ARGUMENTS.get(function, (1,)):
            raise limits.syntax_error(line, f"{quoted(name)} does not take {count} arguments.")
        if function == "steady_state":
            self.steps[first:] = [_changed(step, steady=True) for step in self.steps[first:]]
        elif function == "diff":
            self._difference(line, self.steps[first:])
        else:
            self.steps.append(Operation(function, count))

    def _expectation(self, line: int, expect: Expect) -> None:
        """`EXPECTATION(-k)(x)`, after its first bracket."""
        scanner, first, lag = self._scanner, len(self.steps), -self._shift()
        if lag < 1:
            raise limits.unsupported(line, "an expectation that is not formed in the past")
        scanner.expect("(")
        start = scanner.next
        self.expression()
        text = "".join(scanner.text_since(start).split())
        scanner.expect(")")
        self.steps[first:] = [expect(text, lag, tuple(self.steps[first:]))]

    def _difference(self, line: int, argument: list[Step]) -> None:
        """Subtract the argument as it was a period earlier. Nested, that doubles it each time."""
        limits.require(
            line, len(self.steps), limits.MAX_DIFFERENCED, "terms in an equation with diff()"
        )
        self.steps += [_changed(step, lag=1) for step in argument] + [Operation("-", 2)]


def _changed(step: Step, *, steady: bool = False, lag: int = 0) -> Step:
    if not isinstance(step, Reference):
        return step
    return Reference(step.name, step.shift - lag, step.steady or steady)
