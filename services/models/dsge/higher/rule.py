"""The rule to second or third order.

In z = (states, shocks) it is

    x = g1 z + (g2[z, z] + risk) / 2 + g3[z, z, z] / 6 + risk_slopes z / 2.

Each order solves a linear equation given the lower ones (Schmitt-Grohe and Uribe 2004; Andreasen
2012, Review of Economic Dynamics 15). Tensors are contracted one index at a time, so no Kronecker
product is formed. Shocks are symmetric, so no term is odd in their scale.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from services.models.core.numerics.arrays import Floats, Integers
from services.models.dsge.higher.derivatives import Curvature, Derivatives, OutOfReachError
from services.models.dsge.solution.economy import Equilibrium
from services.models.dsge.solution.perturbation import Solver, UnsolvedError

_MOST_CELLS = 25_000_000  # In the largest tensor, of which a few copies are alive at once.


@dataclass(frozen=True)
class Rule:
    """Derivatives of the rule. The first index is the variable."""

    states: Integers
    g1: Floats
    g2: Floats
    risk: Floats
    g3: Floats | None = None
    risk_slopes: Floats | None = None

    def of(self, rows: Integers) -> "Rule":
        """The rule for the states, and after them for some variables."""
        kept = np.append(self.states, rows)
        parts = {n: v[kept] for n, v in vars(self).items() if n != "states" and v is not None}
        return Rule(np.arange(len(self.states)), **parts)


def contract(tensor: Floats, *matrices: Floats) -> Floats:
    """T[a, b, ...]: each of the tensor's last indices is multiplied into its matrix."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (tensor.ndim - len(matrices), 0))
    return tensor


def geometric_sum(left: Floats, first: Floats, right: Floats) -> Floats:
    """The X of X = first + left X[right, ..., right], by doubling the terms of its series."""
    total = first
    for _ in range(40):
        step = np.tensordot(left, contract(total, *[right] * (first.ndim - 1)), 1)
        total = total + step
        if not np.isfinite(size := abs(step).max(initial=0)):
            break
        if size <= 1e-17 * abs(total).max(initial=0):
            return total
        left, right = left @ left, right @ right
    raise OutOfReachError("explosive")


def solve(
    derivatives: Derivatives, equilibrium: Equilibrium, covariance: Floats, order: int
) -> Rule:
    """The rule of order 2 or 3, for shocks with this covariance."""
    form = derivatives.form
    n, nz = len(form.variables), len(form.states) + len(covariance)
    if (n + 2 * len(form.forward)) * nz**order > _MOST_CELLS:
        raise OutOfReachError("large")
    jacobian, curvatures = derivatives.at(equilibrium)
    sizes, declared = np.ones(n), len(equilibrium.steady_state)
    sizes[:declared] = equilibrium.solution.magnitudes[:declared]
    try:
        first = Solver(n, form.states, form.forward).solve(jacobian, sizes)
    except UnsolvedError:
        raise OutOfReachError("singular") from None
    g1 = np.hstack([first.transition, first.impact])
    system = _System(jacobian, curvatures, form.states, form.forward, g1, covariance)
    rule = system.second_order()
    rule = system.third_order(rule) if order == 3 else rule
    if not all(np.isfinite(part).all() for part in vars(rule).values() if part is not None):
        raise OutOfReachError("singular")
    return rule


