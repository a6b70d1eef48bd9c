"""The process of the wedges: read from a table, or estimated by maximum likelihood."""

import math
from dataclasses import replace
from functools import lru_cache, reduce

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.groups import column_of
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.derivatives import numerical_gradient
from services.models.dsge.peak import Peak, find_peak
from services.models.dsge.wedges import measurement
from services.models.dsge.wedges.likelihood import log_likelihood
from services.models.dsge.wedges.prototype import Process, Prototype
from services.models.dsge.wedges.spec import WedgesSpec

_FIRST_ROOTS = (0.98, 0.9)  # The persistence at which each start first measures the wedges.
_RANDOM_STARTS = 2
_SMALLEST_SHOCK = 1e-7


class Layout:
    """The free cells of the mean, P and Q, as one vector."""

    def __init__(self, spec: WedgesSpec) -> None:
        wedges, self._limit = spec.wedges, spec.max_spectral_radius
        n, self.full = len(wedges), spec.persistence == "full"
        diagonal = np.eye(n, dtype=bool)
        self._p = diagonal | self.full
        self._q = np.tri(n, dtype=bool) if spec.shock_covariance == "full" else diagonal
        self.terms = [f"mean({wedge})" for wedge in wedges] + [
            f"{letter}({wedges[i]}, {wedges[j]})"
            for letter, free in (("p", self._p), ("q", self._q))
            for i, j in np.argwhere(free)
        ]
        self._free = np.flatnonzero(np.vstack([np.ones(n), self._p, self._q]))
        reach = np.full((n, n), np.inf if self.full else self._limit)
        least = np.where(diagonal, _SMALLEST_SHOCK, -np.inf)
        self.bounds = (
            self.pack(Process(np.full(n, -np.inf), -reach, least)),
            self.pack(Process(np.full(n, np.inf), reach, np.full((n, n), np.inf))),
        )

    def pack(self, process: Process) -> Floats:
        """The free cells of a process."""
        return np.vstack([process.mean, process.persistence, process.factor]).ravel()[self._free]

    def unpack(self, point: Floats) -> Process:
        """The process whose other cells are 0."""
        n = len(self._p)
        cells = np.zeros((2 * n + 1, n))
        cells.put(self._free, point)
        return Process(cells[0], cells[1 : n + 1], cells[n + 1 :])

    def slack(self, point: Floats) -> tuple[Floats, Floats]:
        """Values that are positive while the roots of P are within the limit; their Jacobian."""
        n = len(self._p)
        cells = slice(n, n + n * n)
        values, slopes = _stability(tuple(point[cells] / self._limit), n)
        jacobian = np.zeros((len(values), len(point)))
        jacobian[:, cells] = slopes / self._limit
        return values, jacobian

    def regress(self, mean: Floats, states: Floats) -> Process:
        """The process that least squares fits to the states' deviations, kept inside the limit."""
        past, now, persistence = states[:-1], states[1:], np.zeros(self._p.shape)
        for row, free, values in zip(persistence, self._p, now.T, strict=True):
            row[free] = np.linalg.lstsq(past[:, free], values)[0]
        errors = now - past @ persistence.T
        covariance = errors.T @ errors / len(errors) * (self._q | self._q.T)
        ridge = np.diag(1e-8 * covariance.diagonal() + (10 * _SMALLEST_SHOCK) ** 2)
        return self.within(
            Process(mean, persistence, np.linalg.cholesky(covariance + ridge)), 0.995
        )

    def within(self, process: Process, share: float) -> Process:
        """The process with P shrunk, if need be, to a share of the limit on its roots."""
        excess = max(process.spectral_radius / (share * self._limit), 1)
        return replace(process, persistence=process.persistence / excess)


