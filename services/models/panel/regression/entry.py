"""The catalogue entry of `panel.regression`."""

from typing import Any

from schemas.catalogue import TableInfo
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.regression.report import REPORT
from services.models.panel.regression.spec import RegressionSpec


def _example() -> dict[str, Any]:
    return {
        "data": {"main": entries.simulated_firms()},
        "spec": {
            "entity": "firm",
            "time": "year",
            "y": "log(employment)",
            "x": ["log(wage)", "log(capital)"],
        },
    }


MODEL = Model(
    name="panel.regression",
    title="Linear panel regression",
    description="Least squares with any number of absorbed and interacted effects, random effects, "
    "entity means or first differences, and the tests that choose among them. It also fits gravity "
    "equations in logs and, with no entity, plain OLS.",
    spec=RegressionSpec,
    window_estimator="services.models.panel.regression.windows:estimate_windows",
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL, "countries": entries.COUNTRIES},
    summary={
        "n_obs": "The rows of the regression, n.",
        "n_entities": "The entities among them.",
        "n_clusters": "G; of two sets, the smaller.",
        "df_residual": "n - K, where K is the rank of all regressors and dummies.",
        "df_inference": "The degrees of freedom of t and F.",
        "small_sample_factor": "What the covariance was multiplied by.",
        "r_squared": "Of the regression that was run, effects included.",
        "r_squared_adjusted": "The same, adjusted for K.",
        "r_squared_within": "1 - SSR/TSS, with y and x'b both freed of the effects.",
        "r_squared_between": "The squared correlation of the entity means of y and x'b.",
        "r_squared_overall": "The squared correlation of y and x'b.",
        "ssr": "The sum of squared residuals.",
        "sigma_error": "The root of SSR/(n - K); for `random`, that of the within fit.",
        "sigma_entity": "The standard deviation of the random effects.",
        "bandwidth": "The lags of the Driscoll-Kraay kernel.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.COEFFICIENTS,
        "tests": vocabulary.TESTS,
        **entries.CURVES,
        "effects": entries.EFFECTS,
        "effect_tests": TableInfo(
            title="F tests of each set of effects",
            keys={"effect": "The set that is left out."},
            columns={k: v for k, v in vocabulary.TEST.items() if k != "null_hypothesis"},
        ),
        "descriptives": vocabulary.DESCRIPTIVES,
        "sample_descriptives": vocabulary.SAMPLE_DESCRIPTIVES,
        "means": TableInfo(
            title="Means by group",
            keys={"by": "A column of `describe_by`.", "group": "Its value.", "variable": "A term."},
            columns={"n_obs": "The rows in which the term is known.", "mean": "Its mean."},
        ),
        **vocabulary.DROPPED,
    },
    figures=[vocabulary.COEFFICIENT_PLOT, entries.CURVE_PLOT],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "test_skipped",
        "few_clusters",
        "perfect_fit",
        approximate_df="Three or more sets have over 5,000 levels outside the largest, so their "
        "rank is bounded from above.",
        hausman_indefinite="The textbook Hausman test has no value on these data.",
        zero_entity_variance="The random effects have no variance, so the fit is the pooled one.",
        missing_main_effect=entries.MISSING_MAIN_EFFECT,
        **entries.EFFECTS_WARNINGS,
    ),
    conventions=[
        "With an entity, errors are clustered by it unless you say otherwise. Stata's `xtreg`, "
        "EViews and R's `plm` default to classical errors.",
        "Clustered errors carry G/(G - 1) (n - 1)/(n - K') and use t(G - 1). K' leaves out the "
        "effects that are nested in a cluster. `robust` is HC1. `driscoll_kraay` carries "
        "T/(T - 1) (n - 1)/(n - K), uses t(T - 1), and takes the periods present as consecutive.",
        "`fixed` reports no constant. Rows alone in a level are dropped, repeatedly, as in "
        "`reghdfe`; `xtreg` and `plm` keep them.",
        "Of collinear terms the later goes. `C(x)` leaves out its first level among the rows used.",
        "`descriptives` and `means` use every row from `start` to `end` in which a term is known, "
        "and `sample_descriptives` only the complete rows. All three are unweighted and in levels.",
        "`first_difference` differences the rows from `start` on, so its first change is a period "
        "later.",
        "`random` uses Swamy and Arora's variance components with the harmonic mean of T_i.",
        "`hausman` scales both covariances by the within variance and is never negative; "
        "`hausman_textbook` uses each fit's own; `hausman_robust` is Mundlak's test, clustered by "
        "entity. They and `breusch_pagan` are given when the effects are the entity's alone and "
        "there are no weights. `limer_f` tests all effects against none.",
        "`pesaran_cd` uses the pairs of entities with at least 3 periods in common, and is skipped "
        "above 2,000 entities.",
    ],
    references=[
        "Mundlak (1978), On the pooling of time series and cross section data, Econometrica 46.",
        "Hausman (1978), Specification tests in econometrics, Econometrica 46.",
        "Swamy and Arora (1972), The exact finite sample properties of the estimators of "
        "coefficients in the error components regression models, Econometrica 40.",
        "Driscoll and Kraay (1998), Consistent covariance matrix estimation with spatially "
        "dependent panel data, Review of Economics and Statistics 80.",
        "Cameron, Gelbach and Miller (2011), Robust inference with multiway clustering, Journal of "
        "Business and Economic Statistics 29.",
    ],
)
