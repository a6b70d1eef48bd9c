"""The catalogue entry of `volatility.multivariate`."""

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.volatility import entries
from services.models.volatility.multivariate.report import REPORT
from services.models.volatility.multivariate.spec import MultivariateSpec

_VARIABLE = {"variable": "A term of `variables`."}
_PAIR = _VARIABLE | {"other": "A later one."}
_FIT = {
    "start": "The time of the first residual.",
    "end": "That of the last.",
    "n_obs": "n, the residuals.",
    **entries.CRITERIA,
    "spectral_radius": "Of A + B, or in BEKK of A kron A + B kron B. Below 1, variances revert.",
    **entries.STARTS,
}
_TABLES = {
    "subsamples": TableInfo(title="Fit", keys={}, columns=_FIT),
    "coefficients": vocabulary.extend(
        vocabulary.COEFFICIENTS,
        keys={"equation": "The receiving variable, `correlation` or `distribution`."},
    ),
    "spillover": TableInfo(
        title="Spillovers",
        keys={"from": "The market that sends.", "to": "The one whose variance responds."},
        columns={
            "shock": "Alpha, the effect of the sender's last error.",
            "volatility": "Beta, the effect of its last variance.",
            "statistic": "Of the Wald test that both are 0. A term on its bound is left out.",
            "df": "Always 2.",
            "p_value": "From the chi-square distribution.",
        },
    ),
    "tests": vocabulary.TESTS,
    "correlations": TableInfo(
        title="Conditional correlations",
        keys=_PAIR,
        columns={name: f"The {name} of the path." for name in ("mean", "min", "max", "last")},
    ),
    "correlation_path": TableInfo(
        title="Paths of the correlations",
        keys=_PAIR | entries.TIME,
        columns={"correlation": "Given the past."},
    ),
    "series": TableInfo(
        title="Fitted series",
        keys=_VARIABLE | entries.TIME,
        columns={"residual": "Of the mean equation.", "variance": "Given the past."},
    ),
    "mean_coefficients": vocabulary.extend(
        vocabulary.COEFFICIENTS, keys={"equation": "The variable explained."}
    ).model_copy(update={"title": "Mean equations"}),
    "descriptives": TableInfo(
        title="Descriptive statistics", keys=_VARIABLE, columns=entries.MOMENTS
    ),
    "residual_tests": vocabulary.extend(
        vocabulary.TESTS,
        keys=_VARIABLE | {"stage": "`before` or `after` dividing by the standard deviation."},
    ).model_copy(update={"title": "Tests of the residuals"}),
    "forecast": TableInfo(
        title="Forecasts",
        keys={"horizon": "From 1.", **_VARIABLE, "other": "Another, or the same."},
        columns=vocabulary.FORECAST_TIME
        | {"covariance": "As expected.", "correlation": "The same, scaled."},
    ),
}
_SUBSAMPLE = {"subsample": "`all`, and then the parts of `split` from 1."}

MODEL = Model(
    name="volatility.multivariate",
    title="Multivariate GARCH and spillovers",
    description="Constant and dynamic conditional correlations and BEKK, with tests of whether "
    "shocks and volatility in one market feed another's variance, before and after given dates.",
    spec=MultivariateSpec,
    example=lambda: entries.example(variables=["currency", "stocks"], method="extended_ccc"),
    roles={"main": entries.PRICES},
    summary=_FIT | vocabulary.SAMPLE_DATES,
    tables={name: vocabulary.extend(table, keys=_SUBSAMPLE) for name, table in _TABLES.items()},
    report=REPORT,
    figures=[
        Lines(
            title="Conditional correlations",
            table="correlation_path",
            x="time",
            y=["correlation"],
            series=["subsample"],
            facets=["variable", "other"],
        ),
        Lines(
            title="Conditional variances",
            table="series",
            x="time",
            y=["variance"],
            where={"subsample": ["all"]},
            facets=["variable"],
            prominence=1,
        ),
    ],
    warnings=entries.WARNINGS
    | entries.RAGGED
    | entries.UNSTABLE
    | {"no_spillover_terms": "The method has no terms by which one market moves another."},
    conventions=[
        entries.INPUT,
        entries.ERRORS,
        "The mean is fitted first, and its residuals are then taken as data: its coefficients are "
        "not in `n_parameters`, and have White's errors under `robust` and classical ones "
        "otherwise. Every recursion starts from the residuals' covariance.",
        "`alpha:v` and `beta:v` are the effects that come from v. In BEKK, H = CC' + A'ee'A + "
        "B'HB, so A[i,j] runs from i to j and is `alpha:i` in equation j; C[i,j] is `c:j` in "
        "equation i. The diagonal of C, A[1,1] and B[1,1] are positive.",
        "BEKK's likelihood often has several peaks, the more the shorter the sample. The highest "
        "that any start reached is reported; if `n_starts_agreeing` is 1, a higher one may exist.",
        "`dcc` fits each variance alone under normality, and then `a`, `b` and `nu`, whose "
        "errors allow for that first stage. Stata fits all at once. If `a` is 0, `b` has no effect "
        "and is reported as 0. Its forecast lets Q revert to its mean at the rate a + b.",
        "In `extended_ccc` no alpha or beta is negative, so the null of no spillover lies on a "
        "bound, and both its tests are conservative.",
        "`engle_sheppard` tests constant correlation on the first stage of `dcc`, whatever the "
        "method. `no_spillover_lr` compares with `ccc` or `diagonal_bekk`.",
    ],
    references=[
        "Bollerslev (1990), Modelling the coherence in short-run nominal exchange rates: a "
        "multivariate generalized ARCH model, Review of Economics and Statistics 72.",
        "Engle (2002), Dynamic conditional correlation, Journal of Business and Economic "
        "Statistics 20.",
        "Engle and Kroner (1995), Multivariate simultaneous generalized ARCH, Econometric "
        "Theory 11.",
        "Engle and Sheppard (2001), Theoretical and empirical properties of dynamic conditional "
        "correlation multivariate GARCH, NBER Working Paper 8554.",
        "Jeantheau (1998), Strong consistency of estimators for multivariate ARCH models, "
        "Econometric Theory 14.",
    ],
)
