"""The spec of `volatility.garch`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Horizon, Terms, distinct
from schemas.specs.idle import refuse_changes
from services.models.volatility.specs import BreakTest, Covariance, OneSeriesSpec, Order, Times

TailProbability = Annotated[float, Field(ge=1e-6, le=0.5)]


class GarchSpec(OneSeriesSpec):
    """A mean and a conditional variance, estimated together by maximum likelihood."""

    x: Annotated[Terms, Field(max_length=100)] = []
    """Regressors in the mean."""
    deterministic: Literal["constant", "none"] = "constant"
    """Whether the mean has a constant."""
    variance: Literal["garch", "gjr", "igarch", "egarch", "figarch"] = "garch"
    """The recursion of the variance."""
    arch_lags: Order = 1
    """Lags of the squared error. In FIGARCH, 0 removes `phi1`."""
    garch_lags: Order = 1
    """Lags of the variance. In FIGARCH, 0 removes `beta1`."""
    truncation: int = Field(1_000, ge=2, le=100_000)
    """The lags at which FIGARCH's weights are cut."""
    variance_x: Annotated[Terms, Field(max_length=100)] = []
    """Regressors in the variance's intercept."""
    breaks: Times | BreakTest = []
    """Steps in that intercept: the last time of each old regime, or the test that finds them."""
    jumps: Literal["keep", "filter"] = "keep"
    """`filter` first replaces each jump by its conditional mean, as `volatility.breaks` does."""
    initial_variance: Literal["sample", "backcast"] | Annotated[float, Field(gt=0, le=1e60)] = (
        "sample"
    )
    """Every squared error and variance before the sample."""
    covariance: Covariance = "robust"
    """The sandwich, minus the inverse Hessian, or the inverse of the score products."""
    forecast: Horizon = 10
    """Steps to forecast. Regressors need the role `future`."""
    risk_levels: Annotated[
        list[TailProbability], Field(max_length=20), AfterValidator(distinct)
    ] = []
    """Tail probabilities, such as 0.01, at which to give value at risk and expected shortfall."""

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a role `future` that would not be used, or is too short."""
        if "future" not in shapes:
            return
        if not (self.forecast and self.x + self.variance_x):
            detail = "The role future serves only a `forecast` with `x` or `variance_x`."
            raise InputError.at("/data/future", detail)
        if (rows := shapes["future"].n_rows) < self.forecast:
            detail = f"The role future has {rows} rows. Add rows, or lower `forecast` to that."
            raise InputError.at("/spec/forecast", detail)

    @model_validator(mode="after")
    def _check(self) -> Self:
        orders = self.arch_lags, self.garch_lags
        if self.variance == "igarch" and orders != (1, 1):
            raise ValueError("igarch has the order (1,1): leave out `arch_lags` and `garch_lags`")
        if self.variance == "figarch" and max(orders) > 1:
            raise ValueError("In figarch, `arch_lags` and `garch_lags` are 0 or 1")
        if self.variance != "figarch":
            refuse_changes(self, "outside figarch", "truncation")
            if self.garch_lags and not self.arch_lags:
                raise ValueError("`garch_lags` are not identified without `arch_lags`")
        if isinstance(self.breaks, list):
            refuse_changes(self, "unless `breaks` names a test", "significance", "min_segment")
        if self.breaks != "kappa2":
            refuse_changes(self, "unless `breaks` is kappa2", "bandwidth")
        if self.jumps == "keep":
            refuse_changes(self, "unless `jumps` is filter", "jump_significance")
        return self
