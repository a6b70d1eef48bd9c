"""The catalogue entry of `panel.var`."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Scatter
from services.models.core.contract import response_vocabulary, vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.gmm.entry import MODEL as GMM
from services.models.panel.var.report import REPORT
from services.models.panel.var.spec import VarSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(1988)
    y = rng.normal(size=(30, 80, 2)) + rng.normal(0, 0.3, (80, 2))
    for t in range(1, len(y)):
        y[t] += y[t - 1] @ np.array([[0.5, 0.3], [0, 0.4]])
    year, firm = np.indices((10, 80))
    table = vocabulary.inline(
        firm=firm + 1, year=year + 2010, cash_flow=y[-10:, :, 0], investment=y[-10:, :, 1]
    )
    spec = {"entity": "firm", "time": "year", "variables": ["cash_flow", "investment"]}
    return {"data": {"main": table}, "spec": spec}


MODEL = Model(
    name="panel.var",
    title="Panel vector autoregression",
    description="K variables that depend on their own and each other's past, with the same "
    "dynamics in every entity: y_it = mu_i + sum of A_j y_i,t-j + B x_it + e_it. It gives impulse "
    "responses with bands, variance shares, Granger tests and a choice of lags. In a short panel "
    "only GMM is close to unbiased.",
    spec=VarSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The complete rows, n; for `gmm`, the transformed rows.",
        "n_entities": "The entities with a complete row, N.",
        "lags": "The order that was fitted.",
        "stable": "Whether every root lies inside the unit circle.",
        "spectral_radius": "The largest modulus among the roots.",
        "n_instruments": "The rank of the instruments of one equation.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS, keys={"equation": "The variable explained."}
        ),
        "granger": TableInfo(
            title="Granger causality",
            keys={"cause": "A variable, or `all` the others.", "effect": "The equation."},
            columns={name: vocabulary.TEST[name] for name in ("statistic", "df", "p_value")},
        ),
        "tests": vocabulary.TESTS,
        "instruments": GMM.tables["instruments"],
        "lag_selection": TableInfo(
            title="Choice of lags",
            keys={"lags": "An order, fitted on the rows that are complete at `max_lags`."},
            columns={
                "hansen": "J, with the same instruments at every order.",
                "df": "Its degrees of freedom.",
                "hansen_aic": "J - 2 df.",
                "hansen_bic": "J - df ln n.",
                "hansen_hq": "J - 2 df ln ln n.",
                "log_likelihood": "From E'E/n, for the methods other than `gmm`.",
                "aic_per_obs": "(-2 lnL + 2p)/n, where p counts slopes and constants.",
                "bic_per_obs": "(-2 lnL + p ln n)/n.",
                "hq_per_obs": "(-2 lnL + 2p ln ln n)/n.",
            },
        ),
        **response_vocabulary.TABLES,
        **vocabulary.DROPPED,
    },
    figures=[
        vocabulary.IRF_PLOT,
        response_vocabulary.FEVD_PLOT,
        Scatter(title="Roots", table="roots", x="real", y="imaginary", x_rule=0, y_rule=0),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "entities_dropped",
        "test_skipped",
        "few_clusters",
        "unstable_dynamics",
        too_many_instruments="The moments of all equations are at least as many as the entities.",
        singular_weights="A weighting matrix was singular, and its pseudo-inverse was used.",
        lags_at_maximum="The criterion chose `max_lags`.",
        lags_discard_data="Over half the rows are lost to the lags.",
        short_panel_bias="The method is biased in a panel like this one.",
        bootstrap_draws_failed="Some draws could not be fitted, and are not in the bands.",
    ),
    conventions=[
        "GMM transforms and dates rows as `panel.gmm` does, so instruments start at lag 2 under "
        "either transformation. Under orthogonal deviations Stata's `pvar` calls that lag 1.",
        "The defaults are orthogonal deviations, collapsed instruments and two steps. Step 2 "
        "weights all equations' moments together, and has Windmeijer's errors. `hansen` is its "
        "criterion whatever `steps` is, on the degrees of freedom of the whole system. If the "
        "weights are singular, the pseudo-inverse is that of the moments' correlations, so units "
        "do not matter.",
        "`fixed` and `pooled` have the errors of `panel.regression`, but keep singletons. "
        "`mean_group` leaves out entities with at most k + 1 rows, k being the regressors, and "
        "takes its errors from the spread of the entities' estimates.",
        "The residual covariance is E'E over n - N - k for `fixed`, n - k - 1 for `pooled`, "
        "n - N (k + 1) for `mean_group`, and n - N for `gmm`, whose residuals are those in levels "
        "less their entity means.",
        "Bands are percentiles without bias correction, so they share any bias of the method. "
        "That of `fixed` matters unless T is far above N: with 30 entities and 400 periods, "
        "simulated 95% bands cover about 91%. "
        "Resampling keeps the order and any period means as they were estimated.",
    ],
    references=[
        "Holtz-Eakin, Newey and Rosen (1988), Estimating vector autoregressions with panel data, "
        "Econometrica 56.",
        "Pesaran and Smith (1995), Estimating long-run relationships from dynamic heterogeneous "
        "panels, Journal of Econometrics 68.",
        "Andrews and Lu (2001), Consistent model and moment selection procedures for GMM "
        "estimation with application to dynamic panel data models, Journal of Econometrics 101.",
        "Abrigo and Love (2016), Estimation of panel vector autoregression in Stata, Stata Journal "
        "16.",
    ],
)
