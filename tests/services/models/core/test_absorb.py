import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.estimation import absorb, effects_graph, effects_rank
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


def ring(workers, firms, reach):
    rng = np.random.default_rng(0)
    worker, year = np.indices((workers, 10)).reshape(2, -1)
    away = (rng.random(len(worker)) < 0.03) * rng.integers(1, reach, len(worker))
    firm = (rng.integers(firms, size=workers)[worker] + away) % firms
    return [Groups.of(pd.Series(codes)) for codes in (worker, firm, year)]


@pytest.mark.parametrize("budget", [None, "LINKS_A_ROW", "FLOPS_A_ROW"])
@pytest.mark.parametrize("spread", [0, 3])
def test_each_preconditioner_gives_the_projection_on_explicit_dummies(monkeypatch, budget, spread):
    monkeypatch.setattr(absorb, "PLAIN_ITERATIONS", 0)
    if budget:
        monkeypatch.setattr(effects_graph, budget, 0)
    rng, sets = np.random.default_rng(1), ring(100, 25, 3)  # It falls into several parts.
    x, weights = rng.normal(size=(1_000, 6)), rng.lognormal(0, spread, 1_000)
    x[:, 1], x[:, 2] = 0, 1e6 * np.cos(sets[1].codes)
    matrix, root = dummies(sets), np.sqrt(weights)[:, None]
    fitted = matrix @ np.linalg.lstsq(matrix * root, x * root)[0]
    projection = absorb.Absorber(sets, weights).project(list(x.T))
    sizes = np.maximum(x.std(axis=0), 1)
    assert_allclose(projection.residuals / sizes, (x - fitted) / sizes, atol=1e-7)
    assert_allclose(matrix @ np.vstack(projection.effects) / sizes, fitted / sizes, atol=1e-7)


@pytest.mark.parametrize("tolerance", [absorb.TOLERANCE, 0])
def test_a_sparse_network_is_absorbed_in_few_passes_to_what_rounding_allows(monkeypatch, tolerance):
    rng, sets = np.random.default_rng(1), ring(20_000, 1_000, 5)
    effects = sum(rng.normal(size=len(groups))[groups.codes] for groups in sets)
    passes, product = [], absorb.Absorber._product
    monkeypatch.setattr(absorb.Absorber, "_product", lambda *a: passes.append(1) or product(*a))
    assert np.abs(absorb.Absorber(sets).demean(effects, tolerance)).max() < 1e-8
    assert len(passes) < absorb.PLAIN_ITERATIONS + 30


@pytest.mark.parametrize("heaviest", [1, 1e12])
def test_a_failure_blames_the_weights_only_if_they_are_extreme(monkeypatch, heaviest):
    monkeypatch.setattr(absorb.Absorber, "_solve", lambda *_: None)
    absorber = absorb.Absorber(ring(10, 3, 2), np.geomspace(1, heaviest, 100))
    with pytest.raises(ModelError) as caught:
        absorber.demean(np.arange(100.0))
    assert ("weights" in caught.value.detail) == (heaviest > 1)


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
