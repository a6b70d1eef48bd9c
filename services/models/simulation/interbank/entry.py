"""The catalogue entry of `simulation.interbank`."""

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Estimates
from services.models.core.contract.entry import Model
from services.models.simulation.entries import (
    COMMON_NUMBERS,
    COUNTS,
    OVER_RUNS,
    PAIRED,
    SCENARIO,
)
from services.models.simulation.interbank.report import REPORT
from services.models.simulation.interbank.spec import InterbankSpec

MEASURES = {
    "rate_pct": "The rate of the last unit sold.",
    "shading_pct": "The competitive rate less that rate, in points; 0 unless bids are shaded.",
    "allotted": "The reserves sold.",
    "supply_gap": "`allotted` less the offer, which is the banks times `requirement_mean`.",
    "auction_revenue": "What banks pay in the sale, as rate in per cent times quantity.",
    "rebate_share": "1 - revenue / (rate x allotted). Negative where banks pay their own bids.",
    "interbank_rate_pct": "Over the runs in which banks trade.",
    "interbank_borrowing": "What short banks borrow from others.",
    "interbank_lending": "What long banks lend.",
    "interbank_gap": "Borrowing less lending: 0 if the market clears.",
    "lending_facility": "Shortages left for the central bank to lend.",
    "deposit_facility": "Surpluses left with it.",
    "facility_use": "The sum of the two.",
    "facility_use_per_bank": "That over the number of banks.",
    "total_revenue": "Auction revenue, plus interest on lending, less interest on deposits.",
    "total_revenue_per_bank": "That over the number of banks.",
    "negative_allocation_share": "Of banks, those that are allotted less than nothing.",
    "fallback_share": "Of runs, those in which competitive quantities stand in.",
}
COMPARED = "facility_use", "total_revenue", "auction_revenue"

_KEYS = SCENARIO | {"mechanism": "The way of selling."}
_MEASURE = {"measure": "A column of `mechanisms`."}

