"""The catalogue entry of `simulation.housing`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Lines, Scatter
from services.models.core.contract.entry import Model
from services.models.simulation import entries
from services.models.simulation.housing.report import REPORT
from services.models.simulation.housing.spec import DRIVERS, HousingSpec

_PERIOD = {"period": "The month; 0 is the starting state."}
_DISTRICT = {"district": "Its label."}
_SIZE = {"size": "The size class."}
_POSITION = {"x": "The district's coordinate.", "y": "The district's coordinate."}
_GROWTH = {
    "starting_price": "Per square metre.",
    "final_price": "Per square metre in the last month, the mean of the runs.",
    "growth_pct": "From the start to the last month, the mean of the runs.",
    "lower": "The lower edge of the band of growth that holds `confidence` of the runs.",
    "upper": "Its upper edge.",
}


def _example() -> dict[str, Any]:
    scenarios = [{"name": "baseline"}, {"name": "easier credit", "loan_to_value": 0.6}]
    spec = {"households": 1_000, "periods": 36, "replications": 4, "scenarios": scenarios}
    return {"data": {}, "spec": spec}


MODEL = Model(
    name="simulation.housing",
    title="Agent-based housing market",
    description="Monthly house prices by district and size, as they arise from second-price "
    "auctions among households that age, earn, save, borrow, rent and invest. Scenarios try "
    "lending limits, interest rates or population growth, and Theil's coefficient scores each "
    "against observed prices. Without data the city is synthetic.",
    spec=HousingSpec,
    example=_example,
    report=REPORT,
    roles={
        "districts": Role(
            description="A row for each district, with its starting price. `dwellings` is a "
            "weight. A column `share_<name>` for each size class gives the districts' own mixes. "
            "By default 22 invented districts of equal size, dearer towards the centre.",
            required=False,
            columns={"district": "label"}
            | dict.fromkeys(("x", "y", "dwellings", "price_per_m2"), "number"),
        ),
        "series": Role(
            description=f"A row for each month from 1, with any of `{'`, `'.join(DRIVERS)}`. In "
            "place of the last, columns `return_<asset>` may hold other assets' 12-month returns "
            "in per cent. A value in the spec or a scenario goes before the column of its name.",
            required=False,
            columns={"period": "number"},
        ),
        "observed": Role(
            description="The city's mean price, for any of the months from 0.",
            required=False,
            columns={"period": "number", "price_per_m2": "number"},
        ),
    },
    summary={
        **entries.COUNTS,
        "city": "`synthetic` or `given`.",
        "n_districts": "The districts.",
        "income_mean": "As used in the first scenario.",
        "wealth_mean": "As used in the first scenario.",
        "final_price_index": "The first scenario's, as the mean of the runs.",
        "theil": "The first scenario's coefficient for the price per square metre.",
        "max_accounting_error": "The largest gap in any month between buyers' payments and "
        "sellers' receipts, from the changes in balances and loans, relative to the month's sales.",
    },
    tables={
        "paths": entries.paths(
            "`price_per_m2` (of the starting stock, at the prices of comparable sales), "
            "`price_index` (the same, 1 at period 0), `sale_price_per_m2` (of the month's sales), "
            "`sales`, `listings` (left unsold), `bids_per_sale`, `households`, `dwellings`, "
            "`ownership_rate`, `investor_share` (of dwellings), `vacancy_rate`, `unhoused` "
            "(households that lodge outside the market), `rent` (of a let house, a month), "
            "`unemployment_rate`, and per household `debt`, `income` and `liquid_wealth`."
        ),
        **entries.outcomes(
            "The `final_` value of `price_index`, `ownership_rate`, `investor_share`, `unhoused`, "
            "`rent` and `debt`; `price_growth_pct` a year; `mean_sales` a month; and with observed "
            "prices `theil`."
        ),
        "city_price": TableInfo(
            title="The city's price per square metre",
            keys=entries.SCENARIO | _PERIOD,
            columns={
                "simulated": "The moving average, as the mean of the runs.",
                "min": "The lowest of the runs.",
                "max": "The highest of the runs.",
                "simulated_growth_pct": "Over twelve months, as the mean of the runs.",
                "observed": "As given.",
                "observed_growth_pct": "Over twelve months.",
            },
        ),
        "yearly_index": TableInfo(
            title="Yearly price index",
            keys=entries.SCENARIO | {"year": "Year 1 is months 1 to 12."},
            columns={
                "simulated": "The year's mean moving average, relative to the first year's. With "
                "observed prices, only their months count.",
                "observed": "The same for the observed prices.",
            },
        ),
        "fit": TableInfo(
            title="Fit to the given prices",
            keys=entries.SCENARIO | {"measure": "`price_per_m2`, `growth_pct` or `yearly_index`."},
            columns={
                "theil": "Theil's coefficient for the mean of the runs, from 0 (perfect) to 1.",
                "theil_as_printed": "With the paper's denominator: about 1.41 times as large.",
                "n_obs": "The values compared.",
            }
            | entries.OVER_RUNS
            | {"mean": "Of the single runs' coefficients."},
        ),
        "districts": TableInfo(
            title="Growth by district",
            keys=entries.SCENARIO | _DISTRICT,
            columns=_POSITION | {"distance": "From the centre."} | _GROWTH,
        ),
        "segments": TableInfo(
            title="Growth by district and size",
            keys=entries.SCENARIO | _DISTRICT | _SIZE,
            columns=_GROWTH,
        ),
        "district_prices": TableInfo(
            title="Price per square metre by district",
            keys=entries.SCENARIO | _DISTRICT | _PERIOD,
            columns=_POSITION | entries.OVER_RUNS,
        ),
        "size_prices": TableInfo(
            title="Price per square metre by size",
            keys=entries.SCENARIO | _SIZE | _PERIOD,
            columns=entries.OVER_RUNS,
        ),
        "drivers": TableInfo(
            title="Outside conditions as used",
            keys=entries.SCENARIO | {"period": "The month, from 1."},
            columns=dict.fromkeys(DRIVERS, "From the spec, the role `series` or the default."),
        ),
    },
    figures=[
        Lines(
            title="The market by scenario",
            table="paths",
            where={"variable": ["price_index", "sales", "ownership_rate", "investor_share"]},
            facets=["variable"],
            series=["scenario"],
            x="period",
            y=["mean"],
            lower="lower",
            upper="upper",
        ),
        Lines(
            title="Price per square metre, with the range of the runs",
            table="city_price",
            facets=["scenario"],
            x="period",
            y=["simulated", "observed"],
            lower="min",
            upper="max",
        ),
        Lines(
            title="Growth of prices over twelve months",
            table="city_price",
            facets=["scenario"],
            x="period",
            y=["simulated_growth_pct", "observed_growth_pct"],
            baseline=0,
        ),
        Lines(
            title="Yearly price index",
            table="yearly_index",
            facets=["scenario"],
            x="year",
            y=["simulated", "observed"],
        ),
        Lines(
            title="Price per square metre by size",
            table="size_prices",
            facets=["scenario"],
            series=["size"],
            x="period",
            y=["mean"],
            lower="lower",
            upper="upper",
        ),
        Scatter(
            title="Growth of prices by district, sized by the final price",
            table="districts",
            facets=["scenario"],
            x="x",
            y="y",
            colour="growth_pct",
            size="final_price",
            label="district",
        ),
        Bars(
            title="Theil's coefficient by scenario",
            table="fit",
            facets=["measure"],
            x="scenario",
            y=["theil"],
        ),
    ],
    warnings={
        "synthetic_city": "No districts were given, so the city is invented.",
        "assumed_means": "Mean income or wealth was set from the given city's prices.",
        "market_collapsed": "In some runs prices ended below a tenth of their start, or nothing "
        "sold in the last year.",
        "many_unhoused": "Over a quarter of households end with no house that they own or rent.",
        "observations_unused": "Some observed prices lie after the last period.",
    },
    conventions=[
        entries.COMMON_NUMBERS,
        "Money is nominal, in the unit of the districts' prices. The monthly interest rate is a "
        "twelfth of the yearly one; growth rates and chances compound.",
        "Theil's coefficient is rms(A - P) / (rms(A) + rms(P)). P is a trailing moving average of "
        "the simulated price, and A the observed price as given.",
        "A sale fetches on average 1 + bd (n - 3)/(n + 1) times the list price with n > 1 bidders. "
        "So `valuation_width` bounds how fast prices can rise, whatever inflation is.",
        "The number of households is part of the model: each buyer sees `search_size` listings "
        "however large the city is, so results depend on `households`.",
    ],
    references=[
        "Mousavi, Khezri, Raghfar and Sangari Mohazab (2023), Simulating Tehran house prices: a "
        "spatial agent-based approach, Tahghighat-e Eghtesadi 58(1).",
        "Theil (1961), Economic Forecasts and Policy, second edition, North-Holland.",
        "Vickrey (1961), Counterspeculation, auctions, and competitive sealed tenders, Journal of "
        "Finance 16.",
    ],
)
