"""How a term moves with the present value of one of its sub-expressions, in the row itself.

Other periods and a group's mean or sum stay as they are, and a step function is flat.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from schemas.terms import (
    BY_GROUP,
    CALENDAR_PARTS,
    COMPARISONS,
    Call,
    Function,
    Node,
    Number,
    Operation,
    children,
)
from services.models.core.data.terms import Evaluator

_STEPS = ("floor", "round", "ntile", "missing", "not", "in", *CALENDAR_PARTS)


def depends(node: Node, variable: Node) -> bool:
    """Whether a term moves with the variable's present value."""
    if node == variable:
        return True
    if isinstance(node, Call) and node.function in ("lag", "lead") and node.periods:
        return False
    if isinstance(node, Function) and node.function in BY_GROUP:
        return False
    return any(depends(child, variable) for child in children(node))


def derivative(node: Node, variable: Node, value: Evaluator) -> Any:
    """The derivative of a term by one of its sub-expressions, in every row, by the chain rule."""
    if node == variable or not depends(node, variable):
        return float(node == variable)
    if isinstance(node, Operation):
        return _of_operation(node, variable, value)
    assert isinstance(node, Call | Function)
    if node.function in _STEPS:
        return 0.0
    if isinstance(node, Function):
        return _of_function(node, variable, value)
    return derivative(node.argument, variable, value) * _outer_slope(node, value)


def degree(node: Node, variable: Node) -> float:
    """The degree of a term as a polynomial in the variable; infinite if it is none."""
    if node == variable or not depends(node, variable):
        return int(node == variable)
    match node:
        case Operation("+" | "-", left, right):
            return max(degree(left, variable), degree(right, variable))
        case Operation("*", left, right):
            return degree(left, variable) + degree(right, variable)
        case Operation("/", left, right) if not depends(right, variable):
            return degree(left, variable)
        case Operation("^", left, Number(power)) if power > 0 and power == int(power):
            return degree(left, variable) * power
        case Call("diff", argument):
            return degree(argument, variable)
        case Function("if", (condition, *branches)) if not depends(condition, variable):
            return max(degree(branch, variable) for branch in branches)
    return math.inf


def _outer_slope(call: Call, value: Evaluator) -> Any:
    inner, k = value(call.argument), call.periods
    mean = Call("rolling_mean", call.argument, k)
    slopes: dict[str, Callable[[], Any]] = {
        "log": lambda: 1 / inner,
        "exp": lambda: np.exp(inner),
        "sqrt": lambda: 0.5 / np.sqrt(inner),
        "abs": lambda: np.sign(inner),
        "pos": lambda: inner > 0,
        "neg": lambda: inner < 0,
        "asinh": lambda: 1 / np.hypot(1, inner),
        "rolling_mean": lambda: 1 / k,
        "rolling_std_dev": lambda: (inner - value(mean)) / ((k - 1) * value(call)),
    }
    return slopes[call.function]() if call.function in slopes else 1.0


def _of_operation(node: Operation, variable: Node, value: Evaluator) -> Any:
    if node.operator in (*COMPARISONS, "and", "or"):
        return 0.0
    u, v = value(node.left), value(node.right)
    du, dv = (derivative(side, variable, value) for side in (node.left, node.right))
    match node.operator:
        case "+":
            return du + dv
        case "-":
            return du - dv
        case "*":
            return du * v + u * dv
        case "/":
            return du / v - u * dv / v**2
    by_exponent = u**v * np.log(u) * dv if depends(node.right, variable) else 0
    return v * u ** (v - 1) * du + by_exponent


def _of_function(node: Function, variable: Node, value: Evaluator) -> Any:
    slopes = [derivative(argument, variable, value) for argument in node.arguments]
    if node.function == "if":
        return np.where(value(node.arguments[0]) != 0, slopes[1], slopes[2])
    if node.function == "stock":
        flow, rate, first = slopes
        before = value(Call("lag", node))
        return np.where(np.isnan(before), first, flow - before * rate)
    # min, max and coalesce move with the first argument whose value they took.
    return np.select([value(argument) == value(node) for argument in node.arguments], slopes)
