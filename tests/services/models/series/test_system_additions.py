"""The spillover table, and forecasts in levels, of a VAR and a VECM."""

import numpy as np
import pandas as pd
from pytest import approx

from tests.support.models import refusal, run

BAND = ["value", "lower", "upper"]


def test_spillovers_agree_with_frequency_connectedness(macro):
    """R's vars 1.6-1 and frequencyConnectedness 0.2.4."""
    spec = {"time": "quarter", "start": "1970Q1", "end": "2008Q2", "lags": 2, "bootstrap": 0}
    spec |= {"variables": ["infl", "unemp", "tbilrate"], "identification": "generalized"}
    ran = run("series.var", spec | {"spillover": True}, macro)
    assert ran.summary["spillover_index"] == approx(0.385615869)
    assert ran["spillover"].share["infl"].tolist() == approx(
        [0.718365993, 0.077220468, 0.204413539]
    )
    wanted = [0.467930328, 0.289760634, -0.178169694]
    assert ran["spillover_summary"].loc["unemp"].tolist() == approx(wanted)
    assert "largest net source of spillovers is infl" in " ".join(ran.findings)
    assert "horizon" in str(refusal("series.var", spec | {"spillover": True, "horizon": 0}, macro))


def test_a_var_in_growth_rates_gives_the_levels_of_a_vecm_without_relations(macro):
    spec = {"time": "quarter", "forecast": 6, "bootstrap": 0}
    logs = ["log(realgdp)", "log(cpi)"]
    vecm = run("series.vecm", spec | {"variables": logs, "lags": 2, "rank": 0}, macro)
    levels = vecm["forecast_levels"]
    assert levels[BAND].to_numpy() == approx(np.exp(vecm["forecast"][BAND].to_numpy()))
    spec |= {"variables": [f"100*diff({term})" for term in logs], "lags": 1, "small_sample": False}
    pd.testing.assert_frame_equal(run("series.var", spec, macro)["forecast_levels"], levels)
