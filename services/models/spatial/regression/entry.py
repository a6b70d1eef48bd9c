"""The catalogue entry of `spatial.regression`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.spatial import entries
from services.models.spatial.regression.report import REPORT
from services.models.spatial.regression.spec import SpatialRegressionSpec


def _example() -> dict[str, Any]:
    spec = {"entity": "region", "time": "year", "y": "unemployment", "x": ["growth", "wage"]}
    return {"data": entries.simulated_regions(5), "spec": spec | {"method": "sdm"}}


MODEL = Model(
    name="spatial.regression",
    title="Spatial regression",
    description="A cross-section or a balanced panel in which an outcome depends on the "
    "neighbours' outcomes, regressors or shocks: y_t = tau y_(t-1) + eta W y_(t-1) + rho W y_t + "
    "X_t beta + W X_t theta + effects + v_t, with v_t = lambda W v_t + u_t. It is fitted by "
    "Gaussian maximum likelihood with exact log-determinants. With rho or theta a coefficient is "
    "not a marginal effect: read `impacts`.",
    spec=SpatialRegressionSpec,
    example=_example,
    report=REPORT,
    roles=entries.ROLES
    | {
        "neighbours_x": Role(description="Another W, for the theta term.", required=False),
        "neighbours_error": Role(description="Another W, for lambda and phi.", required=False),
    },
    summary={
        "rho": "The coefficient of W y, if the model has it.",
        "rho_std_error": "Its standard error.",
        "lambda": "That of the spatial error.",
        "lambda_std_error": "Its standard error.",
        "n_obs": "NT.",
        "n_entities": "N.",
        "n_periods": "T, without any period that only supplies lags.",
        "log_likelihood": "Its maximum; under `lee_yu`, of the transformed data.",
        "sigma_error_squared": "The variance of u.",
        "sigma_entity_squared": "The variance of the random effects' own part.",
        "aic": "-2 lnL + 2p, where p counts parameters and variances but not fixed effects.",
        "bic": "-2 lnL + p ln n, with the likelihood's n.",
        "r_squared": "The squared correlation of y with its reduced form, both demeaned.",
        "moran_i": "Moran's I of the least-squares residuals.",
        "spectral_radius": "The largest modulus of (I - rho W)^-1 (tau I + eta W).",
        "converged": "Whether the search ended at a verified maximum.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": TableInfo(
            title="Coefficients",
            keys={"term": "`const`, a term, `W(<term>)`, `tau`, `eta`, `rho`, `lambda` or `phi`."},
            columns=vocabulary.INFERENCE,
        ),
        "impacts": TableInfo(
            title="Impacts",
            keys={
                "term": "The regressor that rises by 1.",
                "run": "`short`; or `long`, in a dynamic model, and null if that is unstable.",
                "part": "`direct` (on the place itself), `indirect` (on all others) or `total`.",
            },
            columns=vocabulary.INFERENCE,
        ),
        "tests": vocabulary.TESTS,
        "neighbours": vocabulary.NEIGHBOURS,
        **vocabulary.DROPPED,
    },
    figures=[
        Estimates(title="Impacts", table="impacts", series=["part"], facets=["run"]),
        vocabulary.COEFFICIENT_PLOT,
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "terms_dropped",
        "test_skipped",
        "not_converged",
        "parameter_at_bound",
        "unstable_dynamics",
        "few_clusters",
        hausman_indefinite="The covariances in `hausman_textbook` differ by an indefinite matrix.",
        single_cluster_group="One entity decides a coefficient, whose clustered error is null.",
        draws_dropped="Some draws behind the impacts were out of range or unstable.",
        **vocabulary.NEIGHBOUR_WARNINGS,
    ),
    conventions=[
        entries.WEIGHTS,
        "`method` has no default, and effects are fixed unless you say otherwise. Stata's `xsmle` "
        "defaults to random effects, and R's `splm` adds a spatial error.",
        "Fixed effects are removed by Lee and Yu's transformation. `splm`, `spreg` and `xsmle` "
        "default to the uncorrected likelihood, which is `correction: none`.",
        "Classical errors come from the expected information, not from a numerical Hessian.",
        "Impacts are given at the point estimates, also when their errors come from draws.",
        "The exact likelihood holds a few dense N by N matrices, so memory grows as N^2 and time "
        "at most as N^3. The default `max_cells` allows about 7,000 entities.",
    ],
    references=[
        "Anselin (1988), Spatial Econometrics: Methods and Models, Kluwer.",
        "Anselin, Bera, Florax and Yoon (1996), Simple diagnostic tests for spatial dependence, "
        "Regional Science and Urban Economics 26.",
        "Kapoor, Kelejian and Prucha (2007), Panel data models with spatially correlated error "
        "components, Journal of Econometrics 140.",
        "Yu, de Jong and Lee (2008), Quasi-maximum likelihood estimators for spatial dynamic panel "
        "data with fixed effects when both n and T are large, Journal of Econometrics 146.",
        "LeSage and Pace (2009), Introduction to Spatial Econometrics, CRC Press.",
        "Lee and Yu (2010), Estimation of spatial autoregressive panel data models with fixed "
        "effects, Journal of Econometrics 154.",
        "Baltagi, Egger and Pfaffermayr (2013), A generalized spatial panel data model with random "
        "effects, Econometric Reviews 32.",
    ],
)
