"""The catalogue entry of `cge.standard`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.cge import entries
from services.models.cge.standard.report import REPORT
from services.models.cge.standard.spec import StandardSpec
from services.models.core.contract.entry import Model

_FACTOR = {"factor": "A factor."}
_LEVELS = {
    "output": "Gross output, before production tax.",
    "value_added": "The composite of factors.",
    "domestic_sales": "Output sold at home.",
    "exports": "Output sold abroad.",
    "imports": "Before tariff.",
    "composite": "Home goods and imports together, as buyers get them.",
    "consumption": "By all households.",
    "government": "The government's purchases.",
    "investment": "Purchases for investment.",
    "output_price": "Before production tax.",
    "value_added_price": "Of the composite of factors.",
    "domestic_price": "Of domestic sales.",
    "composite_price": "What buyers pay.",
    "export_price": "The exchange rate times the world price.",
    "import_price": "The same, before tariff.",
}


def _example() -> dict[str, Any]:
    payments = {
        "food": {"food": 10, "tools": 15, "labour": 30, "capital": 15, "duty": 2, "world": 8},
        "tools": {"food": 5, "tools": 25, "labour": 30, "capital": 35, "duty": 4, "world": 21},
        "labour": {"family": 60},
        "capital": {"family": 50},
        "duty": {"state": 6},
        "family": {"food": 45, "tools": 35, "state": 12, "saving": 18},
        "state": {"food": 4, "tools": 12, "saving": 2},
        "saving": {"food": 1, "tools": 23},
        "world": {"food": 15, "tools": 10, "saving": 4},
    }
    accounts = {"factors": ["labour", "capital"], "households": ["family"], "government": "state"}
    return {
        "data": {"sam": entries.inline_sam(payments)},
        "spec": {
            "accounts": accounts | {"investment": "saving", "world": "world", "tariff": "duty"},
            "scenarios": [{"name": "free_trade", "shocks": [{"parameter": "tariff", "set": 0}]}],
        },
    }


MODEL = Model(
    name="cge.standard",
    title="Standard general equilibrium model",
    description="A small open economy calibrated to a SAM, with any number of sectors, factors and "
    "households. It gives the effects of taxes, tariffs, transfers, world prices, productivity and "
    "endowments on quantities, prices and welfare.",
    spec=StandardSpec,
    example=_example,
    report=REPORT,
    roles={
        "sam": Role(
            description=f"{entries.SAM_ROLE} Sectors pay sectors, factors, the two taxes and the "
            "world. Households, government, investment and the world buy goods. Factors pay "
            "households, and taxes the government. Households pay direct tax and save; the "
            "government pays transfers and saves; the world saves."
        )
    },
    summary=entries.SUMMARY,
    tables={
        "macro": TableInfo(
            title="The whole economy",
            keys=entries.SCENARIO,
            columns={
                "exchange_rate": "The price of foreign currency.",
                "consumer_prices": "Composite prices, weighted by benchmark consumption.",
                "real_gdp": "Final demand less imports, as quantities.",
                "government_revenue": "All taxes.",
                "tariff_revenue": "Tariffs.",
                "production_tax_revenue": "Production taxes.",
                "government_saving": "Revenue less transfers and purchases.",
                "equivalent_variation": "The sum over households.",
                **entries.RESIDUALS,
            },
        ),
        "sectors": TableInfo(
            title="Sectors",
            keys=entries.SCENARIO | entries.SECTOR,
            columns=_LEVELS
            | {f"{x}_change_pct": f"`{x}` against the baseline; null from 0." for x in _LEVELS},
        ),
        "factors": TableInfo(
            title="Factors",
            keys=entries.SCENARIO | _FACTOR,
            columns={"price": "The same in all sectors.", "supply": "The endowment."},
        ),
        "factor_use": TableInfo(
            title="Use of factors",
            keys=entries.SCENARIO | _FACTOR | entries.SECTOR,
            columns={"quantity": "At benchmark prices."},
        ),
        "households": TableInfo(
            title="Households",
            keys=entries.SCENARIO | {"household": "A household."},
            columns={
                "income": "From factors and transfers, before tax.",
                "direct_tax": "A share of that.",
                "saving": "Likewise.",
                "utility": "U, the product of the quantities, each raised to its budget share.",
                "equivalent_variation": entries.EQUIVALENT_VARIATION,
            },
        ),
        "sam": entries.SAM,
    },
    figures=[
        Bars(title="Output", table="sectors", x="sector", y=["output"], series=["scenario"]),
        entries.changes_figure(
            "Output, per cent from the baseline", "sectors", "sector", "output_change_pct"
        ).model_copy(update={"prominence": 1}),
    ],
    warnings=entries.WARNINGS,
    conventions=[
        *entries.CONVENTIONS,
        "Output is Leontief in goods and value added, which is CES in mobile, fully employed "
        "factors. Productivity saves on all inputs. A CET splits output between exports and home "
        "sales, and a CES blends those with imports.",
        "Foreign saving is fixed in foreign currency and the exchange rate adjusts. Investment "
        "spends all saving in fixed value shares. Transfers are indexed to consumer prices.",
        "A government that buys nothing in the SAM saves whatever it gains, under either closure.",
        "With one household, no transfers, the default elasticities and a wage as `numeraire`, it "
        "is the model `stdcge` of the GAMS library.",
    ],
    references=[
        "Hosoe, Gasawa and Hashimoto (2010), Textbook of Computable General Equilibrium Modelling, "
        "Palgrave Macmillan, chapter 6.",
        "Armington (1969), A theory of demand for products distinguished by place of production, "
        "IMF Staff Papers 16.",
        entries.RUTHERFORD,
    ],
)
