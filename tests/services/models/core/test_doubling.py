"""Doubling against systems whose roots and stable subspace are known."""

import numpy as np
import pytest

from services.models.core.numerics.doubling import stable_rule


def system(roots):
    """Pencils with these roots, and the rule that the first three span."""
    rng = np.random.default_rng(0)
    vectors, mixing = np.eye(len(roots)) + 0.2 * rng.normal(size=(2, len(roots), len(roots)))
    inverse, infinite = np.linalg.inv(vectors), np.isinf(roots)
    now = -mixing @ np.diag(np.where(infinite, 1, roots)) @ inverse
    ahead = mixing @ np.diag(1.0 * ~infinite) @ inverse
    return now, ahead, vectors[3:, :3] @ np.linalg.inv(vectors[:3, :3])


@pytest.mark.parametrize("roots", [[0, 0.5, -0.9, 1.2, np.inf], [0.99, 0.2, 0.2, 1.01, -3]])
def test_it_finds_the_stable_rule(roots):
    now, ahead, rule = system(roots)
    np.testing.assert_allclose(stable_rule(now, ahead, 3), rule, rtol=1e-9)


@pytest.mark.parametrize(
    "roots",
    [[0.1, 0.5, 0.7, 0.9, 2], [0.1, 0.5, 1.1, 1.5, 2], [0.1, 0.5, 1, 1.5, 2], [0, 0.2, 0.5, 1, 2]],
    ids=["indeterminate", "explosive", "unit root in a state", "unit root ahead"],
)
def test_it_leaves_to_qz_whatever_is_not_plainly_determinate(roots):
    assert stable_rule(*system(roots)[:2], 3) is None
