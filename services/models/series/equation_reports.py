"""What the entries and reports of the models of one series share."""

from collections.abc import Iterator

from schemas.layouts import MainTable
from schemas.messages import Message
from services.models.core.contract import vocabulary
from services.models.core.contract.findings import verdict
from services.models.core.contract.report import ResultView

SUMMARY = {"n_obs": "T, the rows fitted.", **vocabulary.SAMPLE_DATES}
LIKELIHOOD = {
    "log_likelihood": "With all its constants.",
    "aic": "-2 lnL + 2 k, for k parameters.",
    "bic": "-2 lnL + k ln T.",
}
LEAST_SQUARES = {
    "r_squared": "About the mean, or about 0 if there is no constant.",
    "r_squared_adjusted": "Adjusted for the coefficients.",
    "sigma_error": "The root of SSR/(T - k).",
    "durbin_watson": "Near 2 if the residuals have no first-order autocorrelation.",
}
FEW = {"few_observations": "The fit has fewer than 20 degrees of freedom."}
AT_MAXIMUM = {"lags_at_maximum": "The criterion chose the highest order that was compared."}

COEFFICIENT_COLUMNS = ["estimate", "std_error", "p_value", "ci_lower", "ci_upper"]
COEFFICIENTS = MainTable(table="coefficients", columns=COEFFICIENT_COLUMNS)
TESTS = MainTable(table="tests", columns=["statistic", "df", "p_value", "null_hypothesis"])
TEST_WORDS = {"autocorrelation_lm": "autocorrelation LM", "white": "White", "reset": "RESET"}


def functional_form(view: ResultView) -> Iterator[Message]:
    """What RESET says, if it rejects."""
    yield from verdict(
        view.row("tests", test="reset"),
        rejected=Message("the relation may not be linear"),
        significance=view.spec.significance,
    )
