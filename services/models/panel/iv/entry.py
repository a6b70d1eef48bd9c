"""The catalogue entry of `panel.iv`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.iv.report import REPORT
from services.models.panel.iv.spec import IvSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(1928)
    market, year = np.indices((40, 6))
    rain, fuel, income, taste = rng.normal(size=(4, *year.shape))
    price = 0.2 * (0.5 * fuel - 0.6 * rain + 0.7 * taste + rng.normal(0, 0.5, year.shape))
    sales = rng.normal(5, 1, (40, 1)) - 0.8 * price + 0.1 * income + 0.15 * taste
    table = vocabulary.inline(
        market=market + 1,
        year=year + 2018,
        sales=np.exp(sales),
        price=np.exp(price),
        income=income,
        rain=rain,
        fuel=fuel,
    )
    spec = {"entity": "market", "time": "year", "y": "log(sales)", "x": ["log(price)", "income"]}
    instrumented = {"endogenous": ["log(price)"], "instruments": ["rain", "fuel"]}
    return {"data": {"main": table}, "spec": spec | instrumented}


_EQUATION = {"equation": "An endogenous term."}

MODEL = Model(
    name="panel.iv",
    title="Instrumental variables",
    description="Two-stage least squares (2SLS), LIML or two-step GMM, on a panel or a "
    "cross-section, with any number of absorbed effects. It gives the first stages, tests of the "
    "instruments, and a confidence set that holds even if they are weak.",
    spec=IvSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL, "countries": entries.COUNTRIES},
    summary={
        "n_obs": "The rows used, n.",
        "n_entities": "The entities among them.",
        "n_clusters": "G; of two sets, the smaller.",
        "n_instruments": "The excluded instruments that were used, L.",
        "df_inference": "The degrees of freedom of t.",
        "bandwidth": "The lags of the Driscoll-Kraay kernel.",
        "kappa": "That of the k-class estimator: 1 for `2sls`, null for `gmm`.",
        "kleibergen_paap_f": "The rk Wald statistic over L. With one endogenous term it is the "
        "first stage's F, and under `classical` it is Cragg and Donald's.",
        "anderson_rubin_set": "With one endogenous term: `bounded`, `unbounded` or `empty`.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.COEFFICIENTS,
        "tests": vocabulary.TESTS,
        "first_stage": TableInfo(
            title="First stages",
            keys=_EQUATION | {"term": "An instrument or an exogenous regressor."},
            columns=vocabulary.INFERENCE,
        ),
        "first_stage_tests": TableInfo(
            title="Strength of the instruments",
            keys=_EQUATION,
            columns={k: v for k, v in vocabulary.TEST.items() if k != "null_hypothesis"}
            | {"partial_r_squared": "The instruments' share of what the exogenous terms leave."},
        ),
        "anderson_rubin": TableInfo(
            title="Anderson-Rubin confidence set",
            keys={"piece": "From 1, left to right."},
            columns={"ci_lower": "Its lower end; null if open.", "ci_upper": "Its upper end."},
        ),
        "effects": entries.EFFECTS,
        **vocabulary.DROPPED,
    },
    figures=[vocabulary.COEFFICIENT_PLOT],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "test_skipped",
        "few_clusters",
        "perfect_fit",
        weak_instruments="The Kleibergen-Paap F is under 10.",
        approximate_df="The rank of the effects is an upper bound.",
        **entries.EFFECTS_WARNINGS,
    ),
    conventions=[
        "Effects are removed first. Small-sample factors, t and F are those of `panel.regression`, "
        "in every auxiliary regression too.",
        "GMM is weighted by the chosen covariance of the moments at the 2SLS residuals, not "
        "centred. Its errors are the full sandwich at its own residuals. LIML's scores are the "
        "fitted regressors times its residuals.",
        "The tests do not depend on the method. `sargan` is given under `classical`, else "
        "`hansen`. `wu_hausman` is the F of the first stages' residuals added to least squares, "
        "and `anderson_rubin` the F of the instruments in the reduced form.",
        "The Anderson-Rubin set is exact, not read off a grid. It includes any value at which a "
        "two-way covariance is indefinite, since that value cannot be tested.",
    ],
    references=[
        "Anderson and Rubin (1949), Estimation of the parameters of a single equation in a "
        "complete system of stochastic equations, Annals of Mathematical Statistics 20.",
        "Hansen (1982), Large sample properties of generalized method of moments estimators, "
        "Econometrica 50.",
        "Staiger and Stock (1997), Instrumental variables regression with weak instruments, "
        "Econometrica 65.",
        "Kleibergen and Paap (2006), Generalized reduced rank tests using the singular value "
        "decomposition, Journal of Econometrics 133.",
    ],
)
