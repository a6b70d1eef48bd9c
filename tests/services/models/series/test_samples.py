"""Which periods the time-series models use, and what they say of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from statsmodels.tsa.api import VAR

from tests.support.models import refusal, run
from tests.support.windows import check_window

NAMES = ["unemp", "tbilrate"]
SERIES = {"time": "quarter", "variables": NAMES}
SYSTEM = SERIES | {"lags": 2, "bootstrap": 0}
SPECS = {
    "series.describe": SERIES | {"hp_lambda": 1600},
    "series.unit_root": SERIES,
    "series.var": SYSTEM,
    "series.vecm": SYSTEM | {"rank": 2},
}
SYSTEMS = ["series.var", "series.vecm"]


@pytest.mark.parametrize("model", SPECS)
def test_the_window(macro, model):
    check_window(model, SPECS[model], macro, end="1990Q2")


@pytest.mark.parametrize("model", SPECS)
def test_listed_holidays_change_no_number(macro, model):
    days = macro.assign(quarter=pd.bdate_range("2020-01-01", periods=203).strftime("%Y-%m-%d"))
    is_open = days.index % 17 != 5
    spec = SPECS[model] | {"variables": ["diff(log(unemp))", "tbilrate"]}
    listed = run(model, spec, days.assign(**days[NAMES].where(pd.Series(is_open), axis=0)))
    absent = run(model, spec, days[is_open])
    assert "12 rows" in listed.warnings["rows_dropped"]
    for table in absent.result.heads:
        assert listed.result.rows(table) == absent.result.rows(table)


@pytest.mark.parametrize("model", SYSTEMS)
def test_a_forecast_starts_at_a_ragged_edge_and_says_so(macro, model):
    ragged = macro.assign(unemp=macro.unemp.where(macro.quarter < "2009Q3"))
    result = run(model, SPECS[model] | {"forecast": 3}, ragged)
    assert "no value of unemp after 2009Q2" in result.warnings["ragged_edge"]
    assert [result.summary["sample_start"], result.summary["sample_end"]] == ["1959Q3", "2009Q2"]
    assert result["forecast"].time.tolist() == ["2009Q3", "2009Q4", "2010Q1"] * 2
    y = macro[NAMES].to_numpy()[:-1]
    assert_allclose(result["forecast"].value, VAR(y).fit(2).forecast(y, 3).T.ravel())
    assert (
        result["history"].value["tbilrate"].equals(macro.set_index("quarter").tbilrate.iloc[-25:-1])
    )


def test_only_a_regressor_that_ends_early_makes_the_edge_ragged(macro):
    spec = SYSTEM | {"x": ["infl"]}
    short = macro.assign(infl=macro.infl[:-2])
    assert "infl after 2009Q1" in run("series.var", spec, short).warnings["ragged_edge"]
    future = macro.assign(**macro[NAMES][:-2])
    assert not run("series.var", spec | {"forecast": 2}, future).warnings
    cycles = SPECS["series.describe"] | {"variables": ["unemp", "infl"]}
    assert "ragged_edge" in run("series.describe", cycles, short).warnings


@pytest.mark.parametrize("model", SYSTEMS)
def test_a_presample_supplies_the_lags_as_far_as_it_is_unbroken(macro, model):
    spec = SPECS[model] | {"start": "1984Q1", "presample": True}
    result = run(model, spec, macro)
    assert [result.summary["sample_start"], result.summary["n_obs"]] == ["1984Q1", 103]
    assert result.summary["log_likelihood"] == approx(VAR(macro[NAMES].to_numpy()[98:]).fit(2).llf)
    for broken in (macro.drop(index=98), macro.assign(unemp=macro.unemp.drop(index=98))):
        assert run(model, spec, broken).summary["sample_start"] == "1984Q2"
    assert run(model, spec | {"presample": False}, macro).summary["sample_start"] == "1984Q3"


@pytest.mark.parametrize("model", SYSTEMS)
def test_the_table_of_seasons_names_the_quarter_of_each_dummy(macro, model):
    table = macro.assign(unemp=macro.unemp + 50 * macro.quarter.str.endswith("Q4"))
    spec = SPECS[model] | {"start": "1960Q3", "seasons": 4, "lags": 1}
    seasons = run(model, spec, table)["seasons"]
    assert seasons.season.to_dict() == {"season_1": 3, "season_2": 4, "season_3": 1}
    assert seasons.first_time.tolist() == ["1960Q3", "1960Q4", "1961Q1"]
    effects = run(model, spec, table)["coefficients"].estimate["unemp"]
    assert effects[seasons.index].idxmax() == "season_2"
    assert run(model, spec | {"seasons": 3}, table)["seasons"].season.isna().all()


def test_five_yearly_data_are_fitted_and_forecast_in_their_own_steps(macro):
    table = macro.assign(quarter=1700 + 5 * np.arange(203))
    assert "`time_step` to 5" in refusal("series.var", SYSTEM, table).detail
    result = run("series.var", SYSTEM | {"time_step": 5, "forecast": 2}, table)
    assert result["forecast"].time["unemp"].tolist() == [2715, 2720]
    assert result.summary["log_likelihood"] == approx(VAR(macro[NAMES].to_numpy()).fit(2).llf)
