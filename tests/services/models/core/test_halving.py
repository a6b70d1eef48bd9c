"""Step-halving, on functions whose acceptable steps are known."""

import numpy as np

from services.models.core.numerics.halving import halve_step, halve_steps


def test_the_longest_acceptable_step_is_taken():
    # From 1, x^2 falls only for steps shorter than 2, and 10 / 8 is the first of those.
    trial = halve_step(np.ones(1), np.array([-10.0]), lambda x: x @ x, lambda t: t.value < 1)
    assert (trial.length, trial.point[0], trial.value) == (0.125, -0.25, 0.0625)


def test_a_search_gives_up_after_its_tries():
    arguments = np.ones(1), np.array([-10.0]), lambda x: x @ x, lambda t: t.value < 1
    assert halve_step(*arguments, tries=3) is None
    assert halve_step(*arguments, tries=4) is not None


def test_each_of_many_points_gets_its_own_length():
    peaks, asked = np.array([0.0, 0.0, 1.0]), []

    def height(trials, rows):
        asked.append(rows.tolist())
        return np.where(trials[:, 0] < -5, np.inf, -((trials[:, 0] - peaks[rows]) ** 2))

    steps = np.array([[-1.0], [-10.0], [3.0]])
    points, values, moved = halve_steps(np.ones((3, 1)), steps, height, np.array([-1, -1, 0.0]), 5)
    assert points.ravel().tolist() == [0, -0.25, 1]
    np.testing.assert_array_equal(values, [0, -0.0625, np.nan])
    assert moved.tolist() == [True, True, False]
    assert asked == [[0, 1, 2], [1, 2], [1, 2], [1, 2], [2]]
