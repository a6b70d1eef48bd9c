"""The catalogue entry of `panel.cointegration`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.cointegration.report import REPORT
from services.models.panel.cointegration.spec import CointegrationSpec


def _example() -> dict[str, Any]:
    spec = {"entity": "country", "time": "year", "y": "consumption", "x": ["income"]}
    return {"data": {"main": entries.simulated_countries()}, "spec": spec}


MODEL = Model(
    name="panel.cointegration",
    title="Panel cointegration tests",
    description="Whether integrated variables move together in the long run, judged by a unit root "
    "in the residuals. Kao's five tests give all entities the same slopes, and Pedroni's seven "
    "give each its own. The null is no cointegration, and entities are taken as independent.",
    spec=CointegrationSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The rows of the series that were tested.",
        "n_entities": "Their entities.",
        "bandwidth": "The lags of the Bartlett kernel.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "tests": vocabulary.extend(
            vocabulary.TESTS, columns={"tail": "The side that rejects: `left` or `right`."}
        ),
        "cointegrating_vector": TableInfo(
            title="Cointegrating vector",
            keys={"term": "A term of `x`."},
            columns={"estimate": "Its slope in Kao's within regression."},
        ),
        **vocabulary.DROPPED,
    },
    figures=[Bars(title="Test statistics", table="tests", x="test", y=["statistic"])],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "entities_dropped",
        "test_skipped",
        "short_panel",
        gaps=entries.GAPS,
        over_rejection="Kao's tests can reject too often below 100 entities, and Pedroni's pp and "
        "rho tests unless T is over 100 sqrt(N).",
    ),
    conventions=[
        "Every statistic is standard normal. `pedroni_panel_v` rejects on the right, and all "
        "others on the left. Below 25 periods on average they reject too often.",
        "An entity's series is its longest unbroken run of complete rows. Pedroni's tests need "
        "runs of one length.",
        "Kao's pooled regressions have no constant, and T is the mean length less 1. The two "
        "unadjusted tests hold only for strictly exogenous x and errors without serial "
        "correlation.",
        "Pedroni's panel statistics weight each entity by its long-run variance of dy given dx.",
        "Stata, EViews and R differ from each other in bandwidths, lags and weights, so equal "
        "digits are not to be expected. These tests are checked by simulation, not against another "
        "program.",
    ],
    references=[
        "Kao (1999), Spurious regression and residual-based tests for cointegration in panel data, "
        "Journal of Econometrics 90.",
        "Pedroni (1999), Critical values for cointegration tests in heterogeneous panels with "
        "multiple regressors, Oxford Bulletin of Economics and Statistics 61.",
        "Pedroni (2004), Panel cointegration: asymptotic and finite sample properties of pooled "
        "time series tests with an application to the PPP hypothesis, Econometric Theory 20.",
    ],
)
