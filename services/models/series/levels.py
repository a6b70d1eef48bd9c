"""A forecast of a logarithm, a change or a growth rate, turned back into the series' own level.

The term is undone from the outside in: constants, logarithms, and changes over k periods, which
are added to what was observed or forecast k periods earlier.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from schemas.terms import Call, Node, Number, Operation, parse_term, spell
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats

Paths = NDArray[Any]
"""(..., steps), real or complex."""
Undo = Callable[[Paths], Paths]

_COMPLEX_STEP = 1e-30


@dataclass(frozen=True)
class Levels:
    """How to get from the forecasts of a term to those of the series inside it."""

    name: str
    steps: list[Undo]
    is_multiplicative: bool

    @classmethod
    def of(cls, term: str, window: Window, last_row: int, stride: int = 1) -> "Levels | None":
        """None if there is nothing to undo. A step of the forecast is `stride` periods long."""
        node, steps = parse_term(term), []
        found, is_multiplicative = None, False
        while True:
            if peeled := _without_constant(node):
                node, undo = peeled
                steps.append(undo)
                continue
            if isinstance(node, Call) and node.function == "log":
                node, is_multiplicative = node.argument, True
                steps.append(np.exp)
            elif (change := _as_change(node)) and change.periods % stride == 0:
                node, is_multiplicative = change.series, is_multiplicative or change.is_relative
                values = window.evaluate(node)
                lags = range(change.periods - stride, -1, -stride)
                steps.append(change.undo([window.shift(values, lag)[last_row] for lag in lags]))
            else:
                return found
            found = cls(spell(node), list(steps), is_multiplicative)

    def apply(self, paths: Paths) -> Paths:
        """Paths of the term as paths of the level."""
        for undo in self.steps:
            paths = undo(paths)
        return paths

    def band(
        self, values: Floats, factors: Iterable[Floats], critical: float
    ) -> tuple[Floats, Floats]:
        """The band round the level, if the covariance of the term's errors is the sum of FF'.

        It is normal in the level, or in its logarithm if the term has one or is a growth rate. That
        is exact for logarithms and differences, and the delta method for ratios.
        """
        centre = self.apply(values)
        unit, variances = np.where(centre == 0, 1, abs(centre)), np.zeros(len(values))
        for factor in factors:
            slopes = self.apply(values + 1j * _COMPLEX_STEP * factor.T).imag / _COMPLEX_STEP
            variances += ((slopes / unit) ** 2).sum(axis=0)
        margin = critical * unit * np.sqrt(variances)
        if not self.is_multiplicative or (centre <= 0).any():
            return centre - margin, centre + margin
        return centre * np.exp(-margin / centre), centre * np.exp(margin / centre)


@dataclass(frozen=True)
class _Change:
    """z - lag(z, k); or if relative, a term v with z = (offset + v/scale) lag(z, k)."""

    series: Node
    periods: int
    is_relative: bool = False
    offset: float = 0
    scale: float = 1

    def undo(self, last: list[float]) -> Undo:
        def accumulate(paths: Paths) -> Paths:
            levels = np.empty_like(paths)
            for step in range(paths.shape[-1]):
                before = last[step] if step < len(last) else levels[..., step - len(last)]
                if self.is_relative:
                    levels[..., step] = before * (self.offset + paths[..., step] / self.scale)
                else:
                    levels[..., step] = before + paths[..., step]
            return levels

        return accumulate


def _as_change(node: Node) -> _Change | None:
    match node:
        case Call("diff", series, periods) if periods > 0:
            return _Change(series, periods)
        case Operation("-", series, Call("lag", same, periods)) if series == same and periods > 0:
            return _Change(series, periods)
        case Operation("-", Call("log", series) as log, Call("log", Call("lag", same, periods))):
            return _Change(log, periods) if series == same and periods > 0 else None
        case Operation("/", top, Call("lag", series, periods)) if periods > 0:
            scale = 1.0
            match top:
                case Operation("*", Number(constant), rest) if constant:
                    top, scale = rest, constant
            if top == series:
                return _Change(series, periods, True, 0, scale)
            if _as_change(top) == _Change(series, periods):
                return _Change(series, periods, True, 1, scale)
    return None


def _without_constant(node: Node) -> tuple[Node, Undo] | None:
    match node:
        case Operation("*", Number(c), inner) | Operation("*", inner, Number(c)) if c:
            return inner, lambda v: v / c
        case Operation("+", Number(c), inner) | Operation("+", inner, Number(c)):
            return inner, lambda v: v - c
        case Operation("-", inner, Number(c)):
            return inner, lambda v: v + c
        case Operation("/", inner, Number(c)):
            return inner, lambda v: v * c
        # Only a gross growth rate is known to be positive, so that its power can be undone.
        case Operation("^", Operation("/", z, Call("lag", same)) as inner, Number(c)) if c:
            return (inner, lambda v: v ** (1 / c)) if z == same else None
    return None
