"""The spec of `panel.cointegration`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Lags, Term, Terms
from services.models.panel.specs import PanelSpec

MOST_PEDRONI_REGRESSORS = 7


class CointegrationSpec(PanelSpec):
    """Tests on residuals of the null that y and x are not cointegrated."""

    y: Term
    """The variable on the left."""
    x: Terms = Field(min_length=1)
    """The other integrated variables."""
    method: Literal["kao", "pedroni"] = "kao"
    """Kao's tests take one set of slopes for all; Pedroni's give each entity its own."""
    lags: Lags = 1
    """Lagged differences in the ADF regressions."""
    bandwidth: Lags | None = None
    """Of long-run variances. Default: floor(4 (T/100)^(2/9)), with T the mean length."""
    deterministic: Literal["constant", "trend"] = "constant"
    """Each entity's own deterministic terms. `trend` is for Pedroni's tests."""

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        if self.method == "kao" and self.deterministic == "trend":
            raise ValueError("Kao's tests allow no `trend`; use the method 'pedroni'")
        if self.method == "pedroni" and len(self.x) > MOST_PEDRONI_REGRESSORS:
            raise ValueError(
                f"Pedroni's moments are tabulated for at most {MOST_PEDRONI_REGRESSORS} terms in "
                "`x`; use fewer, or the method 'kao'"
            )
        return self
