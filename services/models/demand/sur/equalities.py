"""Linear equalities between coefficients, as in `a[x] + 2*b[const] = 1`: parsed, not evaluated."""

import math
import re
from dataclasses import dataclass, field

from schemas.names import quoted

_EQUATION = re.compile(r"(?:`([^`]+)`|([\w\u200c]+))\s*\[")
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_BRACKET_OR_QUOTE = re.compile(r"""[\[\]]|`[^`]*`|"[^"]*"|(?<!\w)'[^']*'""")
_DEEPEST = 50


@dataclass(frozen=True)
class Combination:
    """A constant plus a weighted sum of coefficients, each named by its equation and its term."""

    weights: dict[tuple[str, str], float] = field(default_factory=dict)
    constant: float = 0

    def plus(self, other: "Combination") -> "Combination":
        """The sum of two combinations."""
        sums = {name: self.weights.get(name, 0) + w for name, w in other.weights.items()}
        return Combination(self.weights | sums, self.constant + other.constant)

    def times(self, factor: float) -> "Combination":
        """A multiple of this combination."""
        weights = {name: factor * weight for name, weight in self.weights.items()}
        return Combination(weights, factor * self.constant)


def parse_equality(text: str) -> Combination:
    """The left side less the right. Raises `ValueError` for anything but a linear equality."""
    return _Parser(text).equality()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._rest = text.strip()

    def equality(self) -> Combination:
        left = self._sum(0)
        if not self._take("==", "="):
            raise self._expected("'='")
        difference = left.plus(self._sum(0).times(-1))
        if self._rest:
            raise self._expected("the end")
        if not difference.weights:
            raise self._error("it names no coefficient")
        if not all(map(math.isfinite, [difference.constant, *difference.weights.values()])):
            raise self._error("a number is too large")
        return difference

    def _sum(self, depth: int) -> Combination:
        total = self._product(depth)
        while self._rest.startswith(("+", "-")):
            total = total.plus(self._product(depth))
        return total

    def _product(self, depth: int) -> Combination:
        product = self._factor(depth)
        while operator := self._take("*", "/"):
            factor = self._factor(depth)
            if factor.weights and (product.weights or operator == "/"):
                raise self._error("it is not linear in the coefficients")
            if operator == "/" and factor.constant == 0:
                raise self._error("it divides by 0")
            if factor.weights:
                product, factor = factor, product
            product = product.times(factor.constant if operator == "*" else 1 / factor.constant)
        return product

    def _factor(self, depth: int) -> Combination:
        if depth > _DEEPEST:
            raise self._error("it is nested too deeply")
        if sign := self._take("+", "-"):
            return self._factor(depth + 1).times(-1 if sign == "-" else 1)
        if self._take("("):
            inner = self._sum(depth + 1)
            if not self._take(")"):
                raise self._expected("')'")
            return inner
        if found := _EQUATION.match(self._rest):
            self._advance(found.end())
            return Combination({(found[1] or found[2], self._term()): 1})
        if found := _NUMBER.match(self._rest):
            self._advance(found.end())
            return Combination(constant=float(found[0]))
        raise self._expected("a number or equation[term], with an unusual name in backticks,")

    def _term(self) -> str:
        """The text up to the bracket that closes it; a dummy's name has brackets of its own."""
        depth = 1
        for found in _BRACKET_OR_QUOTE.finditer(self._rest):
            depth += {"[": 1, "]": -1}.get(found[0], 0)
            if not depth:
                term = self._rest[: found.start()].strip()
                self._advance(found.end())
                return term
        raise self._error("a '[' is not closed")

    def _take(self, *symbols: str) -> str:
        found = next((symbol for symbol in symbols if self._rest.startswith(symbol)), "")
        self._advance(len(found))
        return found

    def _advance(self, length: int) -> None:
        self._rest = self._rest[length:].lstrip()

    def _expected(self, what: str) -> ValueError:
        place = quoted(self._rest, 30) if self._rest else "the end"
        return self._error(f"expected {what} at {place}")

    def _error(self, reason: str) -> ValueError:
        return ValueError(f"Cannot read the equality {quoted(self._text)}: {reason}")
