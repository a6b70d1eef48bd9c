import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from services.models.core.contract.context import Context
from services.models.core.estimation.resampling import percentile_band, resample, std_errors


def normals(count, rng):
    return rng.normal(size=(count, 2))


@pytest.mark.parametrize(("count", "batch"), [(1, 1), (17, 1), (100, 7), (1000, 7), (5, 64)])
def test_draws_are_distinct_and_do_not_depend_on_the_order_of_the_parts(count, batch):
    def backwards(n_parts, compute):
        return [compute(index) for index in reversed(range(n_parts))][::-1]

    context = Context(3)
    draws = resample(count, normals, context, batch=batch)
    assert len(np.unique(draws)) == 2 * count
    assert not context.warnings
    assert_array_equal(draws, resample(count, normals, Context(3, spread=backwards), batch=batch))


@pytest.mark.parametrize(("partial", "kept"), [(False, 20), (True, 30)])
def test_draws_that_are_left_out_or_not_finite_are_counted(partial, kept):
    def three_of_four(count, rng):
        return np.array([[1, 2], [3, np.inf], [5, 6]])

    context = Context()
    assert len(resample(40, three_of_four, context, batch=4, partial=partial)) == kept
    assert context.warnings[0].detail.startswith(f"{40 - kept} of 40 draws")


def test_failures_leave_no_hole_whoever_computes_the_parts():
    def positive(count, rng):
        return np.log(rng.normal(size=(count, 1)).clip(0))

    def elsewhere(n_parts, compute):
        return [copy.deepcopy(compute(index)) for index in range(n_parts)]

    with np.errstate(divide="ignore"):
        here = resample(300, positive, Context(), batch=7)
        assert_array_equal(here, resample(300, positive, Context(spread=elsewhere), batch=7))
    assert len(np.unique(here)) == len(here) == pytest.approx(150, abs=30)


def test_bands_and_errors_are_those_of_each_cells_finite_draws():
    draws = np.random.default_rng(0).normal(size=(401, 30, 20))
    draws[:100, 3], draws[5, 4] = np.nan, -np.inf
    known = np.where(np.isfinite(draws), draws, np.nan)
    assert_allclose(percentile_band(draws, 0.87), np.nanquantile(known, [0.065, 0.935], axis=0))
    assert_allclose(std_errors(draws), np.nanstd(known, axis=0, ddof=1))


def test_too_few_draws_give_no_band():
    draws = np.array([[1, np.nan, 1], [np.nan, np.nan, 3]])
    assert_array_equal(percentile_band(draws, 0.5)[0], [1, np.nan, 1.5])
    assert_array_equal(percentile_band(draws, 0.5, fewest=2)[1], [np.nan, np.nan, 2.5])
    assert_allclose(std_errors(draws), [np.nan, np.nan, np.sqrt(2)])
    assert np.isnan(percentile_band(draws[:0], 0.5)).all()
