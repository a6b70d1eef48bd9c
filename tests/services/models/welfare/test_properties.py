import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

from schemas.errors import BaravardError
from schemas.limits import Limits
from services.models.catalogue import find_model
from services.models.core.contract.context import Context
from services.models.runner import run_model
from services.models.welfare.distribution import Distribution
from services.models.welfare.multidimensional_gini.banerjee import Attributes
from tests.support.models import run
from tests.support.surveys import SPECS, survey
from tests.support.windows import check_window


@pytest.mark.parametrize("model", SPECS)
def test_a_weight_of_two_is_a_doubled_row_in_any_order(model):
    frame, spec = survey(), SPECS[model] | {"by": ["region"]}
    doubled = frame.loc[frame.index.repeat(frame.w)].sample(frac=1, random_state=0)
    weighted = run(model, spec | {"weight": "1000*w"}, frame)["measures"]
    assert_allclose(weighted.estimate, run(model, spec, doubled)["measures"].estimate)


@pytest.mark.parametrize("model", list(SPECS)[:3])
def test_linearized_errors_agree_with_the_bootstrap(model):
    """With 300 resamples a bootstrap error is itself uncertain by 4%, and more at a quantile."""
    spec = SPECS[model] | {"weight": "w", "strata": "region", "cluster": "village"}
    linear, drawn = (
        run(model, spec | {"bootstrap": n}, survey(5_000))["measures"].std_error for n in (0, 300)
    )
    assert_allclose(drawn[linear.notna()], linear.dropna(), rtol=0.2)


@pytest.mark.parametrize(
    "index",
    [
        Distribution.gini,
        Distribution.mean,
        lambda d: d.share_ratio(0.8, 0.2),
        lambda d: d.lorenz(0.3),
    ]
    + [lambda d, a=a: d.entropy(a) for a in (-1, 0, 1, 2.5)]
    + [lambda d, e=e: d.atkinson(e) for e in (0.5, 1, 2)],
)
def test_each_derivative_is_that_of_its_index(index):
    rng = np.random.default_rng(1)
    y, w = np.sort(rng.lognormal(size=30).round(1) + 0.1), rng.uniform(1, 2, 30)
    moved = [
        [index(Distribution(y, w + sign * step)).value for step in 1e-6 * np.eye(30)]
        for sign in (1, -1)
    ]
    assert_allclose(index(Distribution(y, w)).derivative(), np.subtract(*moved) / 2e-6, atol=1e-7)


