"""The stable solution of a linear rational-expectations system, by the QZ decomposition.

    C s_(t-1) + B x_t + A E_t f_(t+1) + D e_t = 0     is solved by     x_t = P s_(t-1) + Q e_t

The states s are the variables x that have a lag, and f are those that have a lead. Variables with
neither are eliminated first, as in Dynare (Villemot 2011, Solving rational expectations models at
first order: what Dynare does), so that the roots and their counts are Dynare's too.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.compiled import inlined, kernel
from services.models.core.numerics.doubling import stable_rule

ROOT_MARGIN = 1e-6  # A root this close to the unit circle is a unit root, and counts as stable.
MANY_ROOTS = 45  # From here on, doubling is faster than QZ.
_SINGULAR = 1e-11  # For pivots, once equations and variables have been scaled to about 1.


@dataclass(slots=True)
class Roots:
    """The generalized eigenvalues (real + i imaginary) / scale, with the stable ones first."""

    real: Floats
    imaginary: Floats
    scale: Floats
    n_stable: int

    @property
    def moduli(self) -> Floats:
        """Their absolute values, of which some may be infinite."""
        return np.hypot(self.real, self.imaginary) / self.scale


_NO_ROOTS = Roots(np.empty(0), np.empty(0), np.empty(0), 0)


class UnsolvedError(ModelError):
    """The model has no unique stable solution at these parameters."""

    def __init__(self, code: str, detail: str, roots: Roots | None = None) -> None:
        super().__init__(detail, code=code)
        self.roots = roots


@dataclass(slots=True)
class Solution:
    """The rule x_t = P s_(t-1) + Q e_t, for deviations from the steady state."""

    transition: Floats  # P (n, states)
    impact: Floats  # Q (n, shocks)
    states: Integers  # The places of s in x.
    magnitudes: Floats  # (n,): what each variable's rounding errors are proportional to.
    roots: Roots
    has_unit_root: bool

    def rescaled(self, units: Floats) -> "Solution":
        """The rule for x / units. Units equal to the steady state give deviations in logs."""
        rows = units[:, None]
        return Solution(
            self.transition * units[self.states] / rows,
            self.impact / rows,
            self.states,
            self.magnitudes / units,
            self.roots,
            self.has_unit_root,
        )

    def simulate(self, start: Floats, shocks: Floats) -> Floats:
        """The path (periods, n, k) from a start (states, k) under shocks (periods, shocks, k)."""
        path = self.impact @ shocks
        for period in path:
            period += self.transition @ start
            start = period[self.states]
        return path


class Solver:
    """Solves the systems that share one pattern of leads and lags."""

    def __init__(self, n: int, states: Integers, forward: Integers) -> None:
        self.states, self.forward = states, forward
        self._static = np.setdiff1d(np.arange(n), np.union1d(states, forward))
        self._size = len(states) + len(forward)
        self._variables = np.concatenate([states, np.arange(n), forward])
        self._columns, self._links = self._layout(n)

    def solve(self, jacobian: Floats, magnitudes: Floats, *, with_roots: bool = True) -> Solution:
        """The rule for the Jacobian [C B A D], given the rough size of each variable.

        The stable columns of Z span the paths that do not explode, so f_t = Z21 Z11^-1 s_(t-1).
        That removes the expectation, and leaves one linear system for P and Q. Unless the roots are
        wanted, a large system that is plainly determinate gets that rule by doubling.
        """
        ns, first, size = len(self.states), len(self._static), self._size
        scaled, pencil = np.empty(jacobian.shape), self._links.copy()
        pivot = _pencil(jacobian, magnitudes, self._variables, self._columns, first, scaled, pencil)
        if not pivot > _SINGULAR:
            raise _undetermined(finite=bool(np.isfinite(jacobian).all()))
        now, ahead = pencil[first:, first : first + size], pencil[first:, first + size :]
        jumps = None if with_roots or size < MANY_ROOTS else stable_rule(now, ahead, ns)
        if jumps is not None:
            span = np.ascontiguousarray(np.hstack([np.eye(ns), jumps.T]))
            return self._solution(scaled, span, magnitudes, _NO_ROOTS)
        roots, z = _ordered_qz(now, ahead)
        smallest, largest_stable = _extremes(roots.real, roots.imaginary, roots.scale, ns)
        if not smallest > _SINGULAR:
            raise _undetermined(finite=True)
        if roots.n_stable != ns:
            raise self._miscounted(roots)
        return self._solution(scaled, z.T, magnitudes, roots, largest_stable)

    def _solution(
        self, scaled: Floats, span: Floats, magnitudes: Floats, roots: Roots, largest: float = 0.0
    ) -> Solution:
        """The rule, from rows that span the stable paths and the largest stable root."""
        rule = np.empty((len(scaled), scaled.shape[1] - len(self.forward)))
        if not _rule(scaled, span, magnitudes, self.states, self.forward, rule) > _SINGULAR:
            detail = (
                "The unstable roots are as many as the forward-looking variables, but the rank "
                "condition fails: they belong to states, which cannot jump. Check the timing of "
                "stocks such as capital, and the persistence of the driving processes."
            )
            raise UnsolvedError("rank_condition", detail, roots)
        n, ns, unit_root = len(rule), len(self.states), largest > 1 - ROOT_MARGIN
        return Solution(
            rule[:, n : n + ns], rule[:, n + ns :], self.states, magnitudes, roots, unit_root
        )

    def _layout(self, n: int) -> tuple[Integers, Floats]:
        """Where each column of [C B A] goes in [static | now | ahead], and the rows to start from.

        With w_t = (s_(t-1), f_t) the system is `now` w_t + `ahead` w_(t+1) = 0. A variable that is
        in both s and f has a further row, which says that its two copies are equal.
        """
        ns, nf, now = len(self.states), len(self.forward), len(self._static)
        ahead = now + self._size
        current = np.empty(n, np.int64)
        current[self._static] = np.arange(now)
        current[self.forward] = now + ns + np.arange(nf)
        current[self.states] = ahead + np.arange(ns)
        columns = np.concatenate([now + np.arange(ns), current, ahead + ns + np.arange(nf)])
        both, as_state, as_forward = np.intersect1d(self.states, self.forward, return_indices=True)
        links, rows = np.zeros((ahead, ahead + self._size)), n + np.arange(len(both))
        links[rows, ahead + as_state], links[rows, now + ns + as_forward] = 1, -1
        return columns, links

    def _miscounted(self, roots: Roots) -> UnsolvedError:
        unstable, forward = self._size - roots.n_stable, len(self.forward)
        counts = f"the unstable roots number {unstable}, the forward-looking variables {forward}"
        if unstable < forward:
            remedy = "Look for a policy rule that responds too weakly, or a stock dated too late."
            return UnsolvedError(
                "indeterminate", f"Many paths are stable: {counts}. {remedy}", roots
            )
        remedy = "Look for a debt or a process that nothing pulls back, or a mistimed stock."
        return UnsolvedError("no_stable_solution", f"No path is stable: {counts}. {remedy}", roots)


def _undetermined(*, finite: bool) -> UnsolvedError:
    if not finite:
        detail = (
            "A derivative is not finite at the steady state. Look for the log, the root or a power "
            "of a variable that is 0 there."
        )
        return UnsolvedError("no_steady_state", detail)
    detail = (
        "The linearized equations do not determine every variable. Look for an equation that the "
        "others imply, as by Walras' law, or for a variable that drops out."
    )
    return UnsolvedError("rank_condition", detail)


def _is_stable(real: float, imaginary: float, scale: float) -> bool:
    return math.hypot(real, imaginary) < (1 + ROOT_MARGIN) * scale


def _ordered_qz(now: Floats, ahead: Floats) -> tuple[Roots, Floats]:
    if not len(now):
        return _NO_ROOTS, np.empty((0, 0))
    *_, n_stable, real, imaginary, scale, _, z, _, fault = lapack.dgges(
        _is_stable, -now, ahead, jobvsl=0, sort_t=1
    )
    # The code n + 2 only says that reordering has moved a root across the margin by rounding.
    if fault not in (0, len(now) + 2):
        raise _undetermined(finite=True)
    return Roots(real, imaginary, scale, n_stable), z


@kernel("UniTuple(f8, 2)(f8[::1], f8[::1], f8[::1], i8)")
def _extremes(real: Floats, imaginary: Floats, scale: Floats, first: int) -> tuple[float, float]:
    """How near any root is to 0 / 0, and the largest modulus among the first ones."""
    smallest, largest = 1.0, 0.0
    for i in range(len(real)):
        size = math.hypot(real[i], imaginary[i])
        smallest = min(smallest, size + scale[i])
        if i < first:
            largest = max(largest, size / scale[i])
    return smallest, largest


@inlined
def _eliminate(matrix: Floats, count: int) -> float:
    """Reduce the first columns to the identity, by Gauss and Jordan; give the smallest pivot."""
    rows, width = matrix.shape
    smallest, row = 1.0, np.empty(width)
    for j in range(count):
        best = j
        for i in range(j, rows):
            if abs(matrix[i, j]) > abs(matrix[best, j]):
                best = i
        pivot = matrix[best, j]
        if not abs(pivot) > 0:
            return 0.0
        smallest = min(smallest, abs(pivot))
        for k in range(width):
            row[k] = matrix[best, k] / pivot
            matrix[best, k] = matrix[j, k]
            matrix[j, k] = row[k]
        for i in range(rows):
            weight = matrix[i, j]
            if weight != 0 and i != j:
                for k in range(np.uint64(j), np.uint64(width)):  # Unsigned, so it is vectorized.
                    matrix[i, k] -= weight * row[k]
    return smallest


@kernel("f8(f8[:,::1], f8[::1], i8[::1], i8[::1], i8, f8[:,::1], f8[:,::1])")
def _pencil(
    jacobian: Floats,
    magnitudes: Floats,
    variables: Integers,
    columns: Integers,
    n_static: int,
    scaled: Floats,
    pencil: Floats,
) -> float:
    """Scale the Jacobian, lay it out and eliminate the static variables; give the least pivot."""
    n, width = jacobian.shape
    for i in range(n):
        size = 0.0
        for j in range(len(variables)):
            size += abs(jacobian[i, j]) * magnitudes[variables[j]]
        for j in range(width):
            scaled[i, j] = jacobian[i, j] / size
            if not math.isfinite(scaled[i, j]):
                return 0.0
        for j in range(len(variables)):
            scaled[i, j] *= magnitudes[variables[j]]
            pencil[i, columns[j]] = scaled[i, j]
    return _eliminate(pencil, n_static)


@kernel("f8(f8[:,::1], f8[:,::1], f8[::1], i8[::1], i8[::1], f8[:,::1])")
def _rule(
    scaled: Floats, z: Floats, magnitudes: Floats, states: Integers, forward: Integers, out: Floats
) -> float:
    """Turn Z' into [I G'], and [B + A G | -C | -D] into [I | P | Q]; give the least pivot."""
    n, ns, nf = len(scaled), len(states), len(forward)
    smallest = _eliminate(z[:ns], ns)
    for i in range(n):
        for j in range(n):
            out[i, j] = scaled[i, ns + j]
        for k in range(nf):
            if scaled[i, ns + n + k] != 0:
                for j in range(ns):
                    out[i, states[j]] += scaled[i, ns + n + k] * z[j, ns + k]
        for j in range(ns):
            out[i, n + j] = -scaled[i, j] / magnitudes[states[j]]
        for j in range(n + ns, out.shape[1]):
            out[i, j] = -scaled[i, j + nf]
    smallest = min(smallest, _eliminate(out, n))
    for i in range(n):
        for j in range(n, out.shape[1]):
            out[i, j] *= magnitudes[i]
    return smallest
