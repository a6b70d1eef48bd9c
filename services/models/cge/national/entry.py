"""The catalogue entry of `cge.national`."""

from typing import Any

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars
from services.models.cge import entries
from services.models.cge.national.report import REPORT
from services.models.cge.national.spec import NationalSpec
from services.models.core.contract.entry import Model

_WHEN = entries.SCENARIO | {"period": "With `dynamics`: the period, from 0."}


def _table(title: str, keys: dict[str, str], **levels: str) -> TableInfo:
    changes = {f"{x}_change_pct": f"`{x}` over the baseline's; null from 0." for x in levels}
    residuals = {} if keys else entries.RESIDUALS
    return TableInfo(title=title, keys=_WHEN | keys, columns=levels | changes | residuals)


def _example() -> dict[str, Any]:
    payments = {
        "a-oil": {"c-fuel": 4, "c-goods": 16, "labour": 10, "capital": 90},
        "a-other": {"c-fuel": 16, "c-goods": 80, "labour": 150, "capital": 84, "tax": 10},
        "c-fuel": {"a-oil": 120, "trade": 6, "tax": -16},
        "c-goods": {"a-other": 340, "world": 100, "duty": 10, "tax": 20},
        "trade": {"c-goods": 6},
        "labour": {"poor": 70, "rich": 90},
        "capital": {"poor": 4, "rich": 100, "state": 70},
        "poor": {"c-fuel": 4, "c-goods": 78, "saving": 2},
        "rich": {"c-fuel": 16, "c-goods": 130, "tax": 14, "saving": 30},
        "tax": {"state": 28},
        "duty": {"state": 10},
        "state": {"c-goods": 60, "poor": 10, "saving": 38},
        "saving": {"c-goods": 80},
        "world": {"c-fuel": 70, "c-goods": 20, "saving": 10},
    }
    accounts = {
        "activities": "a-*",
        "commodities": "c-*",
        "margins": "trade",
        "labour": "labour",
        "capital": "capital",
        "households": ["poor", "rich"],
        "government": "state",
        "taxes": "tax",
        "tariff": "duty",
        "investment": "saving",
        "world": "world",
    }
    dearer = [{"parameter": "administered_price", "accounts": "c-fuel", "multiply": 1.5}]
    scenarios = [
        {"name": "dearer_fuel", "shocks": dearer},
        {"name": "with_transfers", "shocks": dearer, "recycle": "transfers"},
    ]
    return {
        "data": {"sam": entries.inline_sam(payments)},
        "spec": {"accounts": accounts, "scenarios": scenarios},
    }


MODEL = Model(
    name="cge.national",
    title="National general equilibrium model",
    description="An economy with activities and commodities, margins, enterprises, taxes, "
    "subsidies and transfers, calibrated to a SAM as PEP or IFPRI lays it out. It gives the "
    "effects of taxes, administered prices and recycled revenue, under several closures and over "
    "several years.",
    spec=NationalSpec,
    example=_example,
    report=REPORT,
    roles={
        "sam": Role(
            description=f"{entries.SAM_ROLE} Upload one with two rows of headers, as PEP's has, "
            "with `label_levels=2`. Empty accounts are left out."
        )
    },
    summary={
        "n_activities": "The activities.",
        "n_commodities": "The commodities.",
        "benchmark_error": entries.SUMMARY["benchmark_error"],
    },
    tables={
        "macro": _table(
            "The whole economy",
            {},
            exchange_rate="The price of foreign currency.",
            consumer_prices="Composite prices, weighted by benchmark consumption.",
            gdp="Activities' payments to factors, plus all indirect taxes.",
            real_gdp="Final demand and exports less imports, at benchmark prices.",
            government_income="Taxes, factor income and transfers received.",
            government_saving="That, less purchases and transfers paid.",
            foreign_saving="In local currency.",
            investment="The sum of the quantities, without stocks.",
            equivalent_variation="The sum over households.",
        ),
        "activities": _table(
            "Activities",
            {"activity": "An activity."},
            output="Its sales at benchmark prices.",
            price="What it gets for them, production tax included.",
        ),
        "commodities": _table(
            "Commodities",
            {"commodity": "A commodity."},
            domestic_sales="Output sold at home, before taxes and margins.",
            exports="Likewise.",
            imports="Likewise.",
            composite="Domestic sales and imports together, at benchmark buyers' prices.",
            consumption="By all households.",
            price="Of the composite.",
            sales_tax="The rate, which adjusts under an administered price.",
            sales_tax_revenue="Negative for a subsidy.",
        ),
        "factors": _table(
            "Factors",
            {"factor": "A factor."},
            price="Its earnings in activities over its supply.",
            supply="What is employed.",
        ),
        "households": _table(
            "Households",
            {"household": "A household."},
            income="From factors and transfers, before tax.",
            direct_tax="A rate on that.",
            saving="A share of disposable income.",
            spending="On commodities.",
            recycled="The further transfer of a scenario that recycles by transfers.",
            equivalent_variation="The change in spending at the baseline's prices that is worth "
            "as much as the scenario, over `numeraire_value`. Positive is a gain.",
        ),
        "prices": TableInfo(
            title="Changes in buyers' prices",
            keys=_WHEN | {"sector": "A commodity."},
            columns={"change": "From the baseline, as a fraction. `welfare.incidence` reads it."},
        ),
        "sam": entries.SAM,
    },
    figures=[
        Bars(
            title="Real GDP by scenario",
            table="macro",
            x="scenario",
            y=["real_gdp"],
            prominence=-1,
        )
    ],
    warnings={
        # Every account is named, so none that is kept can be a doubtful total.
        **{code: entries.WARNINGS[code] for code in ("sam_balanced", "totals_dropped")},
        "own_consumption_merged": "Households' payments to activities were routed through "
        "commodities.",
        "re_exports": "Exports exceed output, and the excess was taken off exports and imports.",
    },
    conventions=[
        *entries.CONVENTIONS,
        "Transfers from the government and from the world are indexed to consumer prices. "
        "Households have a linear expenditure system, and stocks are fixed quantities.",
        "With `fixed_spending`, the exchange rate as numeraire and its elasticities, it is the "
        "model PEP-1-1, version 2.1.",
    ],
    references=[
        "Decaluwe, Lemelin, Robichaud and Maisonnave (2013), PEP-1-1: the PEP standard "
        "single-country, static CGE model, version 2.1, Partnership for Economic Policy.",
        "Lofgren, Harris and Robinson (2002), A Standard Computable General Equilibrium (CGE) "
        "Model in GAMS, IFPRI.",
        entries.RUTHERFORD,
    ],
)
