"""The catalogue entry of `series.ardl`."""

from schemas.catalogue import TableInfo
from schemas.figures import Estimates, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series import equation_reports as shared
from services.models.series.ardl.report import REPORT
from services.models.series.ardl.spec import ArdlSpec

_FORCING = {"variable": "A term of `x`, or its partial sum `<x>:pos` or `<x>:neg`."}

MODEL = Model(
    name="series.ardl",
    title="Autoregressive distributed lags (ARDL)",
    description="An ARDL with its orders chosen over every combination, the bounds test of "
    "cointegration, long-run effects, the error-correction form, and the nonlinear form (NARDL).",
    spec=ArdlSpec,
    example=lambda: entries.example(y="100*log(consumption)", x=["100*log(income)"], lags="bic"),
    roles={"main": entries.SERIES},
    summary={
        **shared.SUMMARY,
        "adjustment": "The coefficient of the lagged y in `error_correction`.",
        **shared.LEAST_SQUARES,
        **shared.LIKELIHOOD,
    },
    tables={
        "orders": TableInfo(
            title="Lag orders",
            keys={"variable": "y, a term of `x`, or a partial sum."},
            columns={"lags": "Its last lag."},
        ),
        "coefficients": vocabulary.COEFFICIENTS,
        "error_correction": vocabulary.COEFFICIENTS.model_copy(
            update={"title": "Error-correction form"}
        ),
        "long_run": vocabulary.COEFFICIENTS.model_copy(update={"title": "Long-run effects"}),
        "bounds": TableInfo(
            title="Bounds test",
            keys={
                "test": "`f` for all level terms; `t` for the lagged y, in cases 3 and 5.",
                "significance": "0.01, 0.05 or 0.1.",
            },
            columns={
                "statistic": "The test statistic.",
                "critical_i0": "The critical value if every x is I(0).",
                "critical_i1": "The same if every x is I(1).",
                "decision": "`reject`, `inconclusive` or `accept` that there is no level relation.",
            },
        ),
        "multipliers": TableInfo(
            title="Dynamic multipliers",
            keys=_FORCING | {"horizon": "0 is impact."},
            columns={"value": "The change in y after a lasting unit rise of the variable."},
        ),
        "asymmetry": TableInfo(
            title="Tests that rises and falls have equal effects",
            keys={
                "variable": "A term of `asymmetry`.",
                "test": "`long_run` compares the level coefficients of `error_correction`; "
                "`short_run` the sums of those on differences, if there are any.",
            },
            columns={"statistic": "F, with 1 and T - k df.", "p_value": vocabulary.TEST["p_value"]},
        ),
        "tests": entries.TESTS,
    },
    report=REPORT,
    figures=[
        Lines(
            title="Dynamic multipliers",
            table="multipliers",
            x="horizon",
            y=["value"],
            facets=["variable"],
            baseline=0,
        ),
        Estimates(title="Long-run effects", table="long_run", unless={"term": ["const"]}),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "ragged_edge",
        "test_skipped",
        "perfect_fit",
        "unstable_dynamics",
        **shared.FEW,
        **shared.AT_MAXIMUM,
    ),
    conventions=[
        entries.SAMPLE,
        "Orders are compared on one sample, and the best are refitted on every row that they can "
        "use. Lags reach before `start`. Errors are classical, and ignore the search.",
        "The bounds are asymptotic, and too low in samples under about 80. Their k counts x and "
        "the partial sums but not y; statsmodels counts y too. They hold for no I(2) series.",
        "The partial sum of falls is negative, so a positive multiplier of `<x>:neg` means that y "
        "falls when x does.",
    ],
    references=[
        "Pesaran, Shin and Smith (2001), Bounds testing approaches to the analysis of level "
        "relationships, Journal of Applied Econometrics 16.",
        "Shin, Yu and Greenwood-Nimmo (2014), Modelling asymmetric cointegration and dynamic "
        "multipliers in a nonlinear ARDL framework, in Festschrift in Honor of Peter Schmidt.",
    ],
)
