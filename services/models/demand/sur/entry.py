"""The catalogue entry of `demand.sur`."""

from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import HeatMap
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.demand import entries
from services.models.demand.sur.report import REPORT
from services.models.demand.sur.spec import SurSpec


def _example() -> dict[str, Any]:
    wage, rent, shock, own, other = np.random.default_rng(0).normal(0, 0.2, (5, 40))
    table = vocabulary.inline(
        wage=np.exp(wage),
        rent=np.exp(rent),
        labour=0.5 + 0.08 * wage - 0.03 * rent + (own + shock) / 30,
        capital=0.2 - 0.03 * wage + 0.05 * rent + (other - shock) / 30,
    )
    x = ["log(wage)", "log(rent)"]
    return {
        "data": {"main": table},
        "spec": {
            "equations": [{"name": name, "y": name, "x": x} for name in ("labour", "capital")],
            "restrictions": ["labour[log(rent)] = capital[log(wage)]"],
            "hypotheses": {"fixed_shares": ["labour[log(wage)] = 0", "capital[log(rent)] = 0"]},
        },
    }


MODEL = Model(
    name="demand.sur",
    title="Seemingly unrelated regressions",
    description="Regressions whose errors are correlated, fitted together by iterated GLS, with "
    "linear restrictions and hypotheses within and across equations, written as text.",
    spec=SurSpec,
    example=_example,
    report=REPORT,
    roles={"main": Role(description="A row for each observation, or each entity and period.")},
    summary=entries.SUMMARY | {"n_equations": "m, the number of equations."},
    tables={
        "coefficients": entries.COEFFICIENTS,
        "tests": vocabulary.TESTS,
        "equations": entries.EQUATIONS,
        "residual_covariance": TableInfo(
            title="Residual covariance",
            keys={"equation": "An equation.", "other": "Another, or the same."},
            columns={"covariance": "U'U/N at the final residuals.", "correlation": "From -1 to 1."},
        ),
    },
    figures=[
        vocabulary.COEFFICIENT_PLOT.model_copy(update={"facets": ["equation"]}),
        HeatMap(
            title="Residual correlations",
            table="residual_covariance",
            row="equation",
            column="other",
            value="correlation",
        ),
    ],
    warnings=entries.WARNINGS
    | {
        "perfect_fit": "An equation fits exactly under `ols`, or one row decides a coefficient "
        "under `robust`. Those errors and tests are null.",
        "single_cluster_group": "One cluster decides a coefficient, whose error is null.",
    },
    conventions=[
        *entries.CONVENTIONS,
        "An equality is made of coefficients, numbers, `+`, `-`, `*`, `/` and brackets. One that "
        "follows from the restrictions or from earlier ones adds no degree of freedom, and one "
        "that contradicts them is refused. A fixed coefficient has an error of 0 and no test.",
        "`restrictions` is the Wald test on the unrestricted fit with the same options. "
        "`restrictions_lr` needs maximum likelihood: `iterate` and the method `sur`.",
    ],
    references=[
        entries.ZELLNER,
        "Breusch and Pagan (1980), The Lagrange multiplier test and its applications to model "
        "specification in econometrics, Review of Economic Studies 47.",
    ],
)
