"""The catalogue entry of `panel.unit_root`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.unit_root.report import REPORT
from services.models.panel.unit_root.spec import UnitRootSpec


def _example() -> dict[str, Any]:
    spec = {
        "entity": "country",
        "time": "year",
        "variables": ["income", "consumption - 0.9 * income"],
    }
    return {"data": {"main": entries.simulated_countries()}, "spec": spec}


_KEYS = {"variable": "A term.", "difference": "0 for its level, 1 for its first difference."}
_TEST = {
    "test": "`llc`, `ips`, `fisher_adf`, `choi_adf`, `fisher_pp`, `choi_pp`, `hadri` or `cips`."
}

MODEL = Model(
    name="panel.unit_root",
    title="Panel unit-root tests",
    description="The tests of Levin, Lin and Chu (LLC), of Im, Pesaran and Shin (IPS), the Fisher "
    "and Choi combinations of ADF and Phillips-Perron tests, and Hadri's test, whose null is "
    "stationarity. A rejection of unit roots shows only that some entities are stationary. LLC "
    "rejects too often in samples of ordinary length, most with a trend. These take the entities "
    "as independent; Pesaran's CIPS allows for a shock that they share.",
    spec=UnitRootSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={"n_entities": "The entities in the data."} | vocabulary.SAMPLE_DATES,
    tables={
        "unit_root": TableInfo(
            title="Unit-root tests",
            keys=_KEYS | _TEST,
            columns={k: v for k, v in vocabulary.TEST.items() if k != "df_denominator"}
            | {
                "n_entities": "The entities tested.",
                "critical_1": "CIPS, which has no p-value, rejects at 1% below this value.",
                "critical_5": "The same at 5%.",
                "critical_10": "The same at 10%.",
            },
        ),
        "integration": TableInfo(
            title="Order of integration",
            keys={"variable": "A term."} | _TEST,
            columns={"order": "The first difference found stationary at `significance`, if any."},
        ),
        "entities": TableInfo(
            title="Tests by entity",
            keys=_KEYS | {"entity": "The entity."},
            columns={
                "n_obs": "The length of its series, T_i.",
                "lags": "The lagged differences in its ADF regression.",
                "adf": "The ADF t-ratio.",
                "adf_p_value": "Its asymptotic p-value.",
                "pp": "Phillips and Perron's Z_t.",
                "kpss": "The KPSS statistic; null without a constant.",
                "cadf": "For CIPS, the t-ratio of the ADF regression with the period means.",
            },
        ),
    },
    figures=[
        Bars(
            title="ADF t-ratios of the levels",
            table="entities",
            where={"difference": [0]},
            x="entity",
            y=["adf"],
            facets=["variable"],
        )
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "entities_dropped",
        "test_skipped",
        "short_panel",
        gaps=entries.GAPS,
        over_rejection="A test that was run is known to reject a true null too often.",
    ),
    conventions=[
        "An entity's series is its longest unbroken run, the latest if tied. One that is constant, "
        "fitted exactly or shorter than 2p + 7 is left out, p being `lags` or `max_lags`.",
        "There is a constant by default; R's `plm` has none. Lags are chosen on the rows common to "
        "all orders, and the fit then uses every row that it can.",
        "LLC needs series of one length. None of its variances has a correction for degrees of "
        "freedom, and its moments are read at T - mean p - 1. Those of IPS are read at "
        "T_i - p_i - 1. Both tables are interpolated linearly and held at their ends, which for "
        "IPS include 8 lags.",
        "`fisher_adf` and `fisher_pp` are chi-square(2N), from MacKinnon's asymptotic p-values. "
        "The others are standard normal; `hadri` rejects on the right and the rest on the left.",
        "A t-ratio beyond the range of MacKinnon's polynomials is held at its end, so no p-value "
        "is exactly 0 or 1.",
        "Hadri's test gives each entity its own Bartlett long-run variance.",
        "CIPS needs a balanced panel. It is the mean of the `cadf`, not truncated. Its critical "
        "values are those of Pesaran (2007), table II, linear in N and T and held at the ends.",
    ],
    references=[
        "MacKinnon (1994), Approximate asymptotic distribution functions for unit-root and "
        "cointegration tests, Journal of Business and Economic Statistics 12.",
        "Maddala and Wu (1999), A comparative study of unit root tests with panel data and a new "
        "simple test, Oxford Bulletin of Economics and Statistics 61.",
        "Hadri (2000), Testing for stationarity in heterogeneous panel data, Econometrics Journal "
        "3.",
        "Choi (2001), Unit root tests for panel data, Journal of International Money and Finance "
        "20.",
        "Levin, Lin and Chu (2002), Unit root tests in panel data: asymptotic and finite-sample "
        "properties, Journal of Econometrics 108.",
        "Im, Pesaran and Shin (2003), Testing for unit roots in heterogeneous panels, Journal of "
        "Econometrics 115.",
        "Pesaran (2007), A simple panel unit root test in the presence of cross-section "
        "dependence, Journal of Applied Econometrics 22.",
    ],
)
