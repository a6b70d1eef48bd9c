"""Marginal effects and turning points of a linear index x'b whose terms share a variable."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from schemas.messages import Message
from schemas.terms import Node, Number, parse_term
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.data.design import Sample
from services.models.core.data.term_derivatives import degree, derivative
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
            is_quadratic = max((degree(t, variable) for t in self.terms.values()), default=0) == 2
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
        slopes = [derivative(tree, variable, value) for tree in trees]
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
                Message(
                    "{term:label} enters only in products, which then also pick up its own "
                    "effect. Add it to `x` unless that is known to be 0.",
                    term=effect.moderator,
                ),
            )


def _settings(effect: MarginalEffect) -> Iterator[tuple[float | str, dict[Node, float]]]:
    if effect.moderator and effect.at:
        yield from ((at, {parse_term(effect.moderator): at}) for at in effect.at)
    else:
        yield "observed", {}
