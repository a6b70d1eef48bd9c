"""Optimal policy under discretion, in a linear model with a quadratic loss x'Wx.

Each period's planner takes the rule x_t = P s_(t-1) + Q e_t of her successors, and the value s'Vs
that it leaves, as given. She minimizes x'Wx + b s'Vs under C s_(t-1) + (B + A P_f) x + D e = 0.
Iterating gives the Markov-perfect rule (Oudiz and Sachs 1985; Dennis 2007, Macroeconomic Dynamics).
"""

import casadi
import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import limits
from services.models.dsge.language.syntax import DISCOUNT
from services.models.dsge.solution.algebra import column
from services.models.dsge.solution.first_order import FirstOrderForm
from services.models.dsge.solution.perturbation import ROOT_MARGIN, Roots, Solution, UnsolvedError
from services.models.dsge.solution.symbolic import Graphs

_TOLERANCE = 1e-12
_MOST_ITERATIONS = 20_000


class Discretion:
    """The planner's loss, and the rule that it leads to."""

    def __init__(self, graphs: Graphs) -> None:
        objective = graphs.file.objective
        assert objective
        self._line, self._n = objective.line, len(graphs.variable_names)
        loss = casadi.SX(graphs.in_motion(objective.line, objective.value))
        today = [(name, 0) for name in graphs.variable_names]
        curvature, slopes = casadi.hessian(loss, graphs.symbols(today))
        if not set(graphs.dates_in(loss)) <= set(today) or graphs.dates_in(curvature):
            what = "under discretion, an objective that is not quadratic in today's variables"
            raise limits.unsupported(self._line, what, "Define a variable for each other term.")
        if not graphs.derivatives(graphs.dynamic(graphs.file.equations))[2]:
            what = "under discretion, a model that is not linear"
            raise limits.unsupported(graphs.file.equations[0].line, what, "Linearize it.")
        scalars = column([graphs.level(DISCOUNT), graphs.at_rest(loss)])
        self._terms = graphs.routine(curvature / 2, graphs.at_rest(slopes), scalars)

    def loss(self, constants: Floats, point: Floats, covariance: Floats) -> float:
        """The objective's unconditional mean, over 1 - b."""
        weights, _, (discount, level) = self._terms(constants, point)
        counted = weights != 0
        return float((level + weights[counted] @ covariance.ravel()[counted]) / (1 - discount))

    def solve(
        self, form: FirstOrderForm, jacobian: Floats, constants: Floats, point: Floats
    ) -> Solution:
        """The rule for a Jacobian [C B A D] in which the instruments' rows are 0."""
        curvature, slopes, (discount, _) = self._terms(constants, point)
        if not abs(slopes).max() < 1e-10:
            what = "under discretion, an objective whose slope is not 0 at the steady state"
            raise limits.unsupported(self._line, what, "Write it in deviations from its target.")
        n, ns = len(form.variables), len(form.states)
        weights = np.zeros((n, n))
        weights[: self._n, : self._n] = curvature.reshape(self._n, -1)
        weights /= abs(weights).max() or 1
        rule = _iterate(form, jacobian[(jacobian != 0).any(axis=1)], weights, discount)
        own = np.linalg.eigvals(rule[form.states, :ns])
        if (largest := abs(own).max(initial=0)) > 1 + ROOT_MARGIN:
            raise UnsolvedError("no_stable_solution", "The rule under discretion is explosive.")
        # The forward-looking variables have no roots of their own here: they count as infinite.
        scale = np.append(np.ones(ns), np.zeros(len(form.forward)))
        values = np.append(own, np.ones(len(form.forward)))
        roots = Roots(values.real, values.imag, scale, ns)
        unit_root = bool(largest > 1 - ROOT_MARGIN)
        return Solution(rule[:, :ns], rule[:, ns:], form.states, np.ones(n), roots, unit_root)


def _iterate(form: FirstOrderForm, jacobian: Floats, weights: Floats, discount: float) -> Floats:
    """[P Q], from the first-order conditions of one period's problem."""
    n, ns, m, states = len(weights), len(form.states), len(jacobian), form.states
    lag, now, lead, shocks = np.split(jacobian, np.cumsum([ns, n, len(form.forward)]), axis=1)
    known = np.vstack([np.zeros((n, ns + shocks.shape[1])), -np.hstack([lag, shocks])])
    rule, value = np.zeros((n, known.shape[1])), np.zeros((ns, ns))
    for iteration in range(_MOST_ITERATIONS):
        cost, constraints = weights.copy(), now.copy()
        cost[np.ix_(states, states)] += discount * value
        constraints[:, states] += lead @ rule[form.forward, :ns]
        system = np.block([[cost, constraints.T], [constraints, np.zeros((m, m))]])
        if not np.isfinite(system).all():
            break
        try:
            new, unique = np.linalg.solve(system, known)[:n], True
        except np.linalg.LinAlgError:  # An instrument that acts with a lag is idle at first.
            new, unique = np.linalg.lstsq(system, known)[0][:n], False
        change, rule = abs(new - rule).max(initial=0), new
        value = rule[:, :ns].T @ cost @ rule[:, :ns]
        if iteration > ns and change <= _TOLERANCE * max(abs(rule).max(initial=0), 1):
            if not unique:
                detail = "The planner's objective does not determine every instrument."
                raise UnsolvedError("rank_condition", detail)
            return np.asarray(rule)
    raise ModelError("The rule under discretion did not converge.", code="not_converged")
