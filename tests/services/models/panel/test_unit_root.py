from functools import partial

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.stattools import adfuller

from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, autoregressive, long_table

examine, refused = (partial(f, "panel.unit_root") for f in (run, refusal))
VALUE = {"entity": "firm", "time": "year", "variables": ["value"]}


@pytest.fixture
def grunfeld():
    return public_data("plm", "Grunfeld")


def test_grunfeld(grunfeld):
    """R plm 2.6-2 purtest for LLC, IPS and ADF; arch's PP and statsmodels' KPSS, combined."""
    result = examine(VALUE | {"lags": 0}, grunfeld)
    assert result["unit_root"].statistic.tolist()[:7] == pytest.approx(
        [0.11904879, -1.41918188, 50.348227, -1.96117433, 52.645388, -2.25257365, 3.76951009]
    )
    assert result["integration"].order["value"][["llc", "fisher_adf"]].tolist() == [1, 0]
    assert {"short_panel", "over_rejection"} == set(result.warnings)


def test_a_trend(grunfeld):
    """R plm 2.6-2 purtest."""
    spec = VALUE | {"tests": ["hadri"], "deterministic": "trend", "bandwidth": 0}
    assert examine(spec, grunfeld)["unit_root"].statistic.iloc[0] == pytest.approx(9.57816428)
    spec = {"entity": "state", "time": "year", "variables": ["log(price/cpi)"], "lags": 1}
    table = examine(spec | {"deterministic": "trend"}, public_data("plm", "Cigar"))["unit_root"]
    assert table.statistic.tolist()[:2] == pytest.approx([6.56239976, 11.4170703])


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(("deterministic", "terms"), [("none", "n"), ("trend", "ct")])
def test_each_entity_chooses_its_lags_as_statsmodels_does(grunfeld, deterministic, terms):
    spec = VALUE | {"lags": "aic", "max_lags": 3, "deterministic": deterministic}
    entities = examine(spec | {"max_difference": 0}, grunfeld)["entities"]
    expected = [adfuller(rows.value, 3, terms, "AIC") for _, rows in grunfeld.groupby("firm")]
    # Past the end of MacKinnon's polynomial statsmodels gives 1, which Choi's test could not use.
    end = 0.7 if deterministic == "trend" else np.inf
    expected = np.array([[f[0], mackinnonp(min(f[0], end), terms), f[2]] for f in expected])
    assert entities[["adf", "adf_p_value", "lags"]].to_numpy() == pytest.approx(expected)


def test_a_series_is_its_longest_run_and_the_latest_if_tied():
    table = long_table(y=autoregressive(np.random.default_rng(0), 1, 4, 21))
    table.loc[table.id == 3, "y"] = 5
    spec = INDEX | {"variables": ["y"], "lags": 0}
    holed = examine(spec, table[table.t != 10].sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(
        holed["unit_root"], examine(spec, table[table.t > 10])["unit_root"]
    )
    assert "gaps" in holed.warnings
    assert "'3'" in holed.warnings["entities_dropped"]


def test_demeaning_removes_what_the_entities_share(grunfeld):
    spec = VALUE | {"demean": True}
    shocked = examine(spec, grunfeld.assign(value=grunfeld.value + 1e3 * np.sin(grunfeld.year)))
    pd.testing.assert_frame_equal(shocked["unit_root"], examine(spec, grunfeld)["unit_root"])


def test_a_test_that_does_not_apply_is_skipped_unless_it_was_named(grunfeld):
    assert "llc" in examine(VALUE, grunfeld[1:]).warnings["test_skipped"]
    assert "'value'" in refused(VALUE | {"tests": ["llc"]}, grunfeld[1:]).detail
    assert (
        "'value'" in refused(VALUE | {"tests": ["ips"], "deterministic": "none"}, grunfeld).detail
    )
    assert refused(VALUE, grunfeld[grunfeld.year < 1940]).code == "too_few_rows"
