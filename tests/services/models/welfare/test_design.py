"""What the survey's design does to the figures: scales, weights of 0, clusters and resamples."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from tests.support.models import run
from tests.support.surveys import SPECS, survey

INFERENCE = ["std_error", "ci_lower", "ci_upper"]
TARGETING = {"welfare.targeting": {"y": "y", "line": 1, "budget": 0.1, "traits": ["region"]}}


@pytest.mark.parametrize(
    ("scale", "needs"),
    [
        ("per_capita", [1, 2, 5]),
        ("square_root", [1, 2**0.5, 5**0.5]),
        ("oecd", [1, 1.5, 3.4]),
        ("oecd_modified", [1, 1.3, 2.6]),
    ],
)
def test_each_equivalence_scale_by_hand(scale, needs):
    """A single adult, an adult with a child, and three adults with two children."""
    frame = pd.DataFrame({"y": 100, "n": [1, 2, 5], "young": [0, 1, 2], "home": [1, 2, 3]})
    spec = {"y": "y", "size": "n", "equivalence_scale": scale, "by": ["home"]}
    spec |= {"children": "young"} if scale.startswith("oecd") else {}
    means = run("welfare.inequality", spec, frame)["measures"].estimate.xs("mean", level="measure")
    assert means["home"].tolist() == approx(100 / np.array(needs))


def test_the_bootstrap_interval_is_that_of_the_known_resampling_distribution():
    """30 of 100 are poor, so the poor among the 99 rows of a resample are binomial."""
    frame = pd.DataFrame({"y": [1] * 30 + [3] * 70})
    spec = {"y": "y", "line": 2, "bootstrap": 1_000, "confidence": 0.8}
    row = run("welfare.poverty", spec, frame)["measures"].loc["all", "all", "headcount"]
    draws = stats.binom(99, 0.3)
    assert [row.ci_lower, row.ci_upper] == approx(draws.ppf([0.1, 0.9]) / 99, abs=0.0102)
    assert row.std_error == approx(draws.std() / 99, rel=0.07)


def test_a_bootstrap_difference_pairs_the_groups_within_each_resample():
    """Each village has two twins, one in each group, whose gaps differ by 0.1 or so."""
    rng = np.random.default_rng(0)
    y = rng.uniform(0.1, 0.8, 60)
    frame = pd.DataFrame({"y": np.r_[y, y + rng.uniform(0, 0.2, 60)], "g": np.repeat([0, 1], 60)})
    frame["village"] = np.tile(np.arange(60), 2)
    spec = {"y": "y", "line": 1, "by": ["g"], "cluster": "village", "bootstrap": 300}
    gap = run("welfare.poverty", spec, frame)["differences"].loc["g", "1", "gap"]
    paired = y - frame.y[60:].to_numpy()
    assert gap.estimate == approx(paired.mean())
    assert gap.std_error == approx(stats.sem(paired), rel=0.15)


@pytest.mark.parametrize("bootstrap", [0, 20])
@pytest.mark.parametrize("model", SPECS)
def test_a_group_inside_one_cluster_has_estimates_and_no_errors(model, bootstrap):
    frame = survey(300)
    frame["town"] = np.where(frame.village == 4, "lone", np.where(frame.region, "b", "c"))
    frame["first"] = frame.town.replace("lone", "a")
    spec = SPECS[model] | {"cluster": "village", "by": ["town", "first"], "bootstrap": bootstrap}
    result = run(model, spec, frame)
    assert "town = lone and first = a" in result.warnings["single_cluster_group"]
    measures = result["measures"]
    is_lone = measures.index.get_level_values("group").isin(["lone", "a"])
    assert measures.estimate[is_lone].notna().all()
    assert measures.loc[is_lone, INFERENCE].isna().all(axis=None)
    if bootstrap:
        assert measures.loc[~is_lone, INFERENCE].notna().all(axis=None)
    if "differences" in result:
        tests = result["differences"][["std_error", "statistic", "p_value"]]
        assert tests.loc["first"].isna().all(axis=None)
        assert tests.loc["town"].loc["lone"].isna().all(axis=None)
        assert tests.loc["town"].loc["c"].notna().all(axis=None)


@pytest.mark.parametrize(
    ("model", "spec", "partial", "whole"),
    [
        ("welfare.poverty", {"y": "y", "line": 4}, "watts", "gap"),
        ("welfare.inequality", {"y": "y"}, "ge(0)", "gini"),
        ("welfare.mpi", {"indicators": [{"deprived": "y > 0"}]}, "intensity", "mpi"),
    ],
)
def test_a_figure_whose_own_rows_lie_in_one_cluster_has_no_error(model, spec, partial, whole):
    frame = pd.DataFrame({"y": [1, 2, 5, 0, 0, 0], "village": [1, 1, 1, 2, 2, 3]})
    result = run(model, spec | {"cluster": "village"}, frame)
    errors = result["measures"].reset_index().set_index("measure").std_error
    assert np.isnan(errors[partial])
    assert errors[whole] > 0
    assert "Some figures for the whole sample" in result.warnings["single_cluster_group"]


@pytest.mark.parametrize(
    ("model", "spec"),
    [
        ("welfare.poverty", {"y": "1 + (region > 0)", "line": 1.5}),
        ("welfare.mpi", {"indicators": [{"deprived": "region == 0"}]}),
    ],
)
def test_a_difference_between_all_poor_and_none_poor_has_no_test(model, spec):
    frame = survey(60).assign(w=np.linspace(0.1, 7, 60))
    result = run(model, spec | {"weight": "w", "by": ["region"]}, frame)
    rows = result["differences"].xs("headcount", level="measure")
    assert rows.estimate.tolist() == approx([-1, -1])
    assert rows.p_value.isna().all()
    assert "region = 1 and region = 2" in result.warnings["test_skipped"]


def test_a_resample_has_one_cluster_fewer_than_its_stratum():
    """Of two clusters it draws one, so each resampled mean is that of a single cluster."""
    frame = pd.DataFrame({"y": [1, 3, 6, 10], "village": [1, 1, 2, 2]})
    spec = {"y": "y", "cluster": "village", "bootstrap": 100, "confidence": 0.4}
    mean = run("welfare.inequality", spec, frame)["measures"].loc["all", "all", "mean"]
    assert [mean.ci_lower, mean.ci_upper] == [2, 8]
    assert mean.std_error == approx(3, rel=0.03)


@pytest.mark.parametrize("model", SPECS)
def test_a_stratum_with_one_cluster_is_pointed_out(model):
    frame = survey(200)
    frame.loc[frame.village == 4, "region"] = 9
    result = run(model, SPECS[model] | {"strata": "region", "cluster": "village"}, frame)
    assert "1 of 4 strata" in result.warnings["single_cluster_stratum"]


@pytest.mark.parametrize("model", SPECS | TARGETING)
def test_a_row_of_weight_0_is_as_if_it_were_not_there(model):
    frame = survey(200)
    frame.loc[frame.village < 3, ["w", "x"]] = [0, -1]
    design = {"cluster": "village", "by": ["region"]} if model in SPECS else {}
    spec = (SPECS | TARGETING)[model] | design | {"weight": "w"}
    with_zeros, without = run(model, spec, frame), run(model, spec, frame[frame.w > 0])
    assert with_zeros.summary == without.summary
    table = "measures" if model in SPECS else "transfers"
    assert_allclose(with_zeros[table].astype(float), without[table].astype(float))
    assert f"{(frame.w == 0).sum()} of 200 rows" in with_zeros.warnings["rows_dropped"]
