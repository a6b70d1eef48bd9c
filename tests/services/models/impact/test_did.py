"""Figures on the castle-doctrine laws are from R's did 2.5.1 and fixest 0.14.2."""

from functools import partial

import numpy as np
import pytest
from pytest import approx

from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, long_table
from tests.support.windows import check_window

did, refused = partial(run, "impact.did"), partial(refusal, "impact.did")
CASTLE = {"entity": "sid", "time": "year", "y": "log(homicide)", "treatment": "post"}
SPEC = INDEX | {"y": "y", "treatment": "d"}
TWFE = SPEC | {"method": "twfe"}


def pair(table, key):
    return list(table.loc[key][:2])


def simulated(starts=(2, 4, 6, 99), each=6, seed=0, noise=1.0):
    """The effect is 1 in the first treated period, and grows by 1 in each later one."""
    rng, first = np.random.default_rng(seed), np.repeat(starts, each)[:, None]
    effect = np.maximum(np.arange(8) - first + 1, 0)
    x, error = rng.normal(size=(2, *effect.shape))
    y = first % 7 + rng.normal(size=first.shape) + rng.normal(size=8) + effect + noise * error
    return long_table(y=y, d=np.sign(effect), x=x, effect=effect).eval("t = t + 2000")


def test_group_time_effects():
    ran = did(CASTLE, public_data("causaldata", "castle"))
    assert pair(ran["group_time"], (2007, 2008)) == approx([-0.0442376562, 0.0529982902], rel=1e-5)
    assert pair(ran["event_study"], -2) == approx([-0.0972153661, 0.039643137], rel=1e-5)
    assert pair(ran["cohorts"], 2009) == approx([0.127967329, 0.0693812234], rel=1e-5)
    overall = [
        [0.0194028105, 0.0383886449],
        [0.0115278255, 0.0396183849],
        [0.0590541744, 0.03432937],
    ]
    assert ran["overall"].to_numpy()[:, :2] == approx(np.array(overall), rel=1e-5)
    assert pair(ran["coefficients"], "post") == approx(overall[0], rel=1e-5)
    assert pair(ran["tests"], "pre_trends") == approx([9.2288947, 4], rel=1e-5)
    assert "'2006'" in ran.warnings["few_observations"]
    assert ran.summary["n_treated"] == 21
    assert "is 0.0194" in ran.findings[0]
    before = [f"`event_time:{time}` = 0" for time in range(-5, -1)]
    test = run("fit.test", {"hypotheses": {"before": before}}, fit=ran)
    assert test["tests"].statistic.iloc[0] == approx(9.2288947, rel=1e-5)


def test_event_study_by_two_way_fixed_effects():
    castle = public_data("causaldata", "castle")
    ran = did(CASTLE | {"method": "twfe", "window": [-4, 3], "x": ["unemployrt"]}, castle)
    assert pair(ran["event_study"], -4) == approx([-0.0821779375, 0.0731312651], rel=1e-5)
    assert pair(ran["event_study"], 3) == approx([-0.0143304551, 0.0595017277], rel=1e-5)
    assert pair(ran["overall"], "twfe") == approx([0.0699043303, 0.0555530243], rel=1e-5)
    assert ran["tests"].p_value.iloc[0] == approx(0.159251578, rel=1e-5)
    assert "staggered_adoption" in ran.warnings
    residuals = run("fit.predict", {}, castle, fit=ran)["predictions"].residual.to_numpy()
    assert residuals @ castle[["post", "unemployrt"]].to_numpy() == approx([0, 0], abs=1e-8)


def test_controls_that_are_not_yet_treated():
    table = simulated((2, 4, 6), each=12)
    ran = did(SPEC | {"control": "not_yet_treated"}, table)
    y = table.y.to_numpy().reshape(-1, 8)
    own, others = y[:12, 3] - y[:12, 1], y[12:, 3] - y[12:, 1]
    expected = own.mean() - others.mean(), np.sqrt(own.var() / 12 + others.var() / 24)
    assert pair(ran["group_time"], (2002, 2003)) == approx(expected)
    assert list(ran["cohorts"].index) == [2002, 2004]
    assert "no control" in ran.warnings["cells_dropped"]
    assert refused(SPEC, table).code == refused(TWFE, table).code == "not_identified"


@pytest.mark.parametrize("spec", [SPEC, TWFE])
def test_without_noise_the_effects_are_exact_and_have_no_errors(spec):
    ran = did(spec, simulated((0, 2, 4, 99), noise=0))
    events = ran["event_study"]
    assert list(events.estimate) == approx(np.maximum(events.index + 1, 0), abs=1e-9)
    assert events.std_error.isna().all()
    assert {"perfect_fit", "entities_dropped"} <= set(ran.warnings)
    check_window("impact.did", spec, simulated(), end=2005)


def test_a_change_that_all_entities_share_has_no_error():
    table = simulated((2, 99))
    table.loc[table.t == 2000, "y"] = table.y[table.t == 2001].to_numpy() + 0.1
    ran = did(SPEC, table)
    assert list(ran["event_study"].p_value.isna()) == [True] + [False] * 6
    assert list(ran["group_time"].p_value.isna()) == [True] + [False] * 6
    assert "same in every entity" in ran.warnings["perfect_fit"]


def test_a_missing_outcome_does_not_move_a_cohort():
    table = simulated(noise=0)
    table.loc[(table.id == 0) & (table.t == 2002), "y"] = np.nan
    ran = did(TWFE | {"x": ["id"]}, table)
    assert list(ran["event_study"].estimate.loc[0:]) == approx(range(1, 7))
    assert (list(ran["dropped_rows"].n_rows), list(ran["dropped_terms"].index)) == ([1], ["id"])
    assert {"rows_dropped", "terms_dropped", "few_clusters"} <= set(ran.warnings)
    assert refused(SPEC, table).code == "unbalanced_panel"


def test_two_periods_two_years_apart():
    table = simulated((2, 99)).query("t in (2000, 2002)")
    assert "time_step" in refused(SPEC, table).detail
    one, other = (did(spec | {"time_step": 2}, table) for spec in (SPEC, TWFE))
    assert one["overall"].estimate.iloc[0] == approx(other["overall"].estimate.iloc[0])
    assert "pre_trends" in one.warnings["test_skipped"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"treatment": "d * (id != 3 or t < 2006)"}, "switches off for '3'"),
        ({"treatment": "effect"}, "must be 0 or 1"),
        ({"treatment": "id < 5"}, "No entity goes from 0 to 1"),
        ({"x": ["x"]}, "no effect"),
        ({"method": "twfe", "window": [1, 3]}, "`window` must"),
    ],
)
def test_refusals(change, cause):
    assert cause in refused(SPEC | change, simulated()).detail


@pytest.mark.slow
def test_growing_effects_are_recovered_where_two_way_fixed_effects_miss_them():
    found = []
    for seed in range(200):
        table = simulated(each=20, seed=seed)
        truth = table.effect[table.d == 1].mean()
        rows = [did(spec, table)["overall"].iloc[0] for spec in (SPEC, TWFE)]
        found.append([(r.estimate - truth, r.ci_lower <= truth <= r.ci_upper) for r in rows])
    (bias, coverage), (twfe_bias, twfe_coverage) = np.mean(found, axis=0)
    assert abs(bias) < 0.04
    assert coverage > 0.92
    assert twfe_bias < -0.5
    assert twfe_coverage < 0.2
