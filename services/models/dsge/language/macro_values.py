"""The values of macro expressions: floats, text, booleans, arrays (lists) and tuples."""

import itertools
import math
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from schemas.names import quoted, unknown
from services.models.dsge.language import limits
from services.models.dsge.language.macro_syntax import Node

_MATH = "exp log log10 sin cos tan asin acos atan sqrt cbrt floor ceil trunc erf erfc gamma lgamma"
_TYPES = {"boolean": bool, "real": float, "string": str, "tuple": tuple, "array": list}
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}


def spell(value: Any) -> str:
    """A value as `@{...}` writes it."""
    if isinstance(value, list | tuple):
        items = ", ".join(map(spell, value))
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value + 0:.15g}"


def _tuple(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _is(kind: type) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, kind)


# Each table serves arguments of certain types, so that Python's other meanings stay out of reach.
_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in _MATH.split()},
    **_ARITHMETIC,
    **_ORDER,
    "^": math.pow,
    "prefix-": operator.neg,
    "prefix+": operator.pos,
    "prefix!": operator.not_,
    "ln": math.log,
    "abs": abs,
    "min": min,
    "max": max,
    "mod": math.fmod,
    "sign": lambda x: float((x > 0) - (x < 0)),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "(bool)": bool,
}
_ON_TEXT: dict[str, Callable[..., Any]] = {"+": operator.add, **_ORDER}
_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": lambda a, b: [item for item in a if item not in b],
    "|": lambda a, b: a + [item for item in b if item not in a],
    "&": lambda a, b: [item for item in a if item in b],
    "*": lambda a, b: [_tuple(x) + _tuple(y) for x, y in itertools.product(a, b)],
    "sum": math.fsum,
}
_ON_ANYTHING: dict[str, Callable[..., Any]] = {
    **{f"is{name}": _is(kind) for name, kind in _TYPES.items()},
    "==": operator.eq,
    "!=": operator.ne,
    "in": lambda item, items: item in _tuple(items),
    "length": len,
    "isempty": lambda items: not len(items),
    "(real)": float,
    "(string)": spell,
    "(tuple)": _tuple,
    "(array)": lambda value: list(_tuple(value)),
}
_TABLES = (
    ((float, bool), _ON_NUMBERS),
    (str, _ON_TEXT),
    (list, _ON_ARRAYS),
    (object, _ON_ANYTHING),
)


class Macros:
    """The macro variables and functions of one expansion, and the work that it has done."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.variables = {name: _as_value(value) for name, value in given.items()}
        self.functions: dict[str, tuple[list[str], Node]] = {}
        self.line = 1
        self._steps = self._depth = 0

    def spend(self, steps: float = 1) -> None:
        """Count work before it is done, so that no loop runs away."""
        limits.require(self.line, self._steps + steps, limits.MAX_MACRO_STEPS, "macro steps")
        self._steps += int(steps)

    def value(self, node: Node) -> Any:
        """The value of an expression."""
        self.spend()
        self._depth += 1
        limits.require(self.line, self._depth, limits.MAX_NESTING, "levels of nesting")
        value = self._evaluate(node)
        self._depth -= 1
        return value

    def holds(self, node: Node) -> bool:
        """The truth of a condition."""
        value = self.value(node)
        if not isinstance(value, float | bool):
            raise limits.syntax_error(self.line, "a condition must be a number or a boolean.")
        return bool(value)

    def turns(self, loop: Node) -> Iterator[None]:
        """Set the loop's variables to each item that meets its condition."""
        line, items, names = self.line, self.value(loop.parts[0]), loop.detail
        if not isinstance(items, list):
            raise limits.syntax_error(line, "a loop needs an array or a range.")
        for item in items:
            self.spend(len(names))
            values = (item,) if len(names) == 1 else _tuple(item)
            if len(values) != len(names):
                raise limits.syntax_error(line, f"the loop needs tuples of {len(names)} values.")
            self.variables.update(zip(names, values, strict=True))
            self.line = line
            if self.holds(loop.parts[1]):
                yield

    def weighed(self, value: Any, depth: int = 0) -> Any:
        """Count a value's size as work: an array that holds itself twice doubles at no cost."""
        if isinstance(value, list | tuple):
            limits.require(self.line, depth, limits.MAX_NESTING, "levels of nesting")
            self.spend(len(value))
            for item in value:
                self.weighed(item, depth + 1)
        elif isinstance(value, str):
            self.spend(len(value) // 10)
        return value

    def _evaluate(self, node: Node) -> Any:
        match node:
            case Node("value"):
                return node.detail
            case Node("name", _, name):
                if name not in self.variables:
                    raise limits.syntax_error(self.line, unknown("macro", name, self.variables))
                return self.variables[name]
            case Node("&&" | "||" as sign, parts):
                return (all if sign == "&&" else any)(map(self.holds, parts))
            case Node("array" | "tuple" as kind, parts):
                return self.weighed(_TYPES[kind](map(self.value, parts)))
            case Node("comprehension", (item, loop)):
                return [self.weighed(self.value(item), 1) for _ in self.turns(loop)]
            case Node("index", (items, place)):
                return self._index(self.value(items), self.value(place))
            case Node("call", (Node("name", _, name),), "defined"):
                return name in self.variables or name in self.functions
        arguments = [self.value(part) for part in node.parts]
        apply = self._apply_defined if node.detail in self.functions else self._apply
        return apply(node.detail, arguments)

    def _apply_defined(self, name: str, arguments: list[Any]) -> Any:
        names, body = self.functions[name]
        if len(names) != len(arguments):
            raise limits.syntax_error(self.line, f"{quoted(name)} takes {len(names)} arguments.")
        outer = self.variables
        self.spend(len(outer) // 10)
        self.variables = outer | dict(zip(names, arguments, strict=True))
        value = self.value(body)
        self.variables = outer
        return value

    def _apply(self, name: str, arguments: list[Any]) -> Any:
        if name not in ("length", "isempty"):
            self.weighed(arguments)
        if name in ("-", "|", "&", "*") and all(isinstance(a, list) for a in arguments):
            self.spend(math.prod(map(len, arguments)))
        try:
            if name == ":":
                return self._range(*arguments)
            for kind, table in _TABLES:
                if name in table and all(isinstance(argument, kind) for argument in arguments):
                    return self.weighed(_as_value(table[name](*arguments)))
        except (ArithmeticError, TypeError, ValueError):
            pass
        operation, shown = quoted(name.removeprefix("prefix")), quoted(spell(tuple(arguments)))
        raise limits.syntax_error(self.line, f"the macro operation {operation} fails on {shown}.")

    def _range(self, first: float, *rest: float) -> list[float]:
        step, last = rest if len(rest) == 2 else (1.0, *rest)
        count = max(math.floor((last - first) / step + 1e-10) + 1, 0)
        self.spend(count)
        return [first + step * i for i in range(count)]

    def _index(self, items: Any, place: Any) -> Any:
        places = place if isinstance(place, list) else [place]
        self.spend(len(places))
        size = len(items) if isinstance(items, list | tuple | str) else 0
        if not all(isinstance(p, float) and p.is_integer() and 1 <= p <= size for p in places):
            detail = f"an index must be a whole number from 1 to the length, which is {size}."
            raise limits.syntax_error(self.line, detail)
        chosen = [items[int(p) - 1] for p in places]
        if isinstance(items, str):
            return "".join(chosen)
        return chosen if isinstance(place, list) else chosen[0]


def _as_value(given: Any) -> Any:
    if isinstance(given, list):
        return [_as_value(item) for item in given]
    return float(given) if type(given) is int else given
