import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from services.models.core.data.groups import Groups
from services.models.core.estimation import absorb, effects_rank
from services.models.core.estimation.effects_rank import Rank, dummy_rank


def dummies(sets):
    return np.hstack([np.eye(len(groups))[groups.codes] for groups in sets])


@pytest.mark.parametrize("sizes", [[9], [30, 25], [5, 40, 12], [20, 3, 20, 15]])
@pytest.mark.parametrize("n", [45, 400])
def test_the_projection_and_rank_are_those_of_explicit_dummies(sizes, n):
    rng = np.random.default_rng(n)
    sets = [Groups.of(pd.Series(rng.integers(size, size=n))) for size in sizes]
    x, weights, matrix = rng.normal(size=n), rng.uniform(0.1, 5, n), dummies(sets)
    absorber, root = absorb.Absorber(sets, weights), np.sqrt(weights)
    fitted = matrix @ np.linalg.lstsq(matrix * root[:, None], x * root)[0]
    assert_allclose(absorber.demean(x), x - fitted, atol=1e-9)
    assert_allclose(matrix @ np.concatenate(absorber.effects(x)), fitted, atol=1e-9)
    assert absorber.rank == Rank(np.linalg.matrix_rank(matrix))


def test_a_long_chain_of_levels_is_absorbed_fully():
    rows = np.arange(3_000)
    sets = [Groups.of(pd.Series(rows // 3)), Groups.of(pd.Series((rows + 1) // 3))]
    effects = np.sqrt(sets[0].codes) + np.cos(sets[1].codes)
    assert np.abs(absorb.Absorber(sets).demean(effects)).max() < 1e-9


def test_past_its_limit_the_rank_is_bounded_from_above(monkeypatch):
    i, j, t = (Groups.of(pd.Series(axis.ravel())) for axis in np.indices((4, 5, 3)))
    sets = [i.cross(j), i.cross(t), j.cross(t)]
    exact = dummy_rank(sets)
    monkeypatch.setattr(effects_rank, "EXACT_RANK_LEVELS", 3)
    bound = dummy_rank(sets)
    assert exact.value == np.linalg.matrix_rank(dummies(sets)) <= bound.value
    assert not bound.exact


@pytest.mark.parametrize("is_additive", [False, True])
def test_the_rank_of_many_rows_is_exact_whether_or_not_a_sample_of_them_proves_it(is_additive):
    rng = np.random.default_rng(0)
    a, b, c = rng.integers([[40], [4], [5]], size=(3, 2_000))
    sets = [Groups.of(pd.Series(codes)) for codes in (a, b, a % 3 + b if is_additive else c)]
    assert dummy_rank(sets) == Rank(np.linalg.matrix_rank(dummies(sets)))
