"""A variable that never moves, and a steady state below its start of 0."""

import numpy as np
import pytest

from services.models.dsge.solution import steady
from tests.support.models import run

CONSTANT = """
var y c; varexo e;
model; y = 0.5 * y(-1) + e; c = 2; end;
shocks; var e = 3; end;
stoch_simul(order=1);
"""


def test_a_constant_variable_has_a_variance_of_zero_and_not_a_missing_one():
    moments = run("dsge.solve", {"source": CONSTANT})["moments"]
    assert list(moments.std_dev) == pytest.approx([2, 0])


def test_the_fallback_search_moves_a_variable_that_it_cannot_take_in_logs():
    def system(x):
        return np.array([x[0] ** 3 + x[0] + 10]), np.array([[3 * x[0] ** 2 + 1]])

    assert steady._least_squares(system, np.zeros(1), np.zeros(1, bool)) == pytest.approx([-2])
