"""The catalogue entry of `micro.choice`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.micro import entries
from services.models.micro.choice.report import REPORT
from services.models.micro.choice.spec import ChoiceSpec


def _example() -> dict[str, Any]:
    spec = {"y": "works", "x": ["schooling", "age", "age^2", "children > 0"]}
    return {"data": {"main": entries.simulated_workers()}, "spec": spec}


MODEL = Model(
    name="micro.choice",
    title="Discrete choice",
    description="Logit and probit for a yes or a no, their ordered forms for a ranking, and the "
    "multinomial logit for several alternatives. Average marginal effects say how much each "
    "variable moves the probabilities.",
    spec=ChoiceSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.ROWS},
    summary=entries.SUMMARY
    | {
        "log_likelihood": "The weighted sum over the rows.",
        "pseudo_r_squared": "McFadden's: 1 less its ratio to that of a model without slopes.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS, keys={"equation": "If multinomial, a level but the base."}
        ),
        "thresholds": TableInfo(
            title="Thresholds",
            keys={
                "outcome": "The level below the cut. `fit.test` knows it as `threshold:<level>`."
            },
            columns=vocabulary.INFERENCE,
        ),
        "marginal_effects": TableInfo(
            title="Average marginal effects",
            keys={
                "outcome": "The level whose probability moves; of two, the second.",
                "variable": "A term that contains no other.",
            },
            columns=vocabulary.INFERENCE,
        ),
        "tests": vocabulary.TESTS,
        **vocabulary.DROPPED,
    },
    figures=[
        Estimates(
            title="Average marginal effects",
            table="marginal_effects",
            label=["variable"],
            series=["outcome"],
        )
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data", "rows_dropped", "terms_dropped", "test_skipped", "few_clusters"
    ),
    conventions=[
        entries.COVARIANCE,
        "An ordered model has no constant: `P(y <= level) = F(cut - x'b)`. Text is sorted by its "
        "letters, so give `levels`.",
        "A marginal effect is the weighted mean of the derivative through every term that contains "
        "the variable, with errors by the delta method. A 0/1 term takes the change from 0 to 1, "
        "and a dummy of `C(x)` the change from the first level.",
        "If some terms predict outcomes perfectly, the job fails with `separation` and names them.",
    ],
    references=[
        "McFadden (1974), Conditional logit analysis of qualitative choice behavior, in Frontiers "
        "in Econometrics.",
        "Albert and Anderson (1984), On the existence of maximum likelihood estimates in logistic "
        "regression models, Biometrika 71.",
        "Wooldridge (2010), Econometric Analysis of Cross Section and Panel Data, chapters 15, 16.",
    ],
)
