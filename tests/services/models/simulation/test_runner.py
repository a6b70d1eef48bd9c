import numpy as np
import pytest
from pydantic import Field, ValidationError
from scipy import stats

from services.models.core.contract.context import Context
from services.models.simulation import runner
from services.models.simulation.specs import SimulationSpec


class Walk(SimulationSpec):
    drift: float = Field(0, ge=0)


def walks(**spec):
    def simulate(variant, rng, progress):
        return rng.normal(variant.drift, size=(1, 4)).cumsum(axis=1)

    runs = runner.replicate(Walk(**spec), simulate, Context(seed=3))
    return {name: np.array(found) for name, found in runs.items()}


def test_a_further_scenario_or_run_changes_none_of_the_others():
    more = walks(replications=5, scenarios=[{"name": "up", "drift": 1}, {"name": "baseline"}])
    assert (more["baseline"][:3] == walks(replications=3)["baseline"]).all()
    assert more["up"] - more["baseline"] == pytest.approx(np.tile([1, 2, 3, 4], (5, 1, 1)))
    table = runner.paths_table(more, ["level"], 0.9)
    assert table["mean"][3] == pytest.approx(more["up"][:, 0, 3].mean())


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
