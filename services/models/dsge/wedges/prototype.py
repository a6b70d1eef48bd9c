"""The growth model with wedges, which `prototype.mod` states and the common solver solves."""

from collections.abc import Collection
from dataclasses import dataclass
from importlib import resources

import numpy as np

from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.compiled import kernel
from services.models.dsge.language.parser import parse
from services.models.dsge.solution.economy import Economy, Equilibrium
from services.models.dsge.wedges.spec import Parameters

_COBB_DOUGLAS = 1e-6  # Nearer an elasticity of 1 than this, the CES is all rounding.


@dataclass(frozen=True)
class Process:
    """The wedges' states follow s' - mean = P (s - mean) + Q e'."""

    mean: Floats
    persistence: Floats
    factor: Floats

    @property
    def spectral_radius(self) -> float:
        """The largest modulus among the roots of P."""
        return float(abs(np.linalg.eigvals(self.persistence)).max())


@dataclass(frozen=True)
class Rules:
    """By variable, its log in the steady state and its slopes on ln k and on the current states."""

    steady_state: dict[str, float]
    slopes: dict[str, Floats]

    def matrix(self, names: Collection[str]) -> Floats:
        """The slopes of some variables, (variables, 1 + wedges)."""
        return np.array([self.slopes[name] for name in names])

    def simulate(self, names: Collection[str], states: Floats) -> Floats:
        """Log deviations (periods, variables) when the states' deviations are fed in."""
        rule = self.slopes["capital"]
        capital = accumulate(0, rule[0], states @ rule[1:])
        return np.asarray(np.column_stack([capital, states]) @ self.matrix(names).T)


class Prototype:
    """The model for one calibration. Its data are the logs of `observed`, in that order."""

    def __init__(self, wedges: list[str], parameters: Parameters) -> None:
        self.wedges, self.parameters = wedges, parameters
        self.variables = ["output", "hours", "investment"] + ["imports"] * ("trade" in wedges)
        self.observed = [*self.variables[:3], "s_government", *self.variables[3:]]
        self.kept = (1 - parameters.depreciation) / parameters.growth  # Of capital, each period.
        self.ces = abs(parameters.substitution_elasticity - 1) > _COBB_DOUGLAS
        source = resources.files(__package__).joinpath("prototype.mod").read_text(encoding="utf-8")
        self._economy = economy = Economy(parse(source, {"wedges": wedges, "ces": self.ces}))
        self._constants = np.array(
            [getattr(parameters, n, 0) or 0 for n in economy.constants], float
        )
        self._constants[economy.constants.index("substitution_elasticity")] **= self.ces
        self._means, self._active = self._places("mean_"), self._places("active_")
        self._persistence = np.array([self._places(f"p_{wedge}_") for wedge in wedges])
        self._capital = economy.form.state_terms.index("capital(-1)")
        self._no_guesses = np.zeros(len(economy.variables))

    def rules(self, process: Process, active: Collection[str]) -> Rules:
        """The rules of the economy in which only some wedges act.

        A shock moves its own state one for one, so its impact is the slope on that state.
        """
        equilibrium = self._solve(process, np.array([w in active for w in self.wedges], float))
        names, solution = self._economy.variables, equilibrium.solution
        slopes = np.column_stack([solution.transition[:, self._capital], solution.impact])
        levels = dict(zip(names, equilibrium.steady_state.tolist(), strict=True))
        return Rules(levels, dict(zip(names, slopes, strict=True)))

    def _solve(self, process: Process, active: Floats) -> Equilibrium:
        constants = self._constants
        constants[self._means], constants[self._active] = process.mean, active
        constants[self._persistence] = process.persistence
        return self._economy.solve(constants, self._no_guesses)

    def _places(self, prefix: str) -> list[int]:
        return [self._economy.constants.index(prefix + wedge) for wedge in self.wedges]


@kernel("f8[::1](f8, f8, f8[::1])")
def accumulate(first: float, kept: float, added: Floats) -> Floats:
    """The stock k_(t+1) = kept k_t + added_t, at the start of each period."""
    stock = np.full(len(added), float(first))
    for t in range(1, len(stock)):
        stock[t] = kept * stock[t - 1] + added[t - 1]
    return stock
