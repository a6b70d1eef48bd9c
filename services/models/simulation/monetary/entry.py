"""The catalogue entry of `simulation.monetary`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Bars, Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.simulation import entries
from services.models.simulation.monetary.report import REPORT
from services.models.simulation.monetary.spec import VARIABLES, MonetarySpec


def _example() -> dict[str, Any]:
    periods = np.arange(1, 15)
    invented = 0.02 + 0.002 * periods + 0.01 * np.sin(periods)
    return {
        "data": {"observed": vocabulary.inline(period=periods, inflation=invented)},
        "spec": {
            "periods": 20,
            "replications": 5,
            "scenarios": [{"name": path, "loan_rate": path} for path in ("fixed", "rising")],
        },
    }


def _paths_plot(title: str, variables: str) -> Lines:
    return Lines(
        title=title,
        table="paths",
        where={"variable": [*variables.split()]},
        x="period",
        y=["mean"],
        lower="lower",
        upper="upper",
        series=["scenario"],
        facets=["variable"],
    )


_SERIES = entries.SCENARIO | {"variable": "A column of `observed`."}

MODEL = Model(
    name="simulation.monetary",
    title="Agent-based economy under loan-rate policy",
    description="Ordinary and rich households, makers of consumer goods and of machines, a bank "
    "and a central bank trade labour, goods, machines and credit. Gives inequality, growth, "
    "inflation, unemployment, failures and the chance of collapse under each path of the loan "
    "rate. The default economy is an illustration, calibrated to no country.",
    spec=MonetarySpec,
    example=_example,
    report=REPORT,
    roles={
        "observed": Role(
            description="Series to compare with the mean paths: the simulated `period` that each "
            "row stands for, and columns named as variables of `paths`.",
            required=False,
            columns={"period": "number"},
        )
    },
    summary={
        **entries.COUNTS,
        "n_collapsed": "The runs that collapsed, in all scenarios.",
        "max_accounting_error": "The largest relative gap, over all periods and runs, between the "
        "agents' balances plus the money gone with exits, and the starting money plus all issues.",
    },
    tables={
        **entries.outcomes(
            "`mean_` or `total_` of a variable after `burn_in_periods`, its `final_` value, or "
            "`collapsed`."
        ),
        "collapse": TableInfo(
            title="The chance of collapse",
            keys=entries.SCENARIO,
            columns={
                "probability": "The share of runs that collapsed.",
                "std_error": "Its binomial standard error.",
                "median_period": "Of collapse, among those runs.",
                "cause": "The commonest of `no_households`, `no_consumer_firms`, `bank_failure` "
                "and `runaway_prices` (a price or wage beyond 1e100 or its inverse).",
            },
        ),
        "paths": entries.paths("; ".join(f"`{k}`, {v}" for k, v in VARIABLES.items()) + "."),
        "fit": TableInfo(
            title="Correlation with the given series",
            keys=_SERIES,
            columns={
                "correlation": "Pearson's, between the series and the mean path.",
                "p_value": "Two-sided. It takes periods as independent, so trends flatter it.",
                "n_obs": "The periods that both have.",
            },
        ),
        "normalized_series": TableInfo(
            title="Given and simulated series",
            keys=_SERIES | {"period": "A period that both have."},
            columns={
                "observed": "Normalized to mean 0 and standard deviation 1 (divisor n).",
                "simulated": "The mean path, normalized likewise.",
            },
        ),
    },
    figures=[
        _paths_plot("Inequality and exits", "wealth_gini income_gini households household_exits"),
        _paths_plot("Activity and prices", "growth inflation unemployment_rate wage").model_copy(
            update={"prominence": 1}
        ),
        _paths_plot("Money and credit", "loan_rate liquidity credit money_issued"),
        _paths_plot("Survival", "consumer_firms capital_firms failures collapsed"),
        Bars(
            title="Firms that failed",
            table="outcomes",
            where={"measure": ["total_failures"]},
            x="scenario",
            y=["mean"],
        ),
        Lines(
            title="Given and simulated series, normalized",
            table="normalized_series",
            x="period",
            y=["observed", "simulated"],
            facets=["variable", "scenario"],
        ),
    ],
    warnings=vocabulary.warnings(
        "test_skipped", economy_collapsed="Some runs collapsed; the detail says how many and why."
    ),
    conventions=[
        entries.COMMON_NUMBERS,
        "The default rules are not the paper's, under which every run collapses; `rules: paper` "
        "gives those. The defaults were chosen so that the economy lives, not for any conclusion.",
        "`fixed` is 10%, `falling` starts at 20% and shrinks by 7.5% a period, and `rising` starts "
        "at 10% and grows by 5% a period. The paper shows the last two only in figures.",
        "Period 0 has stocks and prices only, and `growth` starts in period 2. After a collapse a "
        "run keeps its last counts of agents, and has no other values.",
        "When poor households leave, the Gini coefficient falls. Read it beside `households`.",
    ],
    references=[
        "Zarifian Abhari and Mohammadi (2023), Monetary policy with different loan-rate paths: an "
        "agent-based approach, The Economic Research (Sustainable Growth and Development) 23(1).",
        "Riccetti, Russo and Gallegati (2015), An agent based decentralized matching macroeconomic "
        "model, Journal of Economic Interaction and Coordination 10.",
    ],
)
