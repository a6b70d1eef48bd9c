"""Figures are from R: plm 2.6-2 (pmg, pcce, pcdtest, cipstest), and PooledMeanGroup 1.0."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pytest import approx

from services.models.core.numerics.newton import climb
from services.models.panel.ardl import error_correction
from tests.support.models import public_data, refusal, run
from tests.support.panels import INDEX, autoregressive, long_table
from tests.support.windows import check_window

ardl, refused = partial(run, "panel.ardl"), partial(refusal, "panel.ardl")
STATES = {"entity": "state", "time": "year"}
CIGAR = STATES | {"y": "log(sales)", "x": ["log(price / cpi)", "log(ndi / cpi)"]}
SPEC = INDEX | {"y": "y", "x": ["x"]}


@pytest.fixture
def cigar():
    return public_data("plm", "Cigar")


@pytest.fixture
def panel():
    rng = np.random.default_rng(0)
    x = autoregressive(rng, 1, 8, 25)
    return long_table(x=x, y=2 * x + autoregressive(rng, 0.5, 8, 25)).eval("t = t + 2000")


def pairs(table):
    return table[["estimate", "std_error"]].to_numpy().ravel()


def test_pooled_mean_group(cigar):
    ran = ardl(CIGAR, cigar)
    assert ran.summary["log_likelihood"] == approx(2773.58201)
    long_run = [-0.647928746, 0.0286814783, 0.0297586561, 0.0304682371]
    assert pairs(ran["long_run"]) == approx(long_run, rel=2e-4)
    short_run = [-0.177955763, 0.0297577261, -0.281978417, 0.0195578897]
    assert pairs(ran["coefficients"])[:4] == approx(short_run, rel=1e-4)
    assert list(ran["entities"].loc[1]) == approx([29, -0.0537021327], rel=1e-3)
    assert list(ran["tests"].statistic) == approx([41.3187038, 2.33765869], rel=1e-3)
    assert "'3'" in ran.warnings["unstable_dynamics"]
    assert "17.8% of a gap" in " ".join(ran.findings)
    test = run("fit.test", {"hypotheses": {"h": "`long_run:log(ndi / cpi)` = 0"}}, fit=ran)
    assert test["tests"].p_value.iloc[0] == approx(ran["long_run"].p_value.iloc[1])
    assert refusal("fit.predict", {}, cigar, fit=ran).code == "cannot_predict"


def test_mean_group_with_two_lags(cigar):
    # The reference had income to eight digits, and a phi near 0 magnifies the rest.
    cigar["ndi"] = [float(f"{value:.8g}") for value in cigar.ndi]
    ran = ardl(CIGAR | {"method": "mg", "lags": 2, "x_lags": 2}, cigar)
    assert pairs(ran["long_run"]) == approx([-0.424103093, 0.216967139, 0.265065038, 0.419647901])
    chosen = ran["coefficients"].loc[["lag(diff(log(price / cpi)), 1)", "const"]]
    assert pairs(chosen) == approx([-0.0942081763, 0.0237373971, 1.77959207, 0.246406197])
    assert ran["dropped_rows"].n_rows.sum() == 92
    assert "92 of" in ran.warnings["rows_dropped"]


def test_dynamic_fixed_effects_and_its_predictions():
    table = public_data("plm", "Gasoline")
    spec = {"entity": "country", "time": "year", "y": "lgaspcar", "method": "dfe"}
    ran = ardl(spec | {"x": ["lincomep", "lrpmg", "lcarpcap"]}, table)
    assert pairs(ran["long_run"])[:4] == approx(
        [0.40105926, 0.21865655, -0.59023907, 0.23343544], rel=1e-5
    )
    assert pairs(ran["coefficients"])[:2] == approx([-0.198622304, 0.0627163596], rel=1e-5)
    assert "18 clusters" in ran.warnings["few_clusters"]
    residuals = run("fit.predict", {}, table, fit=ran)["predictions"].residual.to_numpy(float)
    assert [np.nansum(residuals), np.nansum(residuals * table.lrpmg)] == approx([0, 0], abs=1e-9)


def test_common_correlated_effects(cigar):
    ran = ardl(CIGAR | {"method": "ccep"}, cigar)
    slopes = [-0.540276065, 0.06977192, 0.318154279, 0.111954256]
    assert pairs(ran["coefficients"]) == approx(slopes, rel=1e-5)
    assert ran["tests"].statistic.iloc[0] == approx(-2.28829647, rel=1e-5)
    spec = {"y": "log(gsp)", "x": ["log(pcap)", "log(pc)", "log(emp)", "unemp"], "method": "ccemg"}
    ran = ardl(STATES | spec, public_data("plm", "Produc"))
    assert pairs(ran["coefficients"])[:2] == approx([0.0899849736, 0.117604162], rel=1e-4)


@pytest.mark.parametrize("method", ["pmg", "ccep"])
def test_entities_without_a_fit_of_their_own_leave_no_trace(panel, method):
    spec = SPEC | {"method": method}
    panel.loc[panel.id == 1, "x"] = 3.0
    ran = ardl(spec, panel[(panel.id > 0) | (panel.t < 2004)])
    assert "'0'" in ran.warnings["entities_dropped"]
    assert "'1'" in ran.warnings["entities_dropped"]
    assert pairs(ran["coefficients"]) == approx(
        pairs(ardl(spec, panel[panel.id > 1])["coefficients"])
    )
    check_window("panel.ardl", spec, panel, end=2020)


def test_exact_fits_and_an_indefinite_hausman_test(panel):
    ran = ardl(SPEC | {"y": "2 * x + id", "method": "ccemg"}, panel)
    assert "perfect_fit" in ran.warnings
    assert ran["coefficients"].std_error.isna().all()
    twins = panel.assign(x=np.tile(panel.x[:25], 8), y=np.tile(panel.y[:25], 8))
    assert {"hausman_indefinite", "test_skipped"} <= set(ardl(SPEC, twins).warnings)
    assert refused(SPEC | {"lags": 20}, panel).code == "too_few_rows"
    assert "no effect" in refused(SPEC | {"method": "ccep", "lags": 2}, panel).detail


def test_a_search_that_fails_is_not_called_a_maximum(panel, monkeypatch):
    outcomes = iter([{}, {"converged": False, "value": 1e9}, *[{"converged": False}] * 2])
    monkeypatch.setattr(error_correction, "climb", lambda *a: replace(climb(*a), **next(outcomes)))
    assert "local maximum" in ardl(SPEC, panel).warnings["not_converged"]
    assert refused(SPEC, panel).code == "not_converged"


def test_newton_does_not_take_an_asymptote_or_a_saddle_for_a_maximum():
    def levelling(p):
        return -np.exp(-p[0]), np.exp(-p), -np.exp(-p)[None]

    def saddle(p):
        return p[0] ** 2 - p[1] ** 2, p * [2, -2], np.diag([2.0, -2.0])

    assert not climb(levelling, np.zeros(1)).converged
    assert not climb(saddle, np.array([0.0, 1.0])).converged


def test_cips(cigar):
    spec = STATES | {"variables": ["log(sales)"], "tests": ["cips"], "lags": 1}
    ran = run("panel.unit_root", spec, cigar)
    table = ran["unit_root"][["statistic", "critical_1", "critical_5", "critical_10"]]
    expected = [[-1.65863818, -2.244, -2.118, -2.046], [-3.6189707, -2.246, -2.118, -2.0452]]
    assert table.to_numpy() == approx(np.array(expected))
    assert list(ran["entities"].cadf[:2]) == approx([0.426664131, -1.83141715])
    assert list(ran["integration"].order) == [1]
    assert "-1.66 against a critical value of -2.12" in ran.findings[0]
    gap = refusal("panel.unit_root", spec, cigar.drop(index=40))
    assert (gap.code, "'3'" in gap.detail) == ("unbalanced_panel", True)
    assert "`lags`" in refusal("panel.unit_root", spec | {"lags": "bic"}, cigar).detail
    assert "short_panel" in run("panel.unit_root", spec, cigar[cigar.state < 9]).warnings