class _System:
    """E f(v) = 0 for v = (s, x, x_f(+1), e).

    With M = B + A G_f, each order has the form M g + A g_f[h, ..., h] + known terms = 0, where h
    is the first-order rule for the states.
    """

    def __init__(
        self,
        jacobian: Floats,
        curvatures: list[Curvature],
        states: Integers,
        forward: Integers,
        g1: Floats,
        covariance: Floats,
    ) -> None:
        self._curvatures, self._states, self._forward = curvatures, states, forward
        self._g1, self._covariance, self._h1 = g1, covariance, g1[states]
        n, self._ns = len(g1), len(states)
        ns = self._ns
        self._lead = jacobian[:, ns + n : ns + n + len(forward)]
        self._ahead = g1[forward, :ns]
        self._total = jacobian[:, ns : ns + n].copy()
        self._total[:, states] += self._lead @ self._ahead
        self._factors = linalg.lu_factor(self._total)
        self._feedback = linalg.lu_solve(self._factors, self._lead)
        identity = np.eye(g1.shape[1])
        self._v1 = np.vstack([identity[:ns], g1, self._ahead @ self._h1, identity[ns:]])
        self._by_shock = self._stacked(np.zeros((n, len(covariance))), g1[forward, ns:])

    def second_order(self) -> Rule:
        ns, n = self._ns, len(self._g1)
        known, variance = np.zeros((n, *self._v1.shape[1:] * 2)), np.zeros(n)
        for f in self._curvatures:
            v1, by_shock = self._v1[f.columns], self._by_shock[f.columns]
            known[f.row] = v1.T @ f.second @ v1
            variance[f.row] = np.sum(f.second * (by_shock @ self._covariance @ by_shock.T))
        g2 = self._solve(known)
        variance += self._lead @ np.tensordot(g2[self._forward, ns:, ns:], self._covariance)
        lasting = self._total.copy()
        lasting[:, self._forward] += self._lead
        risk = linalg.lu_solve(linalg.lu_factor(lasting), -variance, check_finite=False)
        return Rule(self._states, self._g1, g2, risk)

    def third_order(self, rule: Rule) -> Rule:
        ns, h1, h2 = self._ns, self._h1, rule.g2[self._states]
        curved = rule.g2[self._forward, :ns, :ns]
        v2 = self._stacked(rule.g2, contract(curved, h1, h1) + np.tensordot(self._ahead, h2, 1))
        mixed = np.tensordot(np.tensordot(curved, h2, (1, 0)), h1, (1, 0))
        known = np.tensordot(self._lead, _symmetrized(mixed), 1)
        for f in self._curvatures:
            assert f.third is not None
            v1 = self._v1[f.columns]
            known[f.row] += contract(f.third, v1, v1, v1)
            known[f.row] += _symmetrized(np.tensordot(v2[f.columns], f.second @ v1, (0, 0)))
        g3 = self._solve(known)
        return replace(rule, g3=g3, risk_slopes=self._solve(self._risk_terms(rule, g3)))

    def _risk_terms(self, rule: Rule, g3: Floats) -> Floats:
        """The known terms in the derivative by z and twice by the scale of future shocks."""
        ns, h1, forward, covariance = self._ns, self._h1, self._forward, self._covariance
        g2, state_risk = rule.g2[forward], rule.risk[self._states]
        expected = rule.risk[forward] + self._ahead @ state_risk
        by_risk = self._stacked(rule.risk, expected + np.tensordot(g2[:, ns:, ns:], covariance))
        crossed = g2[:, ns:, :ns] @ h1
        by_both = self._stacked(np.zeros((len(g3), *crossed.shape[1:])), crossed)
        future = np.tensordot(g3[forward, :ns, ns:, ns:], covariance) + g2[:, :ns, :ns] @ state_risk
        known = self._lead @ future @ h1
        for f in self._curvatures:
            assert f.third is not None
            v1, by_shock = self._v1[f.columns], self._by_shock[f.columns]
            spread = by_shock @ covariance
            known[f.row] += np.tensordot(f.third, spread @ by_shock.T) @ v1
            known[f.row] += 2 * np.tensordot(f.second @ spread, by_both[f.columns])
            known[f.row] += by_risk[f.columns] @ f.second @ v1
        return np.asarray(known)

    def _stacked(self, now: Floats, ahead: Floats) -> Floats:
        """A derivative of v in which the states and today's shocks have no part."""
        states, shocks = (np.zeros((k, *now.shape[1:])) for k in (self._ns, len(self._covariance)))
        return np.concatenate([states, now, ahead, shocks])

    def _solve(self, known: Floats) -> Floats:
        """First the forward-looking variables' derivatives by the states, and from them all."""
        order, flat = known.ndim - 1, known.reshape(len(known), -1)
        direct = -linalg.lu_solve(self._factors, flat, check_finite=False).reshape(known.shape)
        by_states = direct[(self._forward, *[slice(self._ns)] * order)]
        left, right = -self._feedback[self._forward], self._h1[:, : self._ns]
        ahead = contract(geometric_sum(left, by_states, right), *[self._h1] * order)
        return np.asarray(direct - np.tensordot(self._feedback, ahead, 1))


def _symmetrized(tensor: Floats) -> Floats:
    """The sum over the three places of the last index, for a tensor symmetric in the two before."""
    return tensor + tensor.swapaxes(-1, -2) + tensor.swapaxes(-1, -3)
