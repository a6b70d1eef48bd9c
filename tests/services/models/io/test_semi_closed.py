import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.statespace.mlemodel import MLEModel

from tests.support.economies import LAYOUT, national_table, sector_names
from tests.support.matrices import analyse, close, refused

MODEL, S = "io.semi_closed", sector_names(5)
SERIES = {"time": "label", "income": "realdpi", "variables": ["realcons"]}


@pytest.fixture(scope="module")
def years():
    return macrodata.load_pandas().data.groupby("year")[["realdpi", "realcons"]].mean().loc[:2008]


def state_space(years, persistence, noise_variance, drift_variance):
    """The same model in statsmodels, with an exact diffuse start."""
    c, y = years.realcons.to_numpy(), years.realdpi.to_numpy()
    model = MLEModel(c[1:] - persistence * c[:-1], 1, initialization="diffuse")
    model["design"], model["obs_cov"] = y[None, None, 1:].copy(), [[noise_variance]]
    model["transition"], model["selection"], model["state_cov"] = [[1]], [[1]], [[drift_variance]]
    return model.smooth([])


def test_the_filter_and_smoother_equal_statsmodels(years):
    given = {"persistence": 0.3, "noise_variance": 400.0, "drift_variance": 2e-5}
    result = analyse(MODEL, SERIES | {"parameters": {"realcons": given}}, series=years[::-1])
    peer, states, fit = state_space(years, **given), result["states"], result["filter"].iloc[0]
    close(fit.log_likelihood, peer.llf_obs[1:].sum())
    close(states.filtered, peer.filtered_state[0])
    close(states.smoothed, peer.smoothed_state[0])
    close(states.std_error, np.sqrt(peer.smoothed_state_cov[0, 0]))
    close(states.upper - states.lower, 2 * 1.959963985 * states.std_error)
    close(
        states.endogenous_share, (years.realdpi / years.realcons)[1:].to_numpy() * states.smoothed
    )
    innovations = peer.standardized_forecasts_error[0, 1:]
    close(fit.ljung_box_p_value, acorr_ljungbox(innovations, [4]).lb_pvalue.iloc[0])


@pytest.mark.parametrize("unit", [1, 1e9])
def test_the_maximum_is_that_of_statsmodels_in_any_unit(years, unit):
    """The best of six starts in statsmodels 0.15."""
    fit = analyse(MODEL, SERIES, series=years * unit)["filter"].iloc[0]
    close(fit.persistence, 0.19618, 1e-4)
    close(fit.log_likelihood + 48 * np.log(unit), -249.1291, 2e-3)


def test_without_drift_the_fit_is_least_squares():
    rng = np.random.default_rng(1)
    y, c = rng.uniform(80, 120, 40), np.full(40, 70.0)
    for t in range(1, 40):
        c[t] = 0.5 * y[t] + 0.3 * c[t - 1] + (-1) ** t
    result = analyse(MODEL, SERIES, series=pd.DataFrame({"realdpi": y, "realcons": c}))
    x = np.column_stack([y[1:], c[:-1]])
    (alpha, persistence), ssr, *_ = np.linalg.lstsq(x, c[1:])
    fit = result["filter"].iloc[0]
    assert "drift_variance" in result.warnings["parameter_at_bound"]
    close(fit.persistence, persistence)
    close(result["states"].smoothed, alpha)
    close(fit.persistence_std_error, np.sqrt(ssr[0] / 38 * np.linalg.inv(x.T @ x)[1, 1]), 1e-7)


def test_each_closure_equals_the_inverse_bordered_with_households():
    table, spec = national_table(), {"layout": LAYOUT, "separate_imports": False}
    shocks = pd.DataFrame({"mixed": [10, 3]}, ["s2", "households"])
    endogenous = pd.DataFrame({"coefficient": [0.1, 0.05]}, ["s4", "s1"])
    result = analyse(MODEL, spec, main=table, shocks=shocks, endogenous=endogenous)
    per_unit = table.loc[[*S, "wages"], S] / table.loc["output", S]
    average = table.households[S] / table.loc["wages"].sum()
    for closure, a in {"open": 0, "closed": average, "semi_closed": endogenous.coefficient}.items():
        inverse = np.linalg.inv(np.eye(6) - per_unit.assign(households=a).fillna(0))[:5]
        close(result["multipliers"].effect[closure]["output"], inverse[:, :5].sum(axis=0))
        close(
            result["impacts"].effect["mixed"][closure]["output"][S], inverse @ [0, 0, 10, 0, 0, 3]
        )


def test_the_bridge_takes_the_base_period_into_the_table_under_a_cap(years):
    spec = SERIES | {"layout": LAYOUT, "base_period": 1990, "state": "filtered", "cap": True}
    bridge = pd.DataFrame({"realcons": [0.9, 0.01]}, ["s0", "s1"])
    result = analyse(MODEL, spec, main=national_table(), series=years, bridge=bridge)
    consumption, alpha = result["consumption"], result["states"].filtered["realcons", 1990]
    close(consumption.semi_closed, [consumption.closed["s0"], 0.01 * alpha, 0, 0, 0])
    assert "'s0'" in result.warnings["endogenous_exceeds_average"]


def test_what_cannot_be_closed_or_filtered_is_refused(years):
    table, spec = national_table(), {"layout": LAYOUT}
    assert "not productive" in refused(MODEL, spec | {"household_income": 10}, main=table)
    assert "'income'" in refused(MODEL, {}, main=table)
    assert "'1979'" in refused(MODEL, SERIES, series=years.drop(1980))
    assert "6 complete" in refused(MODEL, SERIES, series=years[:5])
    assert "without error" in refused(MODEL, SERIES, series=years.assign(realcons=years.realdpi))
    assert "'1959'" in refused(MODEL, SERIES | {"base_period": 1959}, series=years)
    roles = {"main": table, "series": years}
    assert "'bridge'" in refused(MODEL, spec | SERIES, **roles)
    bridge = pd.DataFrame({"realcons": [0.9, 0.2]}, ["s0", "s1"])
    assert "more than 1" in refused(MODEL, spec | SERIES, **roles, bridge=bridge)


def test_an_option_of_the_filter_needs_series():
    spec = {"layout": LAYOUT, "state": "filtered"}
    assert "`state` needs" in refused(MODEL, spec, main=national_table())


def test_the_filter_keeps_to_its_window_and_reports_lost_rows(years):
    bounded = analyse(MODEL, SERIES | {"start": 1001, "end": 1990}, series=years)
    close(bounded["states"], analyse(MODEL, SERIES, series=years.loc[:1990])["states"])
    assert bounded.summary == {"sample_start": 1959, "sample_end": 1990}
    assert "1001" in bounded.warnings["bound_outside_data"]
    ragged = years.assign(realcons=years.realcons.where(years.index < 2007))
    result = analyse(MODEL, SERIES, series=ragged)
    assert result.summary["sample_end"] == 2006
    assert "2 rows" in result.warnings["rows_dropped"]
    assert "realcons" in result.warnings["ragged_edge"]
    assert "`time_step` to 5" in refused(MODEL, SERIES, series=years[::5])
    close(analyse(MODEL, SERIES | {"time_step": 5}, series=years[::5])["filter"].n_obs, 8)
