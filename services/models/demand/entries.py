"""What the entries of the demand systems have in common."""

from typing import Any

import numpy as np

from schemas.catalogue import TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.numerics.arrays import Floats

SUMMARY = {
    "n_obs": "N: the observations of one equation, not their number times the equations.",
    "log_likelihood": "-N/2 (m (1 + ln 2 pi) + ln det(U'U/N)), over the m estimated equations.",
    "iterations": "The rounds after the first least-squares fit.",
    "converged": "Whether the rounds met their tolerance.",
} | vocabulary.SAMPLE_DATES
EQUATIONS = TableInfo(
    title="Fit of the equations",
    keys={"equation": "An equation."},
    columns={
        "r_squared": "Centred, even where there is no constant.",
        "sigma_error": "The root of S_ii at the final residuals.",
        "durbin_watson": "Given when `time` puts the observations in order.",
    },
)
COEFFICIENTS = vocabulary.extend(vocabulary.COEFFICIENTS, keys={"equation": "An equation."})
WARNINGS = vocabulary.warnings(
    "rows_dropped",
    "bound_outside_data",
    "test_skipped",
    "not_converged",
    "few_clusters",
    few_observations="An equation has fewer than 15 residual degrees of freedom.",
)
CONVENTIONS = [
    "The first round is least squares under the restrictions, and S = U'U/N. Rounds of GLS then go "
    "on to convergence, where `sureg` and `systemfit` stop after one unless told otherwise. With "
    "`iterate: false` the errors use the first round's S.",
    "`small_sample` gives the divisor that `systemfit` uses by default. K_i is an equation's terms "
    "less the restrictions that involve it alone. Tests stay chi-square.",
    "`robust` errors take all equations of a row together and have no further factor; `cluster` "
    "has G/(G - 1).",
    "`diagonal_covariance` is Breusch and Pagan's test on the unrestricted least-squares residuals "
    "of the estimated equations.",
]
ZELLNER = (
    "Zellner (1962), An efficient method of estimating seemingly unrelated regressions and tests "
    "for aggregation bias, Journal of the American Statistical Association 57."
)


def by_group(table: TableInfo) -> TableInfo:
    """A table with the keys that it gains when there are groups."""
    keys = {
        "by": "With a grouping: its column, `class`, or `all` for the whole sample.",
        "group": "With a grouping: its value as text, or `all`.",
    }
    return vocabulary.extend(table, keys=keys)


GOODS_SUMMARY = SUMMARY | {"n_goods": "n, with the good whose equation is recovered."}
GOODS_TABLES = {
    "coefficients": COEFFICIENTS.model_copy(
        update={
            "keys": {
                "equation": "A good.",
                "term": "`price:<good>`, `const`, `expenditure`, or a further term of the model.",
            }
        }
    ),
    "expenditure_elasticities": TableInfo(
        title="Expenditure elasticities",
        keys={"good": "What responds to the budget."},
        columns={"mean_share": "Its mean observed share."}
        | vocabulary.INFERENCE
        | {"type": "`luxury` above 1, `inferior` below 0, else `necessity`."},
    ),
    "price_elasticities": TableInfo(
        title="Price elasticities",
        keys={
            "kind": "`marshallian` holds the budget fixed, `hicksian` utility.",
            "good": "What responds.",
            "price": "The good whose price moves.",
        },
        columns=vocabulary.INFERENCE
        | {
            "type": "For an own price, `elastic` above 1 in size or `inelastic`; for a Hicksian "
            "cross price, `substitute` or `complement`."
        },
    ),
    "slutsky": TableInfo(
        title="Eigenvalues of the Slutsky matrix",
        keys={"rank": "1 is the largest."},
        columns={"eigenvalue": "Of the symmetric part of w_i times the Hicksian e_ij."},
    ),
    "tests": vocabulary.TESTS,
    "equations": EQUATIONS,
    "groups": TableInfo(title="Observations", keys={}, columns={"n_obs": "The group's N."}),
}
GOODS_WARNINGS = WARNINGS | {
    "single_cluster_group": "A group lies in one cluster. Its errors are null, and the fit that "
    "holds its coefficients has no tests.",
    "not_concave": "The Slutsky matrix has an eigenvalue above 1e-8.",
    "positive_own_price": "A Marshallian own-price elasticity is positive.",
}
GOODS_CONVENTIONS = [
    *CONVENTIONS,
    "The last good's equation is left out and recovered by adding-up, with its errors. With "
    "`iterate` the order of the goods changes nothing but `diagonal_covariance`.",
    "`homogeneity` and `homogeneity_and_symmetry` are Wald tests on the unrestricted fit, and "
    "`symmetry` on the homogeneous one, whatever `impose` says. `homogeneity_lr` and `symmetry_lr` "
    "compare the same fits where these are maximum likelihood.",
    "`fit.test` names a coefficient `good:term`, or with groups `by:group:good:term`. It compares "
    "groups only within one fit, as `group_fit: interacted` makes.",
    "Elasticities use the group's mean observed shares w, and Hicksian e_ij is Marshallian e_ij + "
    "e_i w_j. Their errors are by the delta method, with shares and other means held fixed.",
]
GOODS_FIGURES = [
    Estimates(
        title="Expenditure elasticities",
        table="expenditure_elasticities",
        label=["good"],
        baseline=1,
        series=["by", "group"],
    ),
    Estimates(
        title="Marshallian elasticities: a panel for each good, a row for each price",
        table="price_elasticities",
        where={"kind": ["marshallian"]},
        label=["price"],
        facets=["good"],
        series=["by", "group"],
    ),
]


def goods_job(
    names: list[str], prices: Floats, spending: Floats, columns: dict[str, Any], **spec: Any
) -> dict[str, Any]:
    """An example's job from prices and spending (N, n), further columns and further fields."""
    goods = [{"name": name, "price": f"p_{name}", "spending": f"x_{name}"} for name in names]
    headers = [good[field] for field in ("price", "spending") for good in goods]
    table = dict(zip(headers, np.hstack([prices, spending]).T, strict=True))
    return {
        "data": {"main": vocabulary.inline(**columns, **table)},
        "spec": {"goods": goods} | spec,
    }
