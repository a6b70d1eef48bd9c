from functools import partial

import numpy as np
import pytest

from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, autoregressive, long_table

examine, refused = (partial(f, "panel.cointegration") for f in (run, refusal))
SALES = {"entity": "state", "time": "year", "y": "log(sales)"}
SALES["x"] = ["log(price/cpi)", "log(ndi/cpi)"]


@pytest.fixture
def cigar():
    return public_data("plm", "Cigar")


def test_kao(cigar):
    """Slopes: R plm 2.6-2. Statistics: a second implementation of Kao's formulas, in R."""
    result = examine(SALES, cigar)
    slopes = result["cointegrating_vector"].estimate.tolist()
    assert slopes == pytest.approx([-0.702293124, -0.0105558366])
    assert result["tests"].statistic.tolist() == pytest.approx(
        [-1.68717783, -1.16229439, -0.489675461, -2.09790293, -1.40399088]
    )


def test_pedroni(cigar):
    """A second implementation of Pedroni (1999), table 1; no outside program."""
    tests = examine(SALES | {"method": "pedroni"}, cigar)["tests"]
    assert tests.statistic.tolist() == pytest.approx(
        [3.5400108, -3.1270405, -4.90820438, -4.6146197, -0.891411571, -4.48612333, -4.47481561]
    )
    assert tests.p_value["pedroni_panel_v"] == pytest.approx(0.000200055332)
    assert tests["tail"].tolist() == ["right", *["left"] * 6]


@pytest.mark.parametrize("method", ["kao", "pedroni"])
def test_cointegration_is_found_whatever_the_units(method):
    rng = np.random.default_rng(0)
    x, error = autoregressive(rng, 1, 10, 24), autoregressive(rng, 0, 10, 24)
    spec = INDEX | {"y": "y", "x": ["x", "id"], "method": method}
    plain, scaled = (examine(spec, long_table(x=x / s, y=(x + error) * s)) for s in (1, 1e8))
    assert plain["tests"].p_value.median() < 1e-6
    assert scaled["tests"].statistic.tolist() == pytest.approx(plain["tests"].statistic.tolist())
    assert set(plain.warnings) == {"short_panel", "terms_dropped", "over_rejection"}


def test_a_trend_in_y_is_removed(cigar):
    spec = SALES | {"method": "pedroni", "deterministic": "trend"}
    trending = examine(spec | {"y": "log(sales) + state * year"}, cigar)["tests"].statistic
    assert trending.tolist() == pytest.approx(examine(spec, cigar)["tests"].statistic.tolist())


def test_refusals(cigar):
    assert "'1' have fewer" in refused(SALES | {"method": "pedroni"}, cigar[1:]).detail
    assert "pedroni" in refused(SALES | {"deterministic": "trend"}, cigar).detail
    assert refused(SALES | {"y": "2 * log(ndi/cpi)"}, cigar).code == "perfect_fit"
    assert refused(SALES | {"lags": 40}, cigar).code == "too_few_rows"
