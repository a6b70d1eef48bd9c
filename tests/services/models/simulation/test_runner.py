import numpy as np
import pytest
from pydantic import Field, ValidationError
from scipy import stats

from services.models.core.contract.context import Context
from services.models.simulation import runner
from services.models.simulation.specs import SimulationSpec


class Walk(SimulationSpec):
    drift: float = Field(0, ge=0)


def walks(context=None, **spec):
    variants = Walk(**spec).variants()

    def simulate(name, rng, progress):
        return {"path": rng.normal(variants[name].drift, size=(1, 4)).cumsum(axis=1)}

    runs = runner.replicate(Walk(**spec), simulate, context or Context(seed=3))
    return {name: found["path"] for name, found in runs.items()}


def test_a_further_scenario_or_run_changes_none_of_the_others():
    more = walks(replications=5, scenarios=[{"name": "up", "drift": 1}, {"name": "baseline"}])
    assert (more["baseline"][:3] == walks(replications=3)["baseline"]).all()
    assert more["up"] - more["baseline"] == pytest.approx(np.tile([1, 2, 3, 4], (5, 1, 1)))
    table = runner.paths_table(more, ["level"], 0.9)
    assert table["mean"][3] == pytest.approx(more["up"][:, 0, 3].mean())


def test_runs_keep_their_common_numbers_in_whatever_order_the_parts_are_computed():
    counts, reports = [], []

    def backwards(count, compute):
        counts.append(count)
        return [compute(index) for index in reversed(range(count))][::-1]

    spec = {"replications": 50, "scenarios": [{"name": "flat"}, {"name": "up", "drift": 1}]}
    shared = walks(Context(seed=3, spread=backwards), **spec)
    assert counts == [32]
    np.testing.assert_array_equal(
        shared["flat"], walks(Context(seed=3, progress=reports.append), replications=50)["baseline"]
    )
    np.testing.assert_allclose(shared["up"] - shared["flat"], np.tile([1, 2, 3, 4], (50, 1, 1)))
    assert (reports, reports[-1]) == (sorted(reports), 1)


def test_bands_are_numpys_over_the_runs_that_have_a_value():
    values = np.random.default_rng(0).normal(size=(9, 3))
    values[:4, 1] = np.nan
    expected = [np.nanmean(values, axis=0), *np.nanquantile(values, [0.5, 0.1, 0.9], axis=0)]
    np.testing.assert_allclose(list(runner.bands(values, 0.8).values()), expected)


@pytest.mark.parametrize("shift", [0, 0.3])
def test_rounding_errors_are_not_tested(shift):
    reference = np.random.default_rng(0).uniform(1e3, 1e4, 200)
    found = runner.paired_difference(np.nextafter(reference + shift, np.inf), reference, 0.95)
    assert (found["estimate"], found["std_error"]) == (pytest.approx(shift, abs=0, rel=1e-9), 0)
    assert np.isnan([found["statistic"], found["p_value"]]).all()


def test_differences_are_paired_t_tests_over_the_runs_that_have_both():
    one, other = np.array([1, 3, 4, np.nan]), np.array([0, 1, 4.5, 2])
    found = runner.paired_difference(one, other, 0.95)
    assert found["p_value"] == pytest.approx(stats.ttest_rel(one[:3], other[:3]).pvalue)


@pytest.mark.parametrize(
    ("override", "words"),
    [({"drif": 1}, "'drift'"), ({"drift": -1}, "scenario 'a'"), ({"replications": 2}, "the same")],
)
def test_a_bad_override_is_refused_by_name(override, words):
    with pytest.raises(ValidationError, match=words):
        Walk(scenarios=[{"name": "a"} | override])
