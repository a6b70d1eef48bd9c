"""Figures from R: spatialreg 1.2-6, spdep 1.2-7 and splm 1.6-5."""

from functools import partial

import pytest

from tests.support.models import run
from tests.support.places import columbus, states

fit = partial(run, "spatial.regression")
CRIME = {"entity": "id", "y": "crime", "x": ["income", "house_value"]}
OUTPUT = {"entity": "state", "time": "year", "y": "log(gsp)"}
OUTPUT["x"] = ["log(pcap)", "log(pc)", "log(emp)", "unemp"]


def test_a_spatial_lag_in_a_cross_section():
    result = fit(CRIME | {"method": "sar"}, **columbus())
    table, tests = result["coefficients"], result["tests"].statistic
    assert table.estimate.tolist() == pytest.approx([45.603249, -1.04872817, -0.2663348, 0.4233254])
    assert table.std_error.tolist() == pytest.approx([7.2574039, 0.3074059, 0.0890963, 0.11951045])
    assert result.summary["aic"] == pytest.approx(375.347944)
    assert tests["lm_lag":"robust_lm_error"].tolist() == pytest.approx(
        [8.89799859, 5.20621392, 3.7356906, 0.0439059319]
    )
    impacts = result["impacts"].estimate["income"].tolist()
    assert impacts == pytest.approx([-1.10089546, -0.717683331, -1.81857879])


def test_the_durbin_model_against_the_two_that_it_nests():
    tests = fit(CRIME | {"method": "sdm"}, **columbus())["tests"]
    assert tests.statistic[["sar_lr", "sem_lr"]].tolist() == pytest.approx([2.06943514, 4.22034724])
    assert tests.df[["sar_lr", "sem_lr", "sem_wald"]].tolist() == [2, 2, 2]


def test_lag_and_error_with_nearest_neighbours():
    spec = CRIME | {"method": "sac", "coordinates": ["east", "north"], "nearest": 4}
    table = fit(spec, columbus()["main"])["coefficients"].loc[["rho", "lambda"]]
    assert table.estimate.tolist() == pytest.approx([0.311061317, 0.420912333], rel=1e-5)
    assert table.std_error.tolist() == pytest.approx([0.206092363, 0.245794063], rel=1e-5)


@pytest.mark.parametrize(
    ("spec", "term", "estimate", "error", "log_likelihood"),
    [
        ({"method": "sar"}, "rho", 0.274688724, 0.024240155, 1491.75076),
        ({"method": "sem", "correction": "none"}, "lambda", 0.557401839, 0.0330748813, 1634.02068),
        (
            {"method": "sac", "effects": ["state", "year"]},
            "lambda",
            0.4067622,
            0.053566,
            1519.33166,
        ),
        ({"method": "sem", "random_effects": True}, "log(emp)", 0.742345427, 0.024406, 1491.65885),
        ({"method": "gspre"}, "log(emp)", 0.742677346, 0.0250188038, 1492.76292),
    ],
)
def test_panels(spec, term, estimate, error, log_likelihood):
    """Fixed effects: spatialreg on the transformed panel, or with dummies. Random: splm."""
    result = fit(OUTPUT | spec, **states())
    row = result["coefficients"].loc[term]
    assert [row.estimate, row.std_error] == pytest.approx([estimate, error], rel=1e-4)
    assert result.summary["log_likelihood"] == pytest.approx(log_likelihood, abs=1e-4)
    assert result.summary["converged"]


def test_fixed_and_random_effects_share_mundlaks_test():
    for random in (False, True):
        tests = fit(OUTPUT | {"method": "sar", "random_effects": random}, **states())["tests"]
        assert tests.loc["hausman_lr", ["statistic", "df"]].tolist() == pytest.approx([42.83454, 4])
