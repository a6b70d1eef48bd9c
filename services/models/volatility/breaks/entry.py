"""The catalogue entry of `volatility.breaks`."""

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Lines, Markers
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.volatility import entries
from services.models.volatility.breaks.report import REPORT
from services.models.volatility.breaks.spec import BreaksSpec

_SERIES = {"series": "`raw`, or `filtered` of its jumps."}
_FIT = {
    "version": "`raw`, with its `breaks`, or `filtered_breaks`.",
    "model": "A name of `compare_models`.",
}
_RESIDUAL_TESTS = ("jarque_bera", "ljung_box", "ljung_box_squared", "arch_lm", "arch_f")

MODEL = Model(
    name="volatility.breaks",
    title="Jumps, variance breaks and long memory",
    description="Whether persistent volatility is long memory, or comes from isolated jumps and "
    "shifts in the variance: it dates both, and compares GARCH models with and without them.",
    spec=BreaksSpec,
    example=lambda: entries.example(y="currency", compare_models=["garch"]),
    roles={"main": entries.PRICES},
    summary={
        "n_obs": "T, the returns.",
        **vocabulary.SAMPLE_DATES,
        "n_jumps": "The jumps found.",
        "jump_critical_value": "The size of `statistic` beyond which a return is a jump.",
        "n_breaks_raw": "The breaks in the raw returns.",
        "n_breaks_filtered": "Those in the filtered returns.",
    },
    tables={
        "descriptives": TableInfo(
            title="Descriptive statistics", keys=_SERIES, columns=entries.MOMENTS
        ),
        "jumps": entries.JUMPS,
        "jump_model": TableInfo(
            title="The jump filter",
            keys={"term": "`mu`, the mean, and the ARMA and GARCH terms."},
            columns={"estimate": "The robust estimate."},
        ),
        "tests": TableInfo(
            title="Tests for one break in the whole sample",
            keys=_SERIES | {"test": "`inclan_tiao`, `kappa1` or `kappa2`."},
            columns={
                "statistic": "The largest scaled gap in the cumulative sum of squares.",
                "p_value": "From the Kolmogorov distribution.",
                "position": "Where that gap lies.",
                "bandwidth": "That of `kappa2`.",
            },
        ),
        "breaks": vocabulary.extend(entries.BREAKS, keys=_SERIES),
        "regimes": TableInfo(
            title="Regimes",
            keys=_SERIES | {"regime": "From 1."},
            columns={
                "start": "Its first time.",
                "end": "Its last.",
                "n_obs": "Its returns.",
                "variance": "Their mean square about the whole sample's mean.",
            },
        ),
        "long_memory": TableInfo(
            title="Long memory",
            keys=_SERIES
            | {
                "measure": "The `level`, `absolute` value or `squared` value of centred returns.",
                "method": "`gph`, or `local_whittle`, which searches from -0.5 to 1.5.",
            },
            columns=vocabulary.ESTIMATE
            | vocabulary.INTERVAL
            | {"p_value": "Two-sided, against d = 0.", "n_frequencies": "Those used."},
        ),
        "series": TableInfo(
            title="Returns",
            keys=entries.TIME,
            columns={
                "raw": "The return.",
                "filtered": "The same, with the robust mean in place of a jump.",
                "statistic": entries.JUMPS.columns["statistic"],
            },
        ),
        "comparison": TableInfo(
            title="Models compared",
            keys=_FIT,
            columns=entries.CRITERIA
            | entries.IMPLIED
            | {f"{test}_p_value": "On the standardized residuals." for test in _RESIDUAL_TESTS}
            | {"d_std_error": "Robust.", "preferred": "Whether `bic` is lowest in its version."},
        ),
        "comparison_coefficients": vocabulary.extend(entries.COEFFICIENTS, keys=_FIT),
    },
    report=REPORT,
    figures=[
        Lines(
            title="Returns with jumps and breaks",
            table="series",
            x="time",
            y=["raw"],
            markers=[
                Markers(table="jumps", x="time", y="value", label="Jump"),
                Markers(table="breaks", x="time", label="Break"),
            ],
        ),
        Bars(
            title="Variance by regime",
            table="regimes",
            x="regime",
            y=["variance"],
            facets=["series"],
        ),
    ],
    warnings=entries.WARNINGS | entries.SEARCHED,
    conventions=[
        entries.INPUT,
        "The jump filter clips innovations at 2.2414 standard deviations, starts from the squared "
        "scaled median absolute deviation, and minimizes a t(4) loss. The test takes the errors "
        "between jumps to be normal, so it also flags the extremes of fat tails.",
        "A break's time is the last of the old regime; R's `ICSS` gives the first of the new. "
        "Returns are centred once, on the whole sample.",
        "`inclan_tiao` assumes independent normal returns, and `kappa1` independent ones. Both "
        "find many false breaks under GARCH. `kappa2` finds far fewer, though more than its level "
        "when the variance is very persistent.",
        "The search finds the first and last break and works inwards. Then it retests each break "
        "between its neighbours, until none moves by more than 2 or 20 passes are done.",
        "`figarch_1d0` has beta and no phi; the `arch` package writes the orders the other way "
        "round. Likelihoods of raw and filtered returns cannot be compared. Memory that is real "
        "leaves `d` significant and little changed once breaks are included.",
    ],
    references=[
        "Geweke and Porter-Hudak (1983), The estimation and application of long memory time series "
        "models, Journal of Time Series Analysis 4.",
        "Inclán and Tiao (1994), Use of cumulative sums of squares for retrospective detection of "
        "changes of variance, Journal of the American Statistical Association 89.",
        "Laurent, Lecourt and Palm (2016), Testing for jumps in conditionally Gaussian ARMA-GARCH "
        "models, a robust approach, Computational Statistics and Data Analysis 100.",
        "Robinson (1995), Gaussian semiparametric estimation of long range dependence, Annals of "
        "Statistics 23.",
        "Sansó, Aragó and Carrion (2004), Testing for changes in the unconditional variance of "
        "financial time series, Revista de Economía Financiera 4.",
    ],
)