@pytest.mark.parametrize("cluster", ["village", None])
def test_errors_and_differences_follow_the_designs_formula(cluster):
    """The gap at a relative line, differentiated numerically, with a stratum of one cluster."""
    frame = survey(120).assign(sex=np.arange(120) % 5 // 2, row=np.arange(120))
    frame.loc[0, "region"] = 9
    y, w = frame.y.to_numpy(), frame.w.to_numpy(float)

    def gaps(w):
        shortfall = np.maximum(1 - y / (0.9 * np.average(y, weights=w)), 0)
        return np.array([np.average(shortfall, weights=w * (frame.sex == g)) for g in range(3)])

    u = pd.DataFrame([(gaps(w + h) - gaps(w - h)) / 2e-6 for h in 1e-6 * np.diag(w)])
    u = u.assign(second=u[1] - u[0], third=u[2] - u[0])
    strata = u.groupby([frame.region, frame[cluster or "row"]]).sum().groupby(level=0)
    variances = sum(len(t) * t.var() if len(t) > 1 else t.sum() ** 2 for _, t in strata)

    line = {"method": "relative", "of": "mean", "share": 0.9}
    design = {"weight": "w", "strata": "region", "cluster": cluster, "by": ["sex"]}
    result = run("welfare.poverty", {"y": "y", "line": line} | design, frame)
    errors = [result[t].std_error["sex"].xs("gap", level=1) for t in ("measures", "differences")]
    assert_allclose(np.concatenate(errors), np.sqrt(variances), rtol=1e-6)
    assert "1 of 4 strata" in result.warnings["single_cluster_stratum"]


def test_a_bootstrap_reports_each_resample():
    model, reported = find_model("welfare.inequality"), []
    spec = model.read_spec({"y": "y", "bootstrap": 4}, Limits())
    run_model(model, {"main": survey(50)}, spec, Context(progress=reported.append))
    assert list(dict.fromkeys(reported)) == [0, 0.25, 0.5, 0.75, 1]


def test_the_cutoff_curve_passes_through_the_cutoffs_asked_for():
    result = run("welfare.mpi", SPECS["welfare.mpi"] | {"cutoffs": [0.5, 1], "size": "w"}, survey())
    curve = result["cutoff_curve"].loc[[0.5, 1]]
    assert_allclose(curve.to_numpy().ravel(), result["measures"].estimate)


def test_entropy_splits_exactly_although_a_group_has_a_mean_of_0():
    frame = pd.DataFrame({"y": [-1, 1, 3, 5], "g": [*"aabb"]})
    parts = run("welfare.inequality", {"y": "y", "by": ["g"]}, frame)["decomposition"]
    assert parts.loc[("g", "ge(2)")].tolist() == approx([5 / 8, 1 / 8, 1 / 2, 0])


def test_groups_and_indicators_add_up_to_the_whole():
    def of(model):
        return run(model, SPECS[model] | {"by": ["region"], "weight": "w"}, survey())

    assert_allclose(
        of("welfare.poverty")["measures"].contribution["region"].groupby("measure").sum(), 1
    )
    for table in ("indicators", "dimensions"):
        assert_allclose(of("welfare.mpi")[table].contribution.groupby(["by", "group"]).sum(), 1)
    parts = of("welfare.inequality")["decomposition"]
    assert_allclose(parts.within + parts.between + parts.overlap, parts.total)
    shares = of("welfare.multidimensional_gini")["variables"].contribution
    assert_allclose(shares.groupby(["by", "group"]).sum(), 1)


def test_a_transfer_from_rich_to_poor_lowers_inequality():
    before = survey(50).sort_values("y")
    after = before.assign(y=before.y + 0.05 * np.r_[1, np.zeros(48), -1])
    old, new = (
        run("welfare.inequality", {"y": "y"}, f)["measures"].estimate["all", "all"]
        for f in (before, after)
    )
    assert (new < old).drop(["mean", "median", "p90_p10"]).all()


def banerjee(rows):
    return Attributes(np.array(rows, float), np.ones(len(rows))).of_score.gini().value


def test_the_multidimensional_gini_keeps_its_axioms():
    """The matrices are those with which Abounoori and Roozitalab (2023) illustrate the axioms."""
    rows = np.array([[40, 40, 20], [30, 50, 40], [80, 60, 40]])
    same = [rows, rows * [1, 1000, 0.1], rows[::-1, ::-1], np.tile(rows, (3, 1))]
    assert_allclose([*map(banerjee, same)], 0.134093, atol=1e-6)
    assert banerjee([[2, 5]] * 4) == approx(0, abs=1e-12)
    assert banerjee([[6, 5, 4], [6, 3, 4], [5, 3, 3]]) < banerjee([[8, 6, 5], [6, 3, 4], [3, 2, 2]])
    assert banerjee([[2, 3, 3], [8, 8, 6], [9, 9, 9]]) > banerjee([[2, 3, 3], [9, 8, 6], [8, 9, 9]])
    assert np.isnan(banerjee([[1, 0], [0, 1]]))


def test_the_multidimensional_gini_recovers_a_planted_population():
    """Independent exponentials weigh alike, and their mean is gamma(2), whose Gini is 3/8."""
    amounts = np.random.default_rng(0).exponential([1, 500], (200_000, 2))
    found = Attributes(amounts, np.ones(len(amounts)))
    assert_allclose(found.weights, 0.5, atol=0.005)
    assert found.of_score.gini().value == approx(3 / 8, abs=0.002)


def test_each_period_stands_alone_and_trends_run_through_them():
    frame, spec = survey(), SPECS["welfare.multidimensional_gini"]
    result = run("welfare.multidimensional_gini", spec | {"time": "region"}, frame)
    alone = run("welfare.multidimensional_gini", spec, frame[frame.region == 2])
    by_period = result["measures"].estimate.to_numpy().reshape(3, 3)
    assert_allclose(by_period[2], alone["measures"].estimate)
    assert_allclose(result["trends"].slope, (by_period[2] - by_period[0]) / 2)


def test_periods_can_be_cut_counted_in_steps_or_merely_named():
    model, frame = "welfare.multidimensional_gini", survey(300)
    spec = SPECS[model] | {"time": "year"}
    frame["year"] = 2000 + 5 * frame.region
    check_window(model, spec | {"bootstrap": 3}, frame, end=2005)
    yearly, by_step = (run(model, spec | {"time_step": step}, frame) for step in (1, 5))
    assert_allclose(by_step["trends"].slope, 5 * yearly["trends"].slope)
    named = run(model, spec, frame.assign(year="wave " + frame.region.astype(str)))
    assert_allclose(named["measures"].estimate, yearly["measures"].estimate)
    latest = yearly["measures"].estimate[2010, "all", "all", "gini_total"]
    assert yearly.summary["gini_total"] == latest


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(
    st.sampled_from([*SPECS, "welfare.targeting"]),
    st.lists(
        st.tuples(
            *[st.sampled_from([0, 0, 1, 1, 2.5, -1, None])] * 2,
            st.integers(0, 2),
            st.integers(0, 1),
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from([{}, {"bootstrap": 3}, {"cluster": "g"}, {"strata": "g"}]),
)
def test_any_tiny_sample_gives_a_result_or_a_named_error(model, rows, options):
    targeting = {"y": "y", "line": 2, "budget": 0.3 * len(options), "traits": ["g"]}
    spec = (SPECS[model] | options | {"by": ["g"]} if model in SPECS else targeting) | {
        "weight": "w"
    }
    try:
        outcome = run(model, spec, pd.DataFrame(rows, columns=[*"yxwg"])).summary["n_obs"]
    except BaravardError as error:
        outcome = error.detail
    assert outcome