@lru_cache(maxsize=1)  # The search asks for values and slopes separately.
def _stability(cells: tuple[float, ...], n: int) -> tuple[Floats, Floats]:
    """The conditions of Routh and Hurwitz for a matrix's roots z to be inside the unit circle.

    They are the coefficients, and the Hurwitz minors, of the product of (1 + z) s + 1 - z. Unlike
    the moduli they stay smooth where roots meet, as they tend to on the limit.
    """
    rows, columns = np.indices((n, n))

    def conditions(flat: Floats) -> Floats:
        roots = np.linalg.eigvals(flat.reshape(n, n))
        coefficients = reduce(np.convolve, 1 + np.outer(roots, [1, -1])).real
        hurwitz = np.append(coefficients, np.zeros(n))[2 * columns - rows + 1]
        return np.append(
            coefficients, [np.linalg.det(hurwitz[:k, :k]) for k in range(n - 1, 1, -2)]
        )

    point = np.array(cells)
    return conditions(point), numerical_gradient(conditions, point, np.full(n * n, 1e-6)).T


def estimate_process(model: Prototype, layout: Layout, logs: Floats, context: Context) -> Peak:
    """Maximize the likelihood from least-squares starts, and from random ones near those."""

    def objective(point: Floats) -> float:
        try:
            value = log_likelihood(model, layout.unpack(point), logs)
        except (ModelError, np.linalg.LinAlgError):
            return -math.inf
        return value if value < math.inf else -math.inf

    n, rng = len(model.wedges), context.rng
    mean = measurement.matching_means(model, logs)
    guesses = [(mean, np.full(n, root)) for root in _FIRST_ROOTS]
    spread = _measured(model, logs, *guesses[0]).std(axis=0)
    guesses += [
        (mean + spread * rng.uniform(-0.5, 0.5, n), rng.uniform(0.5, 0.99, n))
        for _ in range(_RANDOM_STARTS)
    ]
    starts = []
    for means, roots in guesses:
        try:
            starts.append(layout.pack(layout.regress(means, _measured(model, logs, means, roots))))
        except ModelError:
            continue
    slack = layout.slack if layout.full else None
    peak = find_peak(objective, layout.bounds, starts, context.progress, slack)
    # Where several roots meet on the limit, the search's tolerance may leave one just past it.
    return replace(peak, point=layout.pack(layout.within(layout.unpack(peak.point), 1)))


def _measured(model: Prototype, logs: Floats, mean: Floats, roots: Floats) -> Floats:
    rules = model.rules(Process(mean, np.diag(roots), np.eye(len(mean))), model.wedges)
    return measurement.linear_states(model, rules, logs)


def read_process(frame: pd.DataFrame, wedges: list[str]) -> Process:
    """The process in a table, whose rows are matched by their wedge."""
    labels = [str(label) for label in column_of(frame, "wedge")]
    if sorted(labels) != sorted(wedges):
        raise ModelError(
            f"The process needs one row for each of {listing(wedges)}, but has {listing(labels)}."
        )
    rows = [labels.index(wedge) for wedge in wedges]
    cells = np.array([column_of(frame, name).to_numpy(float)[rows] for name in _columns(wedges)]).T
    if not (abs(cells) < 1e100).all():
        raise ModelError(
            "The process has a cell that is empty or too large. Write 0 for no effect."
        )
    process = Process(cells[:, 0], *np.hsplit(cells[:, 1:], 2))
    if (radius := process.spectral_radius) > 0.999998:
        raise ModelError(
            f"The process must be stationary, but P has a root of modulus {radius:.6g}."
        )
    if np.linalg.matrix_rank(process.factor) < len(wedges):
        detail = "The process has a singular Q. Every wedge needs a shock of its own."
        raise ModelError(detail, code="stochastic_singularity")
    return process


def process_table(process: Process, wedges: list[str]) -> Columns:
    """A process in the layout in which it is read."""
    cells = np.column_stack([process.mean, process.persistence, process.factor])
    return {"wedge": wedges} | dict(zip(_columns(wedges), cells.T, strict=True))


def _columns(wedges: list[str]) -> list[str]:
    return ["mean", *(f"{matrix}_{wedge}" for matrix in "pq" for wedge in wedges)]
