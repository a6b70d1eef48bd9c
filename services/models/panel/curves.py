"""Marginal effects and turning points of a linear index x'b whose terms share a variable."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.names import quoted
from schemas.terms import COMPARISONS, Call, Node, Number, Operation, children, parse_term
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.data.design import Sample
from services.models.core.data.terms import Evaluator
from services.models.core.estimation.inference import Estimates
from services.models.core.numerics.arrays import Floats
from services.models.panel.specs import MarginalEffect


@dataclass(frozen=True)
class Curves:
    """A fitted index. `terms` has the trees of those estimates that are terms."""

    estimates: Estimates
    terms: Mapping[str, Node]
    sample: Sample
    confidence: float

    def tables(self, effects: Sequence[MarginalEffect], context: Context) -> dict[str, Columns]:
        """The tables `marginal_effects` and `turning_points`."""
        slopes, turns = [], []
        for effect in effects:
            variable = parse_term(effect.variable)
            self._check_main_effect(effect, context)
            is_quadratic = max((_degree(t, variable) for t in self.terms.values()), default=0) == 2
            for at, held in _settings(effect):
                gradient = self._gradient(variable, held)
                slope = self._derive(gradient @ self.estimates.values, gradient)
                slopes.append(keyed(slope, variable=effect.variable, at=at))
                if is_quadratic:
                    turn = self._turning_point(variable, held)
                    turns.append(keyed(turn, variable=effect.variable, at=at))
        return {"marginal_effects": stack(slopes), "turning_points": stack(turns)}

    def _gradient(self, variable: Node, held: Mapping[Node, float]) -> Floats:
        """Each regressor's derivative by the variable, averaged over the rows used."""
        value = self.sample.rows.evaluate.holding(held)
        trees = [self.terms.get(name, Number(0)) for name in self.estimates.names]
        slopes = [_derivative(tree, variable, value) for tree in trees]
        return np.array([np.mean(s[self.sample.used]) if np.ndim(s) else s for s in slopes])

    def _turning_point(self, variable: Node, held: Mapping[Node, float]) -> Columns:
        """Where the mean derivative a + c v is 0."""
        level = self._gradient(variable, {**held, variable: 0})
        bend = self._gradient(variable, {**held, variable: 1}) - level
        a, c = level @ self.estimates.values, bend @ self.estimates.values
        observed = self.sample.rows.evaluate(variable)[self.sample.used]
        return self._derive(-a / c, (a * bend - c * level) / c**2) | {
            "shape": ["inverted_u" if c < 0 else "u"],
            "inside_sample": [bool(np.nanmin(observed) <= -a / c <= np.nanmax(observed))],
        }

    def _derive(self, value: Any, gradient: Floats) -> Columns:
        columns = self.estimates.derive(np.array([value]), gradient[None], self.confidence)
        return {name: columns[name] for name in ("estimate", "std_error", "ci_lower", "ci_upper")}

    def _check_main_effect(self, effect: MarginalEffect, context: Context) -> None:
        if effect.moderator and parse_term(effect.moderator) not in self.terms.values():
            context.warn(
                "missing_main_effect",
                f"{quoted(effect.moderator)} enters only in products, which then also pick up "
                "its own effect. Add it to `x` unless that is known to be 0.",
            )


def _settings(effect: MarginalEffect) -> Iterator[tuple[float | str, dict[Node, float]]]:
    if effect.moderator and effect.at:
        yield from ((at, {parse_term(effect.moderator): at}) for at in effect.at)
    else:
        yield "observed", {}


def _depends(node: Node, variable: Node) -> bool:
    """Whether a term moves with the variable's present value."""
    if node == variable:
        return True
    if isinstance(node, Call) and node.function in ("lag", "lead") and node.periods:
        return False
    return any(_depends(child, variable) for child in children(node))


def _derivative(node: Node, variable: Node, value: Evaluator) -> Any:
    """The derivative of a term by one of its sub-expressions, in every row, by the chain rule."""
    if node == variable or not _depends(node, variable):
        return float(node == variable)
    if isinstance(node, Operation):
        return _operation_derivative(node, variable, value)
    assert isinstance(node, Call)
    inner, slope = value(node.argument), _derivative(node.argument, variable, value)
    outer: dict[str, Callable[[], Any]] = {
        "log": lambda: 1 / inner,
        "exp": lambda: np.exp(inner),
        "sqrt": lambda: 0.5 / np.sqrt(inner),
        "abs": lambda: np.sign(inner),
        "pos": lambda: inner > 0,
        "neg": lambda: inner < 0,
    }
    return slope * outer[node.function]() if node.function in outer else slope


def _operation_derivative(node: Operation, variable: Node, value: Evaluator) -> Any:
    if node.operator in COMPARISONS:
        return 0.0
    u, v = value(node.left), value(node.right)
    du, dv = (_derivative(side, variable, value) for side in (node.left, node.right))
    match node.operator:
        case "+":
            return du + dv
        case "-":
            return du - dv
        case "*":
            return du * v + u * dv
        case "/":
            return du / v - u * dv / v**2
    by_exponent = u**v * np.log(u) * dv if _depends(node.right, variable) else 0
    return v * u ** (v - 1) * du + by_exponent


def _degree(node: Node, variable: Node) -> float:
    """The degree of a term as a polynomial in the variable; infinite if it is none."""
    if node == variable or not _depends(node, variable):
        return int(node == variable)
    match node:
        case Operation("+" | "-", left, right):
            return max(_degree(left, variable), _degree(right, variable))
        case Operation("*", left, right):
            return _degree(left, variable) + _degree(right, variable)
        case Operation("/", left, right) if not _depends(right, variable):
            return _degree(left, variable)
        case Operation("^", left, Number(power)) if power > 0 and power == int(power):
            return _degree(left, variable) * power
        case Call("diff", argument):
            return _degree(argument, variable)
    return math.inf
