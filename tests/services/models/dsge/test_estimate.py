import numpy as np
import pandas as pd
import pytest
from scipy import integrate, signal, stats

from benchmarks.dynare import us_series
from services.models.core.contract.context import Context
from services.models.core.estimation.kept import KeptEstimates
from services.models.dsge.estimate import diagnostics
from services.models.dsge.estimate.model import estimate as estimator
from services.models.dsge.estimate.priors import make_prior
from services.models.dsge.estimate.sampler import run_chain
from services.models.dsge.estimate.spec import EstimateSpec
from tests.support.dsge import DYNARE, model_file
from tests.support.models import refusal, run
from tests.support.windows import check_window

NOISE = pd.DataFrame({"y": np.random.default_rng(0).normal(1, 2, 30), "t": range(1990, 2020)})


def estimate(source, data, seed=0, **spec):
    return run("dsge.estimate", {"source": source} | spec, data, seed=seed)


def autoregression(estimated, rest=""):
    return f"""var y; varexo e; parameters mu rho; mu = 0; rho = 0;
        model(linear); y - mu = rho*(y(-1) - mu) + e; end; shocks; var e; stderr 2; end;
        estimated_params; {estimated} end; varobs y; {rest}"""


def test_every_prior_shape_with_errors_of_measurement_in_logs_gives_dynares_numbers():
    dynare = DYNARE["measured"]
    data = pd.DataFrame(dynare["data"], columns=["y", "c", "x"])
    result = estimate(model_file("measured"), data, method="evaluate")
    for key in ("log_posterior", "log_prior"):
        assert result.summary[key] == pytest.approx(dynare[key], rel=1e-6)
    assert result["smoothed_shocks"]["value"][:, "u"].tolist() == pytest.approx(
        dynare["u"], abs=1e-6
    )
    assert result["smoothed_variables"]["value"][:, "k"].tolist() == pytest.approx(dynare["k"])
    assert (result.summary["start"], result.summary["end"]) == (3, 37)
    assert "3 of c and 1 of x" in result.warnings["missing_values"]


def test_the_mode_of_the_new_keynesian_model_is_dynares():
    """Dynare 5.3, estimation(mode_compute=4), on 1983Q1 to 2007Q4 of statsmodels' macrodata."""
    result = estimate(model_file("nk_us"), us_series(), start=96, end=195, draws=0)
    assert result.summary["log_posterior"] == pytest.approx(-388.531056, abs=1e-5)
    assert result.summary["log_marginal_laplace"] == pytest.approx(-413.8806, abs=5e-3)
    tau = result["coefficients"].loc["tau"]
    assert [tau["estimate"], tau["std_error"]] == pytest.approx([2.33243, 0.53494], rel=2e-3)
    assert (result.summary["converged"], result.warnings) == (True, {})
    assert "likelihood is -413.88 (Laplace)" in result.findings[-1]


def test_maximum_likelihood_with_a_correlation_and_a_presample_is_dynares():
    """Dynare 5.3, estimation(mode_compute=4, prefilter=1, presample=4), on macrodata."""
    result = estimate(model_file("rbc_us"), us_series(), observed={"dx": "dinv"})
    assert result.summary["log_likelihood"] == pytest.approx(-931.766761, abs=1e-5)
    alpha = result["coefficients"].loc["alpha"]
    assert [alpha["estimate"], alpha["std_error"]] == pytest.approx([0.37185, 0.039826], rel=2e-3)
    assert result.summary["log_prior"] is None
    kept = KeptEstimates.read(result.result.kept)
    assert kept.names == result["coefficients"].index.tolist()
    np.testing.assert_allclose(
        np.linalg.norm(kept.factor, axis=1), result["coefficients"].std_error
    )
    assert "alpha is estimated at 0.372 (95% interval 0.294 to 0.450)." in result.findings
    assert result.told.subject[0].startswith("Maximum-likelihood")


def test_the_decomposition_adds_up_to_the_data():
    data = us_series()
    result = estimate(model_file("medium"), data, method="evaluate", variables=["rate"])
    level = result["steady_state"]["value"]["baseline", "rate"]
    total = result["historical_decomposition"]["value"].groupby("time").sum() + level
    np.testing.assert_allclose(total, data["rate"], atol=1e-7)


