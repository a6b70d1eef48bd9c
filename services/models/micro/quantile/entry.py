"""The catalogue entry of `micro.quantile`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Lines
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.micro import entries
from services.models.micro.quantile.report import REPORT
from services.models.micro.quantile.spec import QuantileSpec


def _example() -> dict[str, Any]:
    spec = {"y": "wage", "x": ["schooling", "age"], "quantiles": [0.1, 0.25, 0.5, 0.75, 0.9]}
    return {"data": {"main": entries.simulated_workers()}, "spec": spec}


_QUANTILE = {"quantile": "As in the spec."}

MODEL = Model(
    name="micro.quantile",
    title="Quantile regression",
    description="How the regressors move the low, middle and high values of an outcome, and not "
    "only its mean, with a test of whether the slopes differ among the quantiles.",
    spec=QuantileSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.ROWS},
    summary={"n_obs": "The rows used, n."} | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.extend(vocabulary.COEFFICIENTS, keys=_QUANTILE),
        "fits": TableInfo(
            title="Fit by quantile",
            keys=_QUANTILE,
            columns={
                "loss": "The sum of the check loss.",
                "pseudo_r_squared": "1 less its ratio to the loss of a constant.",
            },
        ),
        "tests": vocabulary.TESTS,
        **vocabulary.DROPPED,
    },
    figures=[
        Lines(
            title="Coefficients by quantile",
            table="coefficients",
            unless={"term": ["const"]},
            x="quantile",
            y=["estimate"],
            lower="ci_lower",
            upper="ci_upper",
            facets=["term"],
            baseline=0,
        )
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "test_skipped",
        "perfect_fit",
        "few_observations",
        tied_residuals="Too many residuals are tied for standard errors to exist.",
    ),
    conventions=[
        "The estimate is an exact minimum of the check loss. With discrete data several may tie, "
        "and programs then differ in which they give.",
        "The errors are Powell's, with a normal kernel and Hall and Sheather's bandwidth, as in "
        "`se = 'ker'` of R's `quantreg`. They take the rows as independent. P-values are normal.",
    ],
    references=[
        "Koenker and Bassett (1978), Regression quantiles, Econometrica 46.",
        "Portnoy and Koenker (1997), The Gaussian hare and the Laplacian tortoise, Statistical "
        "Science 12.",
        "Koenker (2005), Quantile Regression, chapter 3.",
    ],
)
