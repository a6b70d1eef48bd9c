"""The catalogue entry of `io.semi_closed`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.io import entries
from services.models.io.semi_closed.report import REPORT
from services.models.io.semi_closed.spec import SemiClosedSpec

_CLOSURE = {"closure": "`open`, `closed` or `semi_closed`."}
_VARIABLE = {"variable": "One of `variables`."}


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    income = 200 * np.exp(rng.normal(0.02, 0.04, 30).cumsum())
    spending = (0.4 + rng.normal(0, 0.004, 30).cumsum()) * income + rng.normal(0, 1, 30)
    for year in range(1, 30):
        spending[year] += 0.3 * spending[year - 1]
    return {
        "data": {
            "main": entries.small_table(),
            "series": vocabulary.inline(year=np.arange(1990, 2020), income=income, goods=spending),
            "bridge": entries.by_sector(goods=[0.35, 0.4, 0.15]),
            "shocks": entries.by_sector(building=[0, 50, 0]),
        },
        "spec": {
            "layout": entries.LAYOUT,
            "time": "year",
            "income": "income",
            "variables": ["goods"],
        },
    }


MODEL = Model(
    name="io.semi_closed",
    title="Input-output with households",
    description="Multipliers and impacts with households outside the model (open), inside it "
    "(closed, type II), or inside it only for the spending that follows current income "
    "(semi-closed). A Kalman filter estimates that part from time series.",
    spec=SemiClosedSpec,
    example=_example,
    report=REPORT,
    roles={
        "main": Role(
            description=f"{entries.TABLE.description} The layout needs `income` and `consumption`. "
            "Without this role, only the filter runs.",
            required=False,
        ),
        "shocks": Role(
            description="A column for each scenario, with changes in final demand; unlisted "
            "sectors are 0. A row `households` is a change in their exogenous income.",
            required=False,
        ),
        "endogenous": Role(
            description="Each sector's endogenous consumption per unit of income, in place of "
            "`series`. Unlisted sectors are 0.",
            required=False,
            columns={"coefficient": "number"},
        ),
        "series": Role(
            description="Real income and spending, a row for each period, without gaps.",
            required=False,
        ),
        "bridge": Role(
            description="Sectors by `variables`: the share of each kind of spending that goes to "
            "each domestic sector. A column adds up to at most 1; unlisted sectors are 0.",
            required=False,
        ),
        **entries.PREPARATION,
    },
    summary=entries.SUMMARY
    | vocabulary.SAMPLE_DATES
    | {
        "income_multiplier_closed": "k = 1 / (1 - w'La), with all consumption in a.",
        "income_multiplier_semi_closed": "k with its endogenous part.",
    },
    tables={
        "filter": TableInfo(
            title="Consumption equations",
            keys=_VARIABLE,
            columns={
                "persistence": "The weight of last period's spending.",
                "persistence_std_error": "From the numerical Hessian; null if it was given.",
                "noise_variance": "That of the error in spending.",
                "drift_variance": "That of a step of the coefficient.",
                "log_likelihood": "Gaussian, from the third period.",
                "n_obs": "The periods in it.",
                "ljung_box_p_value": "Of the standardized innovations, at 4 lags.",
            },
        ),
        "states": TableInfo(
            title="Endogenous consumption per unit of income",
            keys=_VARIABLE | {"time": "From the second period."},
            columns={
                "filtered": "alpha, from the periods up to this one.",
                "smoothed": "alpha, from all periods.",
                "std_error": "Of the chosen `state`, with the parameters taken as known.",
                **vocabulary.BAND,
                "endogenous_share": "alpha y / c.",
            },
        ),
        "consumption": TableInfo(
            title="Consumption per unit of income",
            keys=entries.SECTOR,
            columns={
                "closed": "All consumption of domestic output over `household_income`.",
                "semi_closed": "The endogenous part, after any cap.",
            },
        ),
        "multipliers": TableInfo(
            title="Multipliers by closure",
            keys=_CLOSURE | entries.MEASURE | entries.SECTOR,
            columns=entries.MULTIPLIER,
        ),
        "impacts": TableInfo(
            title="Effects of shocks by closure",
            keys=entries.SCENARIO | _CLOSURE | entries.MEASURE | entries.SECTOR_OR_TOTAL,
            columns=entries.IMPACT | {"induced": "What households' spending adds."},
        ),
    },
    figures=[
        Bars(
            title="Output multipliers",
            table="multipliers",
            x="sector",
            y=["effect"],
            series=["closure"],
            where={"measure": ["output"]},
        ),
        Bars(
            title="Effects on value added",
            table="impacts",
            x="closure",
            y=["direct", "indirect", "induced"],
            stacked=True,
            facets=["scenario"],
            where={"measure": ["value_added"], "sector": ["total"]},
        ),
    ],
    warnings=entries.WARNINGS
    | vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "ragged_edge",
        "parameter_at_bound",
        endogenous_exceeds_average="A sector's endogenous coefficient exceeds its average one.",
        consumption_exceeds_income="Consumption adds up to more than `household_income`.",
    ),
    conventions=[
        entries.NOTATION,
        entries.READING,
        entries.TOTALS,
        entries.SEPARATION,
        "With w the direct income coefficients and a the consumption per unit of income, "
        "dy = k (w'L df + dh) and dx = L (df + a dy). Households are never summed as a sector, so "
        "the output multipliers are the truncated ones of Miller and Blair.",
        "The filter is c_t = alpha_t y_t + persistence c_(t-1) + noise, with alpha a random walk. "
        "The first period supplies the lag and the second fixes the state exactly, so neither is "
        "in the likelihood. statsmodels' exact diffuse start adds a term for the second.",
        "The maximum is the global one, found along the ratio of the two variances, and either "
        "may be 0. Short series identify them weakly.",
    ],
    references=[
        "Chen, Dietzenbacher, Los and Yang (2016), Modeling the short-run effect of fiscal stimuli "
        "on GDP: a new semi-closed input-output model, Economic Modelling 58.",
        "Miyazawa (1976), Input-Output Analysis and the Structure of Income Distribution, "
        "Springer.",
        entries.MILLER_BLAIR,
    ],
)