def test_a_unit_root_that_is_not_observed_changes_nothing():
    source, spec = model_file("nk_us"), {"method": "evaluate", "end": 202}
    levels = source.replace("var y ", "var p y ").replace("4*pi;", "4*(p - p(-1)); p = p(-1) + pi;")
    plain, wider = (estimate(text, us_series(), **spec) for text in (source, levels))
    assert wider.summary["log_likelihood"] == pytest.approx(plain.summary["log_likelihood"])
    np.testing.assert_allclose(wider["smoothed_shocks"], plain["smoothed_shocks"], atol=1e-8)
    observed = {
        "source": levels.replace("varobs dy infl", "varobs dy p"),
        "observed": {"p": "infl"},
    }
    assert refusal("dsge.estimate", observed | spec, us_series()).code == "unit_root"


def test_the_sampler_recovers_a_normal_posterior_and_its_marginal_likelihood():
    """A normal prior on the mean of normal data whose variance is known."""
    y, n = NOISE["y"], len(NOISE)
    precision = 1 / 0.5**2 + n / 4
    mean, sd = (2 / 0.5**2 + y.sum() / 4) / precision, precision**-0.5
    marginal = stats.multivariate_normal(np.full(n, 2), 4 * np.eye(n) + 0.5**2).logpdf(y)
    result = estimate(autoregression("mu, normal_pdf, 2, 0.5;"), NOISE, draws=8_000, burn_in=0.1)
    mode, found = result["coefficients"].loc["mu"], result["posterior"].loc["mu"]
    assert [mode["estimate"], mode["std_error"]] == pytest.approx([mean, sd], rel=1e-5)
    assert result.summary["log_marginal_laplace"] == pytest.approx(marginal, abs=1e-5)
    error = sd / np.sqrt(found["effective_draws"])
    assert [found["mean"], found["std_dev"]] == pytest.approx([mean, sd], abs=3.5 * error)
    interval = stats.norm.interval(0.95, mean, sd)
    assert [found["hpd_lower"], found["hpd_upper"]] == pytest.approx(interval, abs=0.2 * sd)
    assert result.summary["log_marginal_harmonic"] == pytest.approx(marginal, abs=0.08)
    assert 0.2 < result.summary["acceptance_rate"] < 0.35
    density = result["densities"]["posterior"]["mu"]
    np.testing.assert_allclose(density, stats.norm.pdf(density.index, mean, sd), atol=0.04 / sd)
    np.testing.assert_allclose(
        result["densities"].prior["mu"], stats.norm.pdf(density.index, 2, 0.5)
    )
    assert mode[["prior", "prior_mean", "prior_std_dev"]].tolist() == ["normal_pdf", 2, 0.5]
    # On a normal target, steps of s standard deviations are accepted at (2 / pi) atan(2 / s).
    chains = result["chains"]
    accepted = 2 / np.pi * np.arctan(2 / chains["scale"])
    assert chains["acceptance_rate"].tolist() == pytest.approx(accepted.tolist(), abs=0.02)
    trace = result["traces"]["value"]["mu"]
    assert trace[2].index.tolist() == list(range(801, 8_001, 18))
    assert stats.kstest(trace, "norm", (mean, sd)).pvalue > 0.01
    said = "mu has a posterior mean of {:.2f} (95% credible interval {:.3f} to {:.2f})."
    assert result.findings[0] == said.format(*found[["mean", "hpd_lower", "hpd_upper"]])
    assert "no sign of poor mixing" in result.findings[1]
    assert "hardly changed" not in " ".join(result.findings)


def test_a_prior_that_the_data_leave_as_it_was_is_named():
    result = estimate(autoregression("mu, normal_pdf, 2, 0.01;"), NOISE, draws=1_500, burn_in=0.1)
    assert "hardly changed the prior of mu" in result.findings[2]
    moved = estimate(autoregression("mu, normal_pdf, 30, 0.01;"), NOISE, draws=1_500, burn_in=0.1)
    assert moved["posterior"].std_dev.item() > 0.009
    assert "hardly changed" not in moved.findings[2]


