from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from schemas.errors import ModelError
from services.models.core.numerics.derivatives import numerical_gradient, numerical_hessian
from services.models.core.numerics.optimize import Problem, examine, maximize


def problem(function, lower=(-np.inf, -np.inf)):
    def evaluate(x):
        value = function(x)
        return value, numerical_gradient(function, x) if np.isfinite(value) else x * np.nan

    return Problem(evaluate, np.array(lower), np.full(2, np.inf))


def bowl(x):
    return -((x[0] + 1) ** 2) - (x[1] - 2) ** 2


def test_the_higher_of_two_peaks_wins():
    peaks = problem(lambda x: -((x[0] ** 2 - 1) ** 2) + 0.3 * x[0] - x[1] ** 2)
    found = maximize(peaks, [np.array([-1.0, 1]), np.array([0.8, 1])])
    assert (found.converged, found.n_agreeing) == (True, 1)
    assert found.point == approx([np.roots([-4, 0, 4, 0.3]).max(), 0], abs=1e-6)


def test_a_bound_and_a_constraint_are_held():
    found = maximize(problem(bowl, (0, -np.inf)), [np.ones(2)])
    assert (found.converged, found.at_bound.tolist()) == (True, [True, False])
    assert found.point == approx([0, 2])
    below = replace(problem(bowl), slack=lambda x: (-x.sum(keepdims=True), -np.ones((1, 2))))
    found = maximize(below, [-np.ones(2)])
    assert (found.converged, found.constrained, found.at_bound.any()) == (True, True, False)
    assert found.point == approx([-1.5, 1.5])


def test_a_slope_a_ridge_and_a_needless_bound_are_no_maxima():
    assert "gradient" in examine(problem(bowl), np.zeros(2)).fault
    assert "gradient" in examine(problem(bowl, (-3, -3)), np.array([-3.0, 2])).fault
    assert "flat" in maximize(problem(lambda x: -(x[0] ** 2)), [np.ones(2)]).fault


def test_a_likelihood_that_is_nowhere_finite_is_refused():
    with pytest.raises(ModelError, match="not finite"):
        maximize(problem(lambda x: -np.inf), [np.ones(2)])


def test_the_numerical_hessian():
    hessian = numerical_hessian(lambda x: x[0] ** 3 * x[1], np.array([2.0, 3]))
    assert_allclose(hessian, [[36, 12], [12, 0]], atol=1e-4)
