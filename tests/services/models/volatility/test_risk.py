"""References: the package arch 9.0, and `VaRTest` of R's rugarch 1.5-6."""

import numpy as np
import pytest
from arch.univariate import distribution
from pytest import approx

from services.models.volatility.garch.laws import LAWS
from services.models.volatility.garch.risk import coverage_tests
from tests.support.models import public_data, run

SPEC = {"transform": "log_return_pct", "y": "SMI", "distribution": "t", "risk_levels": [0.01, 0.02]}


def test_the_swiss_index():
    stocks = public_data("datasets", "EuStockMarkets")
    ran = run("volatility.garch", SPEC | {"initial_variance": "backcast", "forecast": 0}, stocks)
    assert ran["risk"].loc[0.01, 1853].tolist() == approx([2.5060337, 3.27493852, True], rel=1e-3)
    assert ran["risk_summary"].loc[0.02].tolist() == approx([53, 3.4844463, 4.65937656], rel=1e-3)
    tests = ran["risk_tests"].loc[0.02]
    assert tests.statistic.tolist() == approx([6.07699302, 3.05539207, 9.13238509])
    assert tests.p_value.tolist() == approx([0.0136953695, 0.0804695714, 0.0103974723])
    text = " ".join(ran.findings)
    assert "1% chance of losing more than 4.23" in text
    assert "the 2% value at risk has been" in text
    assert "the 1% value at risk has been" not in text


@pytest.mark.parametrize(
    ("name", "peer", "shape"),
    [
        ("normal", distribution.Normal, []),
        ("t", distribution.StudentsT, [5.0]),
        ("skew_t", distribution.SkewStudent, [6.0, -0.3]),
        ("skew_t", distribution.SkewStudent, [6.0, 0.6]),
    ],
)
@pytest.mark.parametrize("level", [0.01, 0.4])
def test_the_tail_of_each_law(name, peer, shape, level):
    quantile = float(peer().ppf(level, shape))
    wanted = quantile, peer().partial_moment(1, quantile, shape)
    assert LAWS[name].lower_tail(level, np.array(shape)) == approx(wanted)


def test_no_exceedance_at_all():
    tests = coverage_tests(np.zeros(100, bool), 0.05)
    assert tests["kupiec"].statistic == approx(-200 * np.log(0.95))
    assert tests["independence"].statistic == 0
