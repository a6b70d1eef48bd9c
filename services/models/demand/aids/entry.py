"""The catalogue entry of `demand.aids`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.demand import entries
from services.models.demand.aids.report import REPORT
from services.models.demand.aids.spec import AidsSpec


def _example() -> dict[str, Any]:
    rng = np.random.default_rng(0)
    log_prices, real = rng.normal(0, 0.2, (120, 3)), rng.normal(0, 0.4, (120, 1))
    mean, noise = np.array([0.35, 0.15, 0.5]), rng.normal(0, 0.015, (120, 3))
    effects = 0.2 * (np.diag(mean) - np.outer(mean, mean))
    shares = mean + log_prices @ effects + real * [-0.08, -0.02, 0.1]
    shares += noise - noise.mean(axis=1, keepdims=True)
    budget = 100 * np.exp(real + log_prices @ mean[:, None])
    return entries.goods_job(
        ["food", "fuel", "other"],
        np.exp(log_prices),
        shares * budget,
        {"area": np.tile(["rural", "urban"], 60)},
        by=["area"],
        energy_good="fuel",
    )


_TABLES = entries.GOODS_TABLES | {
    "rebound": TableInfo(
        title="Direct rebound effect",
        keys={},
        columns=vocabulary.INFERENCE
        | {
            "estimate": "Minus the Marshallian own-price elasticity of `energy_good`.",
            "efficiency_elasticity": "Of energy use: the estimate less 1.",
            "energy_saving": "The part of an efficiency gain that is saved: 1 less the estimate.",
        },
    ),
    "compensating_variation": TableInfo(
        title="Compensating variation",
        keys={"scenario": "One of `price_scenarios`."},
        columns=vocabulary.ESTIMATE
        | vocabulary.INTERVAL
        | {
            "estimate": "The share of the budget that would make up for the change in prices.",
            "amount": "That times the mean budget.",
            "first_order": "The share if nobody substitutes: the sum of shares times changes.",
        },
    ),
    "purchases": TableInfo(
        title="The choice to buy",
        keys={
            "good": "With `zeros`: a good that some rows do not buy.",
            "term": "A term of its probit. Prices are relative to the last good's.",
        },
        columns=vocabulary.INFERENCE,
    ),
    "shares": TableInfo(
        title="Budget shares",
        keys={"good": "A good."},
        columns={
            "mean": "The weighted mean.",
            "median": "The weighted median.",
            "min": "The least share.",
            "max": "The greatest.",
            "std_dev": "The weighted standard deviation, with divisor N - 1.",
            "zero_share": "The weighted fraction of rows without a purchase.",
        },
    ),
}

MODEL = Model(
    name="demand.aids",
    title="Almost ideal demand system",
    description="Budget shares as functions of log prices, real spending and demographics, in the "
    "linear, translog or quadratic (QUAIDS) form. It gives elasticities with errors for groups and "
    "income classes, tests of consumer theory, and the rebound effect of an energy good.",
    spec=AidsSpec,
    example=_example,
    report=REPORT,
    roles={"main": Role(description="A row for each household or period.")},
    summary=entries.GOODS_SUMMARY
    | {
        "iterations": "The rounds of GLS; with a translog index, the updates of that index.",
        "price_index": "The index of the linear method.",
        "alpha0": "The constant of the translog index.",
        "rebound": "The whole sample's direct rebound effect, unless the fit is `interacted`.",
        "rebound_std_error": "Its standard error.",
    },
    tables={name: entries.by_group(table) for name, table in _TABLES.items()},
    figures=[
        *entries.GOODS_FIGURES,
        Estimates(
            title="Direct rebound effect",
            table="rebound",
            label=["by", "group"],
            ranked=False,
            prominence=1,
        ),
    ],
    warnings=entries.GOODS_WARNINGS
    | vocabulary.warnings(
        "terms_dropped",
        zero_shares="Some rows do not buy a good, and that choice is not modelled.",
        endogenous_classes="Classes that depend on purchases select on the errors.",
    ),
    conventions=[
        "w_i = a_i + sum_k t_ik x_k + sum_j g_ij ln p_j + b_i u + l_i u^2/B, with u = ln budget - "
        "ln P and ln B = sum_j b_j ln p_j. `expenditure` is b, and `expenditure_squared` is l, "
        "which only `quadratic` has and `no_quadratic` tests.",
        "Prices are divided by their means and the default index has fixed shares, because Stone's "
        "index depends on the units of prices and contains the outcome. To repeat a study that "
        "used it, set `price_index: stone` and `scale_prices: false`.",
        "With any linear index, e_i = 1 + b_i/w_i and Marshallian e_ij = -[i = j] + (g_ij - b_i "
        "w_j)/w_i.",
        "`translog` and `quadratic` are fitted by iterated linear least squares, as in `aidsills`, "
        "not by maximum likelihood, as in `quaids`; so there are no LR tests. Shifters enter the "
        "index through the intercepts, and errors allow for the coefficients inside P and B. "
        "Elasticities are exact derivatives at the group's arithmetic means of prices, budget and "
        "shifters.",
        "The quadratic system may have no fixed point within reach if `alpha0` lies far from the "
        "log budgets, as 0 does for budgets in millions. The result then says `not_converged`.",
        *entries.GOODS_CONVENTIONS,
        "Weights are rescaled to mean 1 and enter every mean, S, the normal equations and the "
        "scores. A row that spends nothing at all has no shares and is dropped.",
        "`interacted` reports each group's own coefficients, not shifts from a base group. The "
        "shifters' coefficients, S, the scaling of prices and the index's mean shares are common, "
        "and `equal_groups` tests all the rest. Tests of a single fit stand under `all`.",
        "Under `zeros`, a share is Phi(t) times the usual equation plus `density` times phi(t), "
        "with t from a probit. Theory is imposed on the usual equation, and the last good takes "
        "what the others leave. Elasticities come from the mean slopes of the expected shares, so "
        "they count those who start or stop buying. The errors allow for both steps.",
        "The compensating variation is that of a household with the mean shares, to the second "
        "order in log prices.",
        "The rebound effect takes efficiency as exogenous, and people as responding to it as they "
        "do to a fall in price.",
    ],
    references=[
        "Deaton and Muellbauer (1980), An almost ideal demand system, American Economic Review 70.",
        "Banks, Blundell and Lewbel (1997), Quadratic Engel curves and consumer demand, Review of "
        "Economics and Statistics 79.",
        "Shonkwiler and Yen (1999), Two-step estimation of a censored system of equations, "
        "American Journal of Agricultural Economics 81.",
        "Blundell and Robin (1999), Estimation in large and disaggregated demand systems: an "
        "estimator for conditionally linear systems, Journal of Applied Econometrics 14.",
        entries.ZELLNER,
    ],
)
