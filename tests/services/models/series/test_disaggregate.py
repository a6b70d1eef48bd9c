"""References: R's tempdisagg 1.2.0, with which gretl 2022c agrees."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support.models import refusal, run
from tests.support.windows import check_window

MODEL = "series.disaggregate"
SPEC = {"time": "year", "y": "gdp", "indicator_time": "quarter", "x": ["realcons/4", "realinv/4"]}


@pytest.fixture
def years(macro):
    means = macro[macro.year < 2009].groupby("year").realgdp.mean()
    return pd.DataFrame({"year": means.index.astype(int), "gdp": means.to_numpy().round(3)})


def test_chow_lin(years, macro):
    ran = run(MODEL, SPEC, years, indicators=macro)
    assert ran.summary["rho"] == approx(0.977877736, abs=1e-4)
    table = ran["coefficients"]
    assert table.estimate.tolist() == approx([158.033244, 1.23604146, 0.589377496], rel=1e-3)
    assert table.std_error.tolist() == approx([35.982369, 0.0353297404, 0.0999408344], rel=1e-3)
    values = ran["series"].value[["1959Q1", "1980Q2", "2009Q3"]]
    assert values.tolist() == approx([680.515276, 1439.58622, 3252.15476], rel=1e-5)
    assert ran["series"].extrapolated.sum() == 3
    assert "From 2009Q1" in ran.findings[1]
    check_window(MODEL, SPEC | {"rho": 0.9}, years, end=2000, indicators=macro)


def test_denton(years, macro):
    spec = SPEC | {"x": ["realcons"], "method": "denton", "aggregation": "mean"}
    values = run(MODEL, spec, years, indicators=macro)["series"].value
    wanted = [2717.66866, 5741.49621, 13287.5925]
    assert values[["1959Q1", "1980Q2", "2009Q3"]].tolist() == approx(wanted)


@pytest.mark.parametrize("aggregation", ["sum", "mean", "first", "last"])
def test_additive_denton_recovers_an_indicator_plus_a_constant(macro, aggregation):
    truth = (macro.realinv + 50)[8:200]
    years = truth.groupby(macro.year.astype(int)).agg(aggregation).rename("gdp").reset_index()
    spec = {"x": ["realinv"], "method": "denton", "proportional": False, "aggregation": aggregation}
    values = run(MODEL, SPEC | spec, years, indicators=macro)["series"].value
    assert values.index[0] == "1961Q1"
    assert values.to_numpy()[:192] == approx(truth.to_numpy())


def test_jalali_quarters_become_months_without_indicators():
    quarters = {"t": ["1402Q3", "1402Q4", "1403Q1", "1403Q2"], "y": [300, 3, 3, 300], "n": [1] * 4}
    quarters = pd.concat([pd.DataFrame(quarters), pd.DataFrame({"n": [1]})])
    ran = run(MODEL, {"time": "t", "y": "y", "seasons": 12, "method": "denton"}, quarters)
    values = ran["series"].value
    assert values.index[[0, 6, 11]].tolist() == ["1402-07", "1403-01", "1403-06"]
    assert values.to_numpy().reshape(4, 3).sum(axis=1) == approx([300, 3, 3, 300])
    assert {"negative_values", "rows_dropped"} <= set(ran.warnings)


def test_warnings(years, macro):
    zigzag = years.assign(gdp=1000 + (-1.0) ** np.arange(50))
    assert "parameter_at_bound" in run(MODEL, SPEC, zigzag, indicators=macro).warnings
    exact = years.assign(gdp=macro.realcons[:200].to_numpy().reshape(-1, 4).mean(axis=1))
    ran = run(MODEL, SPEC, exact, indicators=macro)
    assert "perfect_fit" in ran.warnings
    assert ran["series"].value.to_numpy() == approx(macro.realcons.to_numpy() / 4)


def test_refusals(years, macro):
    holed = macro.assign(realinv=macro.realinv.where(macro.quarter != "1980Q2"))
    assert "'realinv/4' is missing at '1980Q2'" in str(
        refusal(MODEL, SPEC, years, indicators=holed)
    )
    for cut in (macro[2:], macro[:190], macro.drop(50)):
        assert refusal(MODEL, SPEC, years, indicators=cut).code == "missing_period"
    later = SPEC | {"start": 1960}
    assert refusal(MODEL, later, years, indicators=macro.drop(4)).code == "missing_period"
    signed = SPEC | {"x": ["infl"], "method": "denton"}
    assert "proportional" in str(refusal(MODEL, signed, years, indicators=macro))
    assert refusal(MODEL, SPEC | {"x": ["gdp"]}, years, indicators=macro).code == "unknown_column"