MODEL = Model(
    name="simulation.interbank",
    title="Liquidity auctions and the interbank market",
    description=(
        "Compares four ways for a central bank to sell reserves: a posted price, and Vickrey, "
        "uniform-price and discriminatory auctions. Each bank sees its normal, correlated "
        "requirement with noise, and bids. The auctions offer the expected total requirement, at "
        "no less than the target rate. Requirements then become known, banks trade at a cost, and "
        "what remains goes to the lending and deposit facilities. All mechanisms face the same "
        "draws, so their revenue and facility use are compared by paired t tests."
    ),
    spec=InterbankSpec,
    example=lambda: {
        "spec": {
            "banks": 20,
            "requirement_mean": 100,
            "requirement_std_dev": 20,
            "signal_std_dev": 10,
            "replications": 30,
            "scenarios": [{"name": "baseline"}, {"name": "dear_trading", "trading_cost": 1.5}],
        }
    },
    report=REPORT,
    roles={
        "main": Role(
            description="Fixes the banks and their signals. Requirements are drawn given them.",
            required=False,
            columns={"bank": "label", "signal": "number"},
        ),
        "series": Role(
            description="Past requirements of a bank, for their mean and standard deviation.",
            required=False,
            columns={"requirement": "number"},
        ),
    },
    summary=COUNTS,
    tables={
        "mechanisms": TableInfo(
            title="Mechanisms, as means over the runs",
            keys=_KEYS,
            columns=dict.fromkeys(("trading_cost", "signal_std_dev", "correlation"), "As given.")
            | MEASURES
            | {
                "facility_use_std_dev": "Over the runs.",
                "facility_use_rank": "1 for the least use in the scenario.",
                "total_revenue_std_dev": "Over the runs.",
                "total_revenue_rank": "1 for the most revenue in the scenario.",
            },
        ),
        "comparison": TableInfo(
            title="Paired differences between mechanisms",
            keys=_KEYS | {"other": "The mechanism that is subtracted."} | _MEASURE,
            columns=PAIRED,
        ),
        "outcomes": TableInfo(title="Outcomes", keys=_KEYS | _MEASURE, columns=OVER_RUNS),
        "differences": TableInfo(
            title="Paired differences between scenarios",
            keys=_KEYS | _MEASURE,
            columns={"reference": "The first scenario with this mechanism, subtracted."} | PAIRED,
        ),
        "beliefs": TableInfo(
            title="What banks believe",
            keys=SCENARIO,
            columns={
                "n_banks": "As used.",
                "requirement_mean": "As used.",
                "requirement_std_dev": "As used.",
                "target_rate_pct": "The middle of the corridor.",
                "prior_weight": "A in E[requirement] = A mean + B own signal + C sum of signals.",
                "own_weight": "B.",
                "total_weight": "C.",
                "market_weight": "exp(-b eta): 1 with a frictionless market, and 0 with none.",
                "negative_requirement_share": "The chance that a requirement is negative.",
            },
        ),
        "allocations": TableInfo(
            title="Each bank in the first run",
            keys=_KEYS | {"bank": "Its label in `main`, or its number."},
            columns={
                "signal": "What it saw.",
                "requirement": "What it turned out to need.",
                "quantity": "What it was allotted.",
                "payment": "What it paid for that.",
                "net_borrowing": "From other banks; negative if it lent.",
                "lending_facility": "What it borrowed from the central bank.",
                "deposit_facility": "What it left there.",
            },
        ),
    },
    figures=[
        Bars(
            title="Use of the standing facilities",
            table="mechanisms",
            x="scenario",
            y=["facility_use"],
            series=["mechanism"],
        ),
        Bars(
            title="Total revenue",
            table="mechanisms",
            x="scenario",
            y=["total_revenue"],
            series=["mechanism"],
        ),
        Estimates(
            title="Differences between mechanisms",
            table="comparison",
            where={"measure": ["facility_use", "total_revenue"]},
            label=["mechanism", "other"],
            series=["scenario"],
            facets=["measure"],
        ),
    ],
    warnings={
        "negative_requirements": "More than 1% of the requirements' distribution is below zero.",
        "negative_allocations": "Some bank is allotted less than nothing.",
        "competitive_fallback": "Competitive quantities stood in for linearized ones in some run.",
    },
    conventions=[
        "Reproduced from the paper: facility use rises with the cost of trading; uniform and "
        "discriminatory rates lie below the competitive one; a bank with a high signal gets less "
        "than its competitive quantity in the first and more in the second.",
        "Not reproduced: the levels and rankings of its tables 4 and 5. Its draws are not printed, "
        "and its levels are those that result if each allotment counts both as a shortage and as "
        "a surplus. With its parameters the posted price uses the facilities least here, since "
        "only its supply follows a common shock.",
        "Ours, where the paper is silent: a bank with the signal s demands mean + B (s - y) at the "
        "rate that belongs to the mean signal y, which defines the Vickrey payments and both bid "
        "curves. The discriminatory revenue is that of the average bank times their number, and "
        "is shared among banks by quantity.",
        "Corrected: exp(-b eta) in its equation 26, the limits of 45 and 46, and the uniform rate, "
        "which is the competitive rate less the shading.",
        "Uniform and discriminatory quantities rest on a linearized value. Competitive quantities "
        "stand in where its slope is under 1e-8 of its peak, as it always is at zero trading cost, "
        "or where it would move one bank by more than the whole offer. Discriminatory quantities "
        "do not sum exactly to the offer, and no auction sells it all if the mean signal is low.",
        "At zero trading cost the smaller side of the interbank market is matched in full and the "
        "larger pro rata. Rates multiply quantities as they stand, with no day count.",
        COMMON_NUMBERS,
    ],
    references=[
        "Erfani and Talebbeydokhti (2023). Interbank market mechanism design: Iran's interbank "
        "market. Tahghighat-e Eghtesadi 58(1), 121-150.",
    ],
)
