"""The catalogue entry of `micro.censored`."""

from typing import Any

from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.micro import entries
from services.models.micro.censored.report import REPORT
from services.models.micro.censored.spec import CensoredSpec


def _example() -> dict[str, Any]:
    spec = {"y": "log(wage)", "x": ["schooling", "age"], "method": "heckman_ml"}
    selection = {"selected": "works", "selection_x": ["schooling", "age", "children"]}
    return {"data": {"main": entries.simulated_workers()}, "spec": spec | selection}


MODEL = Model(
    name="micro.censored",
    title="Tobit and Heckman selection",
    description="The tobit is for an outcome that piles up at a limit, such as spending that is "
    "often zero. Heckman's model is for one that is seen only in selected rows, such as the wages "
    "of those who work. Both rest on normal errors.",
    spec=CensoredSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.ROWS},
    summary=entries.SUMMARY
    | {
        "n_left": "The tobit's rows at the lower limit.",
        "n_right": "Those at the upper limit.",
        "n_selected": "The rows in which Heckman's outcome is seen.",
        "log_likelihood": "Its maximum; absent for two steps.",
        "sigma_error": "The standard deviation of the outcome's error.",
        "rho": "Its correlation with the error of the selection.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.extend(
            vocabulary.COEFFICIENTS,
            keys={"equation": "`outcome`, `selection`, or `error` for `sigma_error` and `rho`."},
        ),
        "tests": vocabulary.TESTS,
        **vocabulary.DROPPED,
    },
    figures=[
        Estimates(
            title="Coefficients",
            table="coefficients",
            where={"equation": ["outcome"]},
            unless={"term": ["const"]},
        )
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "few_clusters",
        "not_converged",
        parameter_at_bound="The two steps put rho outside -1 to 1.",
        no_exclusion="Every term of the selection is also in the outcome's equation.",
    ),
    conventions=[
        entries.COVARIANCE,
        "The coefficients are those of the underlying outcome, before censoring or selection. A "
        "tobit predicts the mean of the censored outcome, and Heckman's model the underlying mean.",
        "Two steps add `inverse_mills` to the regression, and have Heckman's corrected errors. "
        "Maximum likelihood starts there and at rho = 0, and takes the better maximum.",
        "`independence_lr` assumes independent rows, whatever the `covariance`.",
    ],
    references=[
        "Tobin (1958), Estimation of relationships for limited dependent variables, Econometrica "
        "26.",
        "Olsen (1978), Note on the uniqueness of the maximum likelihood estimator for the tobit "
        "model, Econometrica 46.",
        "Heckman (1979), Sample selection bias as a specification error, Econometrica 47.",
    ],
)
