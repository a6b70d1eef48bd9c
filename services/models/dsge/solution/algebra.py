"""The value of an expression: a number, or a node of a CasADi graph that can be differentiated."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import casadi
import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.dsge.language.expressions import Call, Expression, Operation, Reference

Value = Any  # A float or a casadi.SX; CasADi's functions take both, and never raise on a float.

_SAME_NAME = (
    "exp log log10 sqrt sign sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf"
)


def _normal_cdf(x: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    return (1 + casadi.erf(casadi.rdivide(x - mean, sd * math.sqrt(2)))) / 2


def _normal_pdf(x: Value, mean: Value = 0.0, sd: Value = 1.0) -> Value:
    z = casadi.rdivide(x - mean, sd)
    return casadi.rdivide(casadi.exp(-z * z / 2), sd * math.sqrt(2 * math.pi))


def _larger(a: Value, b: Value) -> Value:
    """`max`. At a tie it has the slopes of its second argument, as in Dynare."""
    if isinstance(a, casadi.SX) or isinstance(b, casadi.SX):
        return casadi.if_else(a > b, a, b)
    return casadi.fmax(a, b)


_OPERATIONS: Mapping[str, Callable[..., Value]] = {
    **{name: getattr(casadi, name) for name in _SAME_NAME.split()},
    "+": casadi.plus,
    "-": casadi.minus,
    "*": casadi.times,
    "/": casadi.rdivide,
    "^": casadi.power,
    "<": casadi.lt,
    ">": casadi.gt,
    "<=": casadi.le,
    ">=": casadi.ge,
    "==": casadi.eq,
    "!=": casadi.ne,
    "negate": lambda x: -x,
    "ln": casadi.log,
    "abs": casadi.fabs,
    "min": lambda a, b: -_larger(-a, -b),
    "max": _larger,
    "logncdf": lambda x, *rest: _normal_cdf(casadi.log(x), *rest),
    "lognpdf": lambda x, *rest: casadi.rdivide(_normal_pdf(casadi.log(x), *rest), x),
    "cbrt": lambda x: casadi.sign(x) * casadi.power(casadi.fabs(x), 1 / 3),
    "erfc": lambda x: 1 - casadi.erf(x),
    "normcdf": _normal_cdf,
    "normpdf": _normal_pdf,
    "norminv": lambda p, mean=0.0, sd=1.0: mean + sd * math.sqrt(2) * casadi.erfinv(2 * p - 1),
}


def evaluate(
    expression: Expression,
    look_up: Callable[[Reference], Value],
    call: Callable[[Call, list[Value]], Value] | None = None,
    kinks: list[tuple[Value, Value]] | None = None,
) -> Value:
    """Run the steps of an expression on a stack. `kinks` gathers what `max` and `min` compare."""
    stack: list[Value] = []
    for step in expression:
        if isinstance(step, Operation):
            if kinks is not None and step.name in ("max", "min"):
                kinks.append((stack[-2], stack[-1]))
            stack[-step.n_arguments :] = [_OPERATIONS[step.name](*stack[-step.n_arguments :])]
        elif isinstance(step, Call):
            assert call, "only expressions that are evaluated as numbers may hold a call"
            first = len(stack) - step.n_arguments
            stack[first:] = [call(step, stack[first:])]
        else:
            stack.append(look_up(step) if isinstance(step, Reference) else step)
    return stack[0]


def column(values: Sequence[Value]) -> Value:
    """Numbers and nodes as one dense vector."""
    return casadi.densify(casadi.vertcat(casadi.SX(0, 1), *values))


class Routine:
    """A graph that CasADi's interpreter runs on fixed arrays, so a call costs no conversion."""

    def __init__(self, inputs: Sequence[Value], outputs: Sequence[Value]) -> None:
        self._function = casadi.Function("routine", inputs, [casadi.densify(o) for o in outputs])
        self._inputs = [np.zeros(symbols.numel()) for symbols in inputs]
        self._outputs = [np.zeros(output.numel()) for output in outputs]
        self._buffer, self._run = self._function.buffer()
        for position, array in enumerate(self._inputs):
            self._buffer.set_arg(position, array.data)
        for position, array in enumerate(self._outputs):
            self._buffer.set_res(position, array.data)

    def __call__(self, first: Floats, second: Floats) -> list[Floats]:
        """The outputs for two inputs, in arrays that the next call overwrites."""
        self._inputs[0][:], self._inputs[1][:] = first, second
        self._run()
        return self._outputs
