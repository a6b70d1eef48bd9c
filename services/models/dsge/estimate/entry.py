"""The catalogue entry of `dsge.estimate`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.dsge import entries
from services.models.dsge.estimate.report import REPORT
from services.models.dsge.estimate.spec import EstimateSpec

_PHILLIPS_CURVE = """\
var pi x;
varexo e_x e_pi;
parameters beta kappa rho;
beta = 0.99;
model(linear);
pi = beta*pi(+1) + kappa*x + e_pi;
x = rho*x(-1) + e_x;
end;
estimated_params;
kappa, gamma_pdf, 0.1, 0.05;
rho, beta_pdf, 0.7, 0.15;
stderr e_x, inv_gamma_pdf, 1, inf;
stderr e_pi, inv_gamma_pdf, 0.5, inf;
end;
varobs pi x;
"""
_TERM = {"term": "A parameter, `stderr e` or `corr e, u`."}
_CHAIN = {"chain": "From 1."}


def _example() -> dict[str, Any]:
    shocks = np.random.default_rng(0).normal(size=(2, 120))
    gap = np.convolve(shocks[0], 0.8 ** np.arange(120))[:120]
    series = vocabulary.inline(x=gap, pi=0.1 / (1 - 0.99 * 0.8) * gap + 0.4 * shocks[1])
    return {"data": {"main": series}, "spec": {"source": _PHILLIPS_CURVE, "draws": 3_000}}


MODEL = Model(
    name="dsge.estimate",
    title="Estimation of a DSGE model",
    description="Estimates the `estimated_params` of a Dynare `.mod` file by maximum likelihood or "
    "with priors: the mode, Metropolis-Hastings chains and marginal likelihoods, then smoothed "
    "shocks, the historical decomposition and all the tables of `dsge.solve` at the estimate.",
    spec=EstimateSpec,
    example=_example,
    report=REPORT,
    roles={"main": Role(description="The observed series, one row a period. Cells may be empty.")},
    summary={
        "method": "The method that was used.",
        "n_obs": "The periods, with the presample and any that are missing in between.",
        "n_parameters": "The parameters estimated.",
        "converged": "Whether the gradient vanishes and the Hessian is negative; null for "
        "`evaluate`.",
        "log_likelihood": "At the estimate, with 2 pi and without the presample.",
        "log_prior": "At the estimate, with every constant; null for `ml`.",
        "log_posterior": "Their sum.",
        "log_marginal_laplace": "The log posterior + (k/2) ln 2 pi - (1/2) ln det H, where H is "
        "minus the Hessian; null if the mode is on a bound or H is not definite.",
        "start": "The first period used.",
        "end": "The last.",
        "presample": "The first periods, which are filtered but not counted.",
        "demean": "Whether means were removed.",
        "n_draws": "The draws kept, over all chains.",
        "log_marginal_harmonic": "Geweke's modified harmonic mean, averaged over the truncations "
        "0.1 to 0.9.",
        "acceptance_rate": "The share of proposals accepted after the burn-in.",
        "max_r_hat": "The largest R-hat.",
        **entries.SUMMARY,
    },
    tables={
        "coefficients": TableInfo(
            title="Mode or maximum",
            keys=_TERM,
            columns=vocabulary.INFERENCE
            | {
                "prior": "The prior's shape.",
                "prior_mean": "Its mean.",
                "prior_std_dev": "Its standard deviation; null if infinite.",
            },
        ),
        "posterior": TableInfo(
            title="Posterior distribution",
            keys=_TERM,
            columns={
                "mean": "The mean of the kept draws.",
                "median": "Their median.",
                "std_dev": "Their standard deviation.",
                "hpd_lower": "The lower end of the shortest interval at `confidence`.",
                "hpd_upper": "Its upper end.",
                "r_hat": "The potential scale reduction over half-chains; near 1 once they mix.",
                "effective_draws": "The independent draws that would give as precise a mean.",
            },
        ),
        "chains": TableInfo(
            title="Chains",
            keys=_CHAIN,
            columns={
                "acceptance_rate": "After the burn-in.",
                "scale": "The tuned step, which Dynare calls `mh_jscale`.",
            },
        ),
        "traces": TableInfo(
            title="Traces",
            keys=_TERM | _CHAIN | {"draw": "From 1. At most 400 of the kept draws are shown."},
            columns={"value": "The parameter in that draw."},
        ),
        "densities": TableInfo(
            title="Priors and posteriors",
            keys=_TERM | {"value": "A point of its range."},
            columns={
                "prior": "The prior density.",
                "posterior": "A kernel estimate from the draws; without any, the normal at the "
                "mode.",
            },
        ),
        "smoothed_shocks": TableInfo(
            title="Smoothed shocks",
            keys=entries.TIME | {"shock": "A shock of the model."},
            columns={"value": "Its expectation given all the data, in its own units."},
        ),
        "smoothed_variables": TableInfo(
            title="Smoothed variables",
            keys=entries.TIME | {"variable": "A variable of the model."},
            columns={"value": "The steady state plus the deviation; in logs under `loglinear`."},
        ),
        "forecast": TableInfo(
            title="Forecast",
            keys={"variable": "An observed variable.", "horizon": "Periods after the sample."},
            columns=vocabulary.FORECAST_TIME
            | {
                "value": "At the estimate, with any trend; in logs under `loglinear`.",
                "lower": "The lower end of the band, which counts future shocks alone.",
                "upper": "The upper end.",
            },
        ),
        "historical_decomposition": TableInfo(
            title="Historical decomposition",
            keys=entries.TIME
            | {
                "variable": "One of `variables`; by default the observed ones too.",
                "shock": "A shock, or `remainder` for the state before the first period.",
            },
            columns={"value": "Its part in the deviation from the steady state."},
        ),
        **entries.TABLES,
    },
    figures=[
        Lines(
            title="Priors and posteriors",
            table="densities",
            x="value",
            y=["prior", "posterior"],
            facets=["term"],
        ),
        Lines(
            title="Traces", table="traces", x="draw", y=["value"], series=["chain"], facets=["term"]
        ),
        Lines(
            title="Smoothed shocks",
            table="smoothed_shocks",
            x="time",
            y=["value"],
            facets=["shock"],
            baseline=0,
        ),
        *entries.FIGURES,
    ],
    warnings=entries.WARNINGS
    | entries.SEARCH_WARNINGS
    | {
        "missing_values": "Some cells are empty; the rest of their rows was used.",
        "derived_parameter": "An assignment uses an estimated parameter, and is not redone.",
        "chains_not_mixed": "R-hat is above 1.05, so the posterior is not to be trusted.",
    },
    conventions=[
        "The likelihood is exact, from the stationary distribution (Dynare's `lik_init=1`). Dynare "
        "stops updating the gain at a tolerance of 1e-6 and this filter at 1e-12, so later digits "
        "may differ.",
        "The mode is that of the parameters as written, searched from the file's start, the prior "
        "means and one seeded point. Standard errors come from the Hessian there.",
        "Bounds and the region with a unique solution cut the priors without rescaling them. "
        "Dynare also cuts each prior at its quantiles 1e-10 and 1 - 1e-10, which is not done here.",
        "Each chain tunes its step in the burn-in towards an acceptance of 0.27, so `mh_jscale` is "
        "not needed. Intervals cover `confidence`, 0.95 by default, where Dynare's cover 0.9.",
        "Smoothed series and the tables of the solution are at the mode, also after sampling; "
        "Dynare then uses the posterior mean.",
        "Under `loglinear` the observed terms are given in levels. A state with a unit root, which "
        "no observed variable may have, is smoothed from a deviation of 0 before the first period.",
    ],
    references=[
        "An and Schorfheide (2007), Bayesian analysis of DSGE models, Econometric Reviews 26.",
        "Geweke (1999), Using simulation methods for Bayesian econometric models, Econometric "
        "Reviews 18.",
        "Koopman and Durbin (2000), Fast filtering and smoothing for multivariate state space "
        "models, Journal of Time Series Analysis 21.",
        "Gelman, Carlin, Stern, Dunson, Vehtari and Rubin (2013), Bayesian Data Analysis, 3rd "
        "edition.",
    ],
)