def test_the_mode_is_a_part_that_a_worker_who_joins_the_chains_does_not_repeat():
    spec = EstimateSpec(source=autoregression("rho, beta_pdf, 0.5, 0.2;"), draws=40, chains=3)
    stored = []

    def first_worker(count, compute):
        stored.append([compute(index) for index in range(count)])
        return stored[-1]

    def second_worker(count, compute):
        return stored[0] if count == 1 else [compute(index) for index in (2, 1, 0)][::-1]

    with np.errstate(all="ignore"):
        alone, shared = (
            estimator({"main": NOISE}, spec, Context(1, spread=worker)).tables["traces"]["value"]
            for worker in (first_worker, second_worker)
        )
    assert [len(parts) for parts in stored] == [1, 3]
    np.testing.assert_array_equal(shared, alone)
    assert len({tuple(chain) for chain in alone.reshape(3, -1)}) == 3


@pytest.mark.slow
def test_the_sampler_recovers_a_skewed_posterior():
    """With an inverse gamma prior of v = 2 and s = 2 / pi, the variance stays inverse gamma."""
    y = NOISE["y"][:8]
    variance = stats.invgamma((2 + len(y)) / 2, scale=(2 / np.pi + y @ y) / 2)
    source = autoregression("stderr e, inv_gamma_pdf, 1, inf;")
    found = estimate(source, NOISE[:8], draws=100_000, burn_in=0.05)["posterior"].iloc[0]
    mean = variance.expect(np.sqrt)
    expected = [mean, np.sqrt(variance.median()), np.sqrt(variance.mean() - mean**2)]
    assert found[["mean", "median", "std_dev"]].tolist() == pytest.approx(expected, rel=0.02)


def test_chains_report_progress_and_follow_the_seed():
    spec = EstimateSpec(source=autoregression("rho, beta_pdf, 0.5, 0.2;"), draws=600)
    reports = []
    contexts = Context(1, progress=reports.append), Context(1), Context(2)
    with np.errstate(all="ignore"):
        first, again, other = (
            estimator({"main": NOISE}, spec, c).tables["traces"] for c in contexts
        )
    assert list(first["value"]) == list(again["value"]) != list(other["value"])
    assert reports == sorted(reports)
    assert len(reports) > 6
    assert 0.8 < reports[-1] <= 1


def test_a_chain_recovers_a_correlated_normal_and_the_constant_of_its_density():
    covariance = np.array([[1, 1.8, 0], [1.8, 4, 0.05], [0, 0.05, 0.01]])
    precision, rng = np.linalg.inv(covariance), np.random.default_rng(0)
    chain = run_chain(
        lambda x: -x @ precision @ x / 2,
        np.zeros(3),
        9 * covariance,
        40_000,
        2_000,
        rng,
        lambda _: None,
    )
    whitened = chain.draws @ np.linalg.cholesky(precision)
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(3), atol=0.07)
    constant = np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
    found = diagnostics.harmonic_marginal(chain.draws, chain.log_densities)
    assert found == pytest.approx(constant, abs=0.05)
    assert 0.2 < chain.acceptance_rate < 0.35


def test_effective_draws_and_r_hat_of_an_autoregression():
    chains = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(4, 50_000)))
    r_hat, effective = diagnostics.mixing(chains)
    assert (r_hat, effective) == (pytest.approx(1, abs=1e-3), pytest.approx(200_000 / 9, rel=0.05))
    assert diagnostics.mixing(chains + np.arange(4)[:, None])[0] > 1.15


@pytest.mark.parametrize(
    "shape", ["normal", "beta", "gamma", "weibull", "uniform", "inv_gamma", "inv_gamma2"]
)
def test_a_prior_integrates_to_one_and_has_its_mean_and_deviation(shape):
    shifted = {} if shape in ("normal", "uniform") else {"p3": 0.2}
    prior = make_prior(f"{shape}_pdf", {"mean": 0.6, "sd": 0.1} | shifted)
    x = np.linspace(max(prior.form.lower, -1), min(prior.form.upper, 9), 20_001)
    density = prior.densities(x)
    moments = [integrate.simpson(density * x**power, x=x) for power in range(3)]
    assert moments == pytest.approx([1, 0.6, 0.37], rel=1e-5)


