import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

from schemas.errors import BaravardError
from services.models.welfare.banerjee import Attributes
from services.models.welfare.distribution import Distribution
from tests.support.models import run

INDICATORS = [{"deprived": "y < 0.8"}, {"deprived": "x < 1", "weight": 2, "dimension": "d"}]
INDICATORS += [{"deprived": "x*y < 1", "dimension": "d"}]
SPECS = {
    "welfare.poverty": {"y": "y", "line": {"method": "relative"}},
    "welfare.inequality": {"y": "y"},
    "welfare.mpi": {"indicators": INDICATORS},
    "welfare.multidimensional_gini": {"variables": ["x", "y"], "winsorize": 0.02},
}


def survey(n=1_500, seed=0):
    rng = np.random.default_rng(seed)
    village = rng.integers(n // 10 + 1, size=n)
    y = np.exp(rng.normal(0, 0.2, n)[village] + rng.normal(0, 0.5, n))
    columns = {"y": y, "x": y * rng.lognormal(0, 0.5, n), "w": rng.integers(1, 3, n)}
    return pd.DataFrame(columns | {"village": village, "region": village % 3})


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
        run(model, spec | {"bootstrap": n}, survey())["measures"].std_error for n in (0, 300)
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


def test_each_period_stands_alone_and_trends_run_through_them():
    frame, spec = survey(), SPECS["welfare.multidimensional_gini"]
    result = run("welfare.multidimensional_gini", spec | {"time": "region"}, frame)
    alone = run("welfare.multidimensional_gini", spec, frame[frame.region == 2])[
        "measures"
    ].estimate
    by_period = result["measures"].estimate.to_numpy().reshape(3, 3)
    assert_allclose(by_period[2], alone)
    assert_allclose(result["trends"].slope, (by_period[2] - by_period[0]) / 2)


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
