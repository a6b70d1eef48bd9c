"""Solving a model's equations: Newton's method, in steps of the shock if need be."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from services.models.cge.dual import Dual, Quantity, jacobian, value_of
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.halving import halve_step

Parameters = dict[str, Floats]
Equations = dict[str, tuple[Quantity, Quantity]]

_TOLERANCE = 1e-10
_AIM = 1e-13  # Beyond the tolerance, digits are taken only as long as they come cheaply.
_MAX_ITERATIONS = 50
_SMALLEST_STEP = 2.0**-9
_MAX_STEPS = 60


@dataclass(frozen=True)
class Unknown:
    """An array of variables with its benchmark value.

    A price or a quantity is solved for in logs, which keeps it positive. A sum of money that may
    have either sign has a `unit` instead, in which it and its equation's error are measured.
    """

    start: Floats
    unit: float | None = None


class Economy(Protocol):
    """A calibrated model."""

    benchmark: Parameters

    @property
    def unknowns(self) -> dict[str, Unknown]:
        """The variables by name."""

    def equations(self, v: SimpleNamespace, p: Parameters, /) -> Equations:
        """The two sides of each block of equations, under the unknown that it is paired with."""


@dataclass(frozen=True)
class Solution:
    """An equilibrium."""

    variables: SimpleNamespace
    parameters: Parameters
    residual: float
    point: Floats
    """The variables as the solver has them."""


class System:
    """A model as a function from one vector to another."""

    def __init__(self, economy: Economy) -> None:
        self.economy = economy
        self._places, self.size = {}, 0
        for name, unknown in economy.unknowns.items():
            self._places[name] = self.size + np.arange(unknown.start.size).reshape(
                unknown.start.shape
            )
            self.size += unknown.start.size

    def variables(self, point: Floats, *, derivatives: bool = False) -> SimpleNamespace:
        """The unknowns by name. The benchmark is the point 0."""
        named: dict[str, Quantity] = {}
        for name, unknown in self.economy.unknowns.items():
            places = np.asarray(self._places[name])
            if unknown.unit is None:
                value = slope = np.asarray(unknown.start * np.exp(point[places]))
            else:
                value = np.asarray(unknown.start + unknown.unit * point[places])
                slope = np.full_like(value, unknown.unit)
            named[name] = (
                Dual(value, [(places[..., None], slope[..., None])]) if derivatives else value
            )
        return SimpleNamespace(**named)

    def residuals(self, point: Floats, parameters: Parameters) -> Floats:
        """The relative error of every equation."""
        sides = self.economy.equations(self.variables(point), parameters)
        errors = [
            np.log(sides[name][0] / sides[name][1])
            if unknown.unit is None
            else (sides[name][0] - sides[name][1]) / unknown.unit
            for name, unknown in self.economy.unknowns.items()
        ]
        return np.concatenate(errors, axis=None)

    def jacobian(self, point: Floats, parameters: Parameters) -> sparse.csc_array:
        """The exact derivatives of `residuals`."""
        sides = self.economy.equations(self.variables(point, derivatives=True), parameters)
        blocks = []
        for name, unknown in self.economy.unknowns.items():
            left, right = sides[name]
            by_left, by_right = (unknown.unit or value_of(side) for side in (left, right))
            blocks.append(left / by_left - right / by_right)
        return jacobian(blocks, self.size)


class Solver:
    """Finds equilibria, keeping the factors of a Jacobian for as long as they serve."""

    def __init__(self, economy: Economy) -> None:
        self.system = System(economy)

    def solve(self, shocked: Parameters, start: Solution | None = None) -> Solution | None:
        """Walk to these parameters from `start` or the benchmark; None if the way is lost."""
        origin = start.parameters if start else self.system.economy.benchmark
        point = start.point if start else np.zeros(self.system.size)
        reached, step = 0.0, 1.0
        for _ in range(_MAX_STEPS):
            share = min(1.0, reached + step)
            found = self._newton(point, _between(origin, shocked, share))
            if found is None:
                step = (share - reached) / 2
                if step < _SMALLEST_STEP:
                    break
            elif share == 1:
                return Solution(self.system.variables(found[0]), shocked, found[1], found[0])
            else:
                point, reached, step = found[0], share, 2 * step
        return None

    def _newton(self, point: Floats, parameters: Parameters) -> tuple[Floats, float] | None:
        errors, factors = self.system.residuals(point, parameters), None
        for _ in range(_MAX_ITERATIONS):
            if not np.abs(errors).max() > _AIM:
                break
            fresh = factors is None
            if (factors := factors or self._factorize(point, parameters)) is None:
                break
            moved = self._descend(point, factors.solve(-errors), errors, parameters)
            if moved is None and fresh:
                break
            slow = moved is None or np.linalg.norm(moved[1]) > 0.2 * np.linalg.norm(errors)
            point, errors = moved or (point, errors)
            if slow and np.abs(errors).max() <= _TOLERANCE / 100:
                break
            factors = None if slow else factors
        residual = float(np.abs(errors).max())
        return (point, residual) if residual <= _TOLERANCE else None

    def _factorize(self, point: Floats, parameters: Parameters) -> SuperLU | None:
        try:
            return splu(self.system.jacobian(point, parameters))
        except RuntimeError:  # The Jacobian is singular.
            return None

    def _descend(
        self, point: Floats, direction: Floats, errors: Floats, parameters: Parameters
    ) -> tuple[Floats, Floats] | None:
        """A point along the direction that has smaller errors, and those errors."""
        size = np.linalg.norm(errors)
        found = halve_step(
            point,
            direction,
            lambda moved: self.system.residuals(moved, parameters),
            lambda trial: np.linalg.norm(trial.value) < (1 - trial.length / 10) * size,
            tries=6,
        )
        return None if found is None else (found.point, found.value)


def _between(start: Mapping[str, Floats], end: Mapping[str, Floats], share: float) -> Parameters:
    return {name: (1 - share) * start[name] + share * end[name] for name in start}