def test_a_period_that_the_table_lacks_is_missing():
    source, spec = autoregression("rho, 0.6;"), {"method": "evaluate", "time": "t"}
    absent = estimate(source, NOISE.drop(index=10)[::-1], **spec)
    empty = estimate(source, NOISE.assign(y=NOISE["y"].where(NOISE["t"] != 2000)), **spec)
    assert absent.summary == empty.summary
    assert absent["smoothed_shocks"].equals(empty["smoothed_shocks"].drop(index=2000))


def test_a_stoch_simul_after_the_estimation_says_how_it_is_shown():
    source = autoregression("rho, 0.6;", "estimation(prefilter=1); stoch_simul(irf=7);")
    summary = estimate(source, NOISE, method="evaluate").summary
    assert (summary["horizon"], summary["demean"]) == (7, True)


def test_estimates_that_cannot_be_trusted_say_so():
    bounded = estimate(autoregression("mu, -1, -2, 0; stderr e, 1;"), NOISE)
    assert "'mu'" in bounded.warnings["parameter_at_bound"]
    expected = [0, np.sqrt((NOISE["y"] ** 2).mean())]
    assert bounded["coefficients"]["estimate"].tolist() == pytest.approx(expected)
    assert bounded["coefficients"]["std_error"].isna().tolist() == [True, False]
    idle = autoregression("mu, 1; rho, 0.1;", "parameters twice; twice = 2*mu;")
    assert estimate(idle, NOISE, demean=True, parameters={"mu": 3}).warnings.keys() == {
        "derived_parameter",
        "hessian_not_definite",
        "not_converged",
        "option_ignored",
    }
    short = estimate(autoregression("mu, normal_pdf, 0, 1;"), NOISE, draws=12, burn_in=0)
    assert "chains_not_mixed" in short.warnings
    assert "have not mixed" in short.findings[1]
    assert bounded.findings[0].endswith("with no standard error.")
    assert "do not rely" in estimate(idle, NOISE, demean=True).findings[-1]


def test_a_series_that_the_model_fits_exactly_gets_no_standard_errors():
    exact = estimate(autoregression("mu, 1; stderr e, 1;"), NOISE.assign(y=3.0))
    assert exact["coefficients"]["std_error"].isna().all()
    assert "not_converged" in exact.warnings


def test_the_sample_has_bounds_and_a_step():
    spec = {"source": autoregression("rho, 0.6;"), "method": "evaluate", "time": "t"}
    check_window("dsge.estimate", spec, NOISE, end=2010)
    yearly, spaced = run("dsge.estimate", spec, NOISE), NOISE.assign(t=range(1870, 2020, 5))
    stepped = run("dsge.estimate", spec | {"time_step": 5}, spaced)
    assert stepped.summary["log_likelihood"] == yearly.summary["log_likelihood"]
    assert "time_step" in run("dsge.estimate", spec, spaced).warnings["missing_values"]
    assert f"is {yearly.summary['log_likelihood']:.2f}." in yearly.findings[0]


def test_empty_rows_at_the_ends_and_a_ragged_edge_are_reported():
    source = """var y t; varexo e u; model(linear); y = e; t = u; end;
        estimated_params; stderr e, 1; stderr u, 2; end; varobs y t;"""
    data = pd.DataFrame({"y": [None, 1, 2, 0.5, None], "t": [None, 3, 1, None, None]})
    result = estimate(source, data, method="evaluate")
    expected = stats.norm.logpdf([1, 2, 0.5]).sum() + stats.norm.logpdf([3, 1], 0, 2).sum()
    assert result.summary["log_likelihood"] == pytest.approx(expected)
    assert "2 rows" in result.warnings["rows_dropped"]
    assert "4, has no value of t" in result.warnings["ragged_edge"]


def test_the_solution_at_the_estimate_is_reported_as_by_the_solver():
    """`test_solve` holds those tables to Dynare."""
    source = """var y (long_name='Output') x p; varexo e u; parameters rho; rho = 0.2;
        model; y = rho*y(-1) + e + x; x = 0.3*x(+1) + u + u^2; p = p(-1) + y; end;
        shocks; var e = 1; var u = 2; corr e, u = 0.4; end;
        estimated_params; rho, 0.7; end; varobs y; estimation(order=2); disp(1)"""
    ours = estimate(source, NOISE, method="evaluate")
    solved = run("dsge.solve", {"source": source, "parameters": {"rho": 0.7}})
    for table in solved.result.heads.keys() - {"runs"}:
        pd.testing.assert_frame_equal(ours[table].sort_index(), solved[table].sort_index())
    expected = {"correlated_shocks", "first_order_only", "statement_skipped", "unit_root"}
    assert ours.warnings.keys() == expected
    assert ours.result.labels == {"y": "Output"}


