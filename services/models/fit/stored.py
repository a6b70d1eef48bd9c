"""What a stored result kept, or the reason why it cannot be used."""

from schemas.errors import ModelError
from services.models.core.contract.context import EarlierResult
from services.models.core.estimation.equation import Equation
from services.models.core.estimation.kept import KeptEstimates

_RUN_AGAIN = "Run its job again, with the same data and spec, and give the new result as `fit`."


def coefficients_of(fit: EarlierResult) -> KeptEstimates:
    """The coefficients with their covariance."""
    if kept := KeptEstimates.read(fit.kept):
        return kept
    if "coefficients" not in fit.tables:
        raise ModelError(
            f"This result of {fit.model} has no table `coefficients`. Give the result of one "
            "estimation as `fit`; for a pipeline, that of one of its steps.",
            code="no_coefficients",
        )
    if "run" in fit.tables["coefficients"].columns:
        raise ModelError(
            "This result holds the many fits of a `repeat`. Run the one that you want as a job of "
            "its own, and give that result as `fit`.",
            code="fit_not_kept",
        )
    raise ModelError(
        f"This result of {fit.model} was stored before results kept the covariance of their "
        f"coefficients. {_RUN_AGAIN}",
        code="fit_not_kept",
    )


def equation_of_fit(fit: EarlierResult) -> Equation:
    """The equation of a single-equation regression."""
    equation = Equation.read(fit.kept)
    if equation is None:
        raise ModelError(
            f"This result of {fit.model} is no single-equation regression, so it cannot predict "
            "new rows. A model of time series forecasts through its own option `forecast`.",
            code="cannot_predict",
        )
    if equation.refusal:
        raise ModelError(equation.refusal, code="cannot_predict")
    return equation
