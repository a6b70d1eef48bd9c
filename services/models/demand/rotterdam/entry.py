"""The catalogue entry of `demand.rotterdam`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.demand import entries
from services.models.demand.rotterdam.report import REPORT
from services.models.demand.rotterdam.spec import RotterdamSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    log_prices = rng.normal(0.03, 0.05, (35, 3)).cumsum(axis=0)
    real = rng.normal(0.02, 0.04, (35, 1)).cumsum(axis=0)
    mean, income = np.array([0.3, 0.2, 0.5]), np.array([0.5, 1.0, 1.3])
    relative = log_prices - log_prices @ (mean * income)[:, None]
    log_quantities = income * (real - 0.5 * relative) + rng.normal(0, 0.01, (35, 3)).cumsum(axis=0)
    return entries.goods_job(
        ["food", "clothing", "other"],
        np.exp(log_prices),
        100 * mean * np.exp(log_prices + log_quantities),
        {"year": np.arange(1985, 2020)},
        time="year",
        impose="symmetry",
    )


_TABLES = entries.GOODS_TABLES | {
    "flexibility": TableInfo(
        title="Income flexibility",
        keys={},
        columns=vocabulary.INFERENCE
        | {"estimate": "phi: 1 over the income elasticity of the marginal utility of income."},
    ),
    "relative_prices": TableInfo(
        title="Coefficients of relative prices",
        keys={"good": "What responds.", "price": "A good of the same block."},
        columns=vocabulary.INFERENCE | {"estimate": "nu_ij."},
    ),
}

MODEL = Model(
    name="demand.rotterdam",
    title="Rotterdam demand system",
    description="Changes in demand explained by changes in real spending and prices, in absolute "
    "prices or in relative prices with independent blocks. Survey rows can be sent as they are: "
    "each group or income class is averaged by period and gets its own fit and elasticities.",
    spec=RotterdamSpec,
    example=_example,
    report=REPORT,
    roles={"main": Role(description="A row for each period, or for each household in each.")},
    summary=entries.GOODS_SUMMARY
    | {
        "n_obs": "N: the changes, one fewer than the periods.",
        "flexibility": "The whole sample's phi, under the method `relative`.",
        "flexibility_std_error": "Its standard error.",
    },
    tables={name: entries.by_group(table) for name, table in _TABLES.items()},
    figures=entries.GOODS_FIGURES,
    warnings=entries.GOODS_WARNINGS
    | {"rows_averaged": "Rows that share a period were averaged, prices and spending alike."},
    conventions=[
        "With D the log change and v_i the average of two periods' shares, y_i = v_i (D spending_i "
        "- D p_i) = mu_i DQ + sum_j pi_ij D p_j. DQ is the sum of y over all goods, so adding-up "
        "is exact. `expenditure` is mu and `price:<good>` is pi.",
        "With w the mean of v, e_i = mu_i/w_i and Hicksian e_ij = pi_ij/w_i. Listing only the "
        "goods of a separable block gives elasticities conditional on that block's spending.",
        "The good `rest` has D p = (D general_price - sum_j v_j D p_j)/v_rest. With it, listed "
        "shares are taken as they are.",
        "`relative` has pi_ij = nu_ij - phi mu_i mu_j, with nu symmetric, sum_j nu_ij = phi mu_i, "
        "and nu_ij = 0 between blocks. The fit is maximum likelihood, `coefficients` holds the "
        "implied pi, and `block_independence_lr` tests it against the symmetric absolute fit, "
        "whose K_i it also takes.",
        "`start` is the first period that is read, so the first change ends one period later.",
        "Weights enter only the averages and the quantiles of classes, which are taken within each "
        "period. A change belongs to the cluster of its later period.",
        *entries.GOODS_CONVENTIONS,
    ],
    references=[
        "Theil (1965), The information approach to demand analysis, Econometrica 33.",
        "Barten (1969), Maximum likelihood estimation of a complete system of demand equations, "
        "European Economic Review 1.",
        "Theil (1975), Theory and Measurement of Consumer Demand, volume 1, North-Holland.",
    ],
)