@pytest.mark.parametrize(
    ("source", "spec", "code", "words"),
    [
        (autoregression(""), {}, "syntax_error", "estimated_params"),
        (autoregression("rho, 1.5;"), {}, "no_stable_solution", "At the start values"),
        (autoregression("rho, 0.5, 0, 0.4;"), {}, "invalid_parameter", "bounds"),
        (autoregression("rho, beta_pdf, 0.5, 0.6;"), {}, "invalid_parameter", "below 0.5"),
        (autoregression("rho, gamma_pdf, 0.5, inf;"), {}, "invalid_parameter", "infinite"),
        (autoregression("rho, 0; mu, normal_pdf, 0, 1;"), {}, "invalid_parameter", "for 'rho'"),
        (autoregression("rho, 0;"), {"draws": 99}, "invalid_parameter", "needs a prior"),
        (autoregression("rho, 0;"), {"draws": 9, "method": "ml"}, "invalid_request", "bayesian"),
        (autoregression("rho, 0;"), {"presample": 29}, "too_few_rows", "the sample has 30"),
        (autoregression("rho, 0;"), {"observed": {"x": "y"}}, "unknown_name", "varobs"),
        (autoregression("rho, 0;"), {"observed": {"y": "1/(y - y)"}}, "invalid_data", "infinite"),
        (autoregression("rho, 0;"), {"start": "1990Q1"}, "invalid_time", "`time`"),
        (autoregression("rho, 0;"), {"shock_std_dev": {"e": 0}}, "stochastic_singularity", "Add"),
        (autoregression("rho, 0;", "estimation(nobs=31);"), {}, "too_few_rows", "row 31"),
        (autoregression("rho, 0;", "filter_initial_state; end;"), {}, "unsupported", "filter"),
        (autoregression("mu, normal_pdf, 0, 1;"), {"draws": 9}, "too_few_draws", "10 draws"),
        (
            autoregression("mu, normal_pdf, 0, 1;", "estimation(mh_replic=1e9);"),
            {},
            "limit_exceeded",
            "draws",
        ),
    ],
    ids=lambda case: case if isinstance(case, str) and len(case) < 30 else "",
)
def test_what_cannot_be_estimated_is_refused(source, spec, code, words):
    error = refusal("dsge.estimate", {"source": source} | spec, NOISE)
    assert (error.code, words in error.detail) == (code, True), error.detail


def test_enough_shocks_that_cannot_tell_two_series_apart_are_singular():
    source = """var y t; varexo e u; model(linear); y = e + u; t = 2*y; end;
        estimated_params; stderr e, 1; stderr u, 1; end; varobs y t;"""
    assert refusal("dsge.estimate", {"source": source}, NOISE).code == "stochastic_singularity"


def test_a_trend_is_taken_from_the_data_and_put_back_in_a_dated_forecast():
    source = """var y; varexo e; parameters g; model; y = 1 + y(-1)/2 + e; end; varobs y;
        shocks; var e = 1; end; observation_trends; y (2*g); end; estimated_params; g, 5; end;
        estimation(first_obs=2, forecast=2);"""
    data = {"year": [2001, 2002, 2003, 2004], "y": [0.0, 22.0, 31.0, 46.0]}
    result = run("dsge.estimate", {"source": source, "method": "evaluate", "time": "year"}, data)
    # Less the trend 10 t and the mean 2, the sample is 0, -1 and 4.
    exact = -(3 * np.log(2 * np.pi) - np.log(0.75) + 1 + 4.5**2) / 2
    assert result.summary["log_likelihood"] == pytest.approx(exact)
    forecast = result["forecast"].loc["y"]
    assert (list(forecast["time"]), list(forecast["value"])) == (
        [2005, 2006],
        pytest.approx([54, 63]),
    )
    assert forecast["upper"][2] == pytest.approx(63 + 1.959964 * 1.25**0.5)
