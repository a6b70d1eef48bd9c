from functools import partial

import numpy as np
import pytest
from pytest import approx

from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, long_table
from tests.support.windows import check_window

MODEL = "impact.synthetic_control"
synthetic, refused = partial(run, MODEL), partial(refusal, MODEL)
SPEC = INDEX | {"y": "y", "treated": 0, "treatment_start": 2010}


@pytest.fixture
def series():
    return np.random.default_rng(0).normal(size=(7, 14))


def table_of(series):
    return long_table(y=series).eval("t = t + 2000")


def test_california_equals_quadprog():
    """R's quadprog::solve.QP, on the cigarette sales of plm."""
    spec = {"entity": "state", "time": "year", "y": "sales", "treatment_start": 89}
    ran = synthetic(spec | {"treated": 5, "exclude": [9, 22]}, public_data("plm", "Cigar"))
    weights = {7: 0.33006643, 14: 0.129859221, 29: 0.207467891, 30: 0.0193188817, 45: 0.313287577}
    assert ran["weights"].query("weight > 0").weight.to_dict() == approx(weights, abs=1e-5)
    assert list(ran["gaps"].loc[65]) == approx([140, 132.273791, 7.72620856], rel=1e-5)
    assert list(ran["placebos"].loc[5]) == approx([4.32063914, 14.5792708, 3.37433197, 9], rel=1e-5)
    assert ran["placebos"].rmspe_ratio[11] == approx(3.58517716, rel=1e-4)
    assert (ran.summary["p_value"], ran.summary["mean_gap"]) == approx((9 / 44, -14.5312449), 1e-5)
    assert ran["treatment"].time.to_dict() == {5: 89}
    assert "ranks 9 of 44" in ran.findings[1]
    assert not ran.warnings


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_an_exact_mixture_is_found_in_any_unit(series, unit):
    series[0] = 0.3 * series[1] + 0.7 * series[2] + 5 * (np.arange(14) >= 10)
    series[6] *= 1e6
    ran = synthetic(SPEC, table_of(series * unit))
    assert list(ran["weights"].weight) == approx([0.3, 0.7, 0, 0, 0, 0], abs=1e-9)
    assert (ran.summary["mean_gap"] / unit, ran.summary["rank"]) == approx((5, 1))
    assert ran.summary["rmspe_ratio"] is None
    assert "Other weights" in ran.warnings["weights_not_unique"]


def test_donors_that_are_alike_before_the_treatment_are_warned_of(series):
    series[1, :10] = series[2, :10] = 0.9 * series[0, :10]
    detail = synthetic(SPEC, table_of(series)).warnings["weights_not_unique"]
    assert "Other weights" in detail
    assert "placebos '1' and '2'" in detail


def test_a_gap_drops_a_donor_and_refuses_the_treated(series):
    check_window(MODEL, SPEC, table_of(series), end=2012)
    series[3, 4] = np.nan
    ran = synthetic(SPEC, table_of(series))
    assert "'3'" in ran.warnings["entities_dropped"]
    assert "1 of 98" in ran.warnings["rows_dropped"]
    assert ran.summary == synthetic(SPEC | {"exclude": ["3"]}, table_of(series)).summary
    assert "'3' has a gap" in refused(SPEC | {"treated": 3}, table_of(series)).detail


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"treated": 70}, "'70'"),
        ({"exclude": [0]}, "cannot be in `exclude`"),
        ({"exclude": [1, 2, 3, 4, 5]}, "At least 2 donors"),
        ({"treatment_start": 2000}, "both sides"),
    ],
)
def test_refusals(series, change, cause):
    assert cause in refused(SPEC | change, table_of(series)).detail
