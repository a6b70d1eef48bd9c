"""The catalogue entry of `volatility.garch`."""

from schemas.catalogue import Role, TableInfo
from schemas.figures import History, Lines, Markers
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.volatility import entries
from services.models.volatility.garch.report import REPORT
from services.models.volatility.garch.spec import GarchSpec

_BREAKS = Markers(table="breaks", x="time", label="Break")
_LEVEL = {"level": "A tail probability of `risk_levels`."}

MODEL = Model(
    name="volatility.garch",
    title="GARCH models",
    description="GARCH, GJR, IGARCH, EGARCH and FIGARCH with an ARMA mean and normal, t or skewed "
    "t errors, regressors and breaks in the variance, tests of the residuals and forecasts.",
    spec=GarchSpec,
    example=lambda: entries.example(y="currency", distribution="t", breaks=[400]),
    roles={
        "main": entries.PRICES,
        "future": Role(
            description="The next rows of what `x` and `variance_x` use, one for each step.",
            required=False,
        ),
    },
    summary={
        "n_obs": "n, the returns fitted.",
        **vocabulary.SAMPLE_DATES,
        **entries.CRITERIA,
        **{f"{name}_per_obs": f"`{name}` over n." for name in ("aic", "bic", "hq")},
        **entries.IMPLIED,
        "half_life": "ln 0.5 over ln `persistence`.",
        "unconditional_variance": "omega/(1 - `persistence`), if the intercept is constant.",
        "fourth_moment": "E[(beta + (alpha + gamma [z < 0]) z^2)^2] under the fitted distribution.",
        "n_breaks": "The steps in the variance's intercept.",
        "n_jumps": "The returns that were replaced.",
        **entries.STARTS,
    },
    tables={
        "coefficients": entries.COEFFICIENTS,
        "tests": vocabulary.TESTS,
        "series": TableInfo(
            title="Fitted series",
            keys=entries.TIME,
            columns={
                "value": "The return, filtered if that was asked for.",
                "residual": "e, the return less its conditional mean.",
                "variance": "h, the conditional variance.",
                "standardized": "e over the root of h.",
            },
        ),
        "breaks": entries.BREAKS,
        "jumps": entries.JUMPS,
        "forecast": TableInfo(
            title="Forecasts",
            keys={"horizon": "Periods after the sample, from 1."},
            columns=vocabulary.FORECAST_TIME
            | {"mean": "The expected return.", "variance": "The expected h."},
        ),
        "risk": TableInfo(
            title="Value at risk",
            keys=_LEVEL | entries.TIME,
            columns={
                "value_at_risk": "Minus the return's quantile at `level`, given its past.",
                "expected_shortfall": "Minus its mean below that quantile.",
                "exceeded": "Whether the observed return fell below minus `value_at_risk`.",
            },
        ),
        "risk_summary": TableInfo(
            title="Risk in the next period",
            keys=_LEVEL,
            columns={
                "n_exceedances": "In the sample.",
                "value_at_risk": "For the next period. Regressors need the role `future`.",
                "expected_shortfall": "For the same period.",
            },
        ),
        "risk_tests": vocabulary.extend(vocabulary.TESTS, keys=_LEVEL).model_copy(
            update={"title": "Tests of the value at risk"}
        ),
    },
    report=REPORT,
    figures=[
        Lines(
            title="Returns",
            table="series",
            x="time",
            y=["value"],
            markers=[Markers(table="jumps", x="time", y="value", label="Jump"), _BREAKS],
        ),
        Lines(
            title="Conditional variance",
            table="series",
            x="time",
            y=["variance"],
            markers=[_BREAKS],
            prominence=2,
        ),
        Lines(
            title="Forecast of the variance",
            table="forecast",
            x="time",
            y=["variance"],
            history=History(table="series", y="variance"),
            prominence=1,
        ),
        Lines(title="Value at risk", table="risk", x="time", y=["value_at_risk"], series=["level"]),
    ],
    warnings=entries.WARNINGS
    | entries.RAGGED
    | entries.UNSTABLE
    | entries.SEARCHED
    | {"no_forecast": "The regressors' future is missing, or makes the variance negative."},
    conventions=[
        entries.INPUT + " A row that lacks only a regressor is dropped after `transform`.",
        entries.ERRORS,
        "The mean is `const` + sum `ar` y + x'b + sum `ma` e, so `const` is an intercept; Stata, "
        "EViews and `rugarch` report the mean. The first `ar` returns serve only as lags; with "
        "`start`, they come from before it.",
        "By default every earlier e^2 and h is the mean of e^2 at the current parameters, as in "
        "the benchmark of Fiorentini, Calzolari and Panattoni. `backcast` weights the first 75 "
        "squared OLS residuals by 0.94^i, as the `arch` package does.",
        "Alpha, alpha + gamma and beta are not negative, each beta is at most 1, and nu lies from "
        "2.01 to 500. Stationarity is reported, not imposed. The intercept is positive in every "
        "period, while a step or a regressor's coefficient may be negative.",
        "EGARCH subtracts sqrt(2/pi) from |z| whatever the errors; EViews does not, which "
        "moves omega. Beyond one step its forecast is the mean of 50,000 simulated paths, which "
        "under t errors can vary much with the seed. With a negative alpha its recursion can be "
        "chaotic, and the fit is then reported as not converged.",
        "FIGARCH is w/(1 - beta) plus weighted squares, with `phi1`, `d` and `beta1` in [0, 1] and "
        "no negative weight. That region is wider than the `arch` package's and often has several "
        "maxima, of which the highest is returned.",
        "`ljung_box` has `ar` + `ma` fewer degrees of freedom than lags. Errors default to the "
        "sandwich, where Stata's default is `opg`.",
        "Value at risk and expected shortfall are positive for a loss. They use parameters fitted "
        "on the whole sample, so their tests are kinder than a backtest would be.",
    ],
    references=[
        "Baillie, Bollerslev and Mikkelsen (1996), Fractionally integrated generalized "
        "autoregressive conditional heteroskedasticity, Journal of Econometrics 74.",
        "Bollerslev (1986), Generalized autoregressive conditional heteroskedasticity, Journal of "
        "Econometrics 31.",
        "Christoffersen (1998), Evaluating interval forecasts, International Economic Review 39.",
        "Fiorentini, Calzolari and Panattoni (1996), Analytic derivatives and the computation of "
        "GARCH estimates, Journal of Applied Econometrics 11.",
        "Hansen (1994), Autoregressive conditional density estimation, International Economic "
        "Review 35.",
        "Nelson (1991), Conditional heteroskedasticity in asset returns: a new approach, "
        "Econometrica 59.",
    ],
)
