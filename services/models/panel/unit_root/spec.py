"""The spec of `panel.unit_root`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.names import listing
from schemas.specs.fields import Lags, Significance, Terms, distinct
from services.models.panel.specs import PanelSpec

Test = Literal["llc", "ips", "fisher_adf", "fisher_pp", "hadri", "cips"]
USUAL_TESTS: tuple[Test, ...] = ("llc", "ips", "fisher_adf", "fisher_pp", "hadri")


class UnitRootSpec(PanelSpec):
    """Tests for unit roots in a panel."""

    variables: Terms = Field(min_length=1)
    """Each is tested on its own."""
    tests: Annotated[list[Test], Field(min_length=1), AfterValidator(distinct)] | None = None
    """Default: all that apply but `cips`, which allows for a shock that the entities share. A test
    that is named here and does not apply fails the job."""
    deterministic: Literal["none", "constant", "trend"] = "constant"
    """Each entity's own deterministic terms."""
    lags: Lags | Literal["aic", "bic"] = "bic"
    """Lagged differences in the ADF regressions, or the criterion by which each entity chooses."""
    max_lags: Lags | None = None
    """The most that a criterion may choose. Default: min(8, floor(4 (T_i/100)^(1/4)))."""
    bandwidth: Lags | None = None
    """Of long-run variances. Default: floor(4 (T_i/100)^(2/9)); for LLC round(3.21 T^(1/3))."""
    demean: bool = False
    """First subtract each period's mean over the entities, against shocks that they share."""
    significance: Significance = 0.05
    max_difference: Literal[0, 1] = 1
    """With 1, the first difference is tested too, with the same options."""

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        if self.max_lags is not None and isinstance(self.lags, int):
            raise ValueError("`max_lags` applies only when `lags` is 'aic' or 'bic'")
        unfit = [test for test in self.tests or [] if test in ("ips", "hadri")]
        if unfit and self.deterministic == "none":
            raise ValueError(
                f"{listing(unfit)} cannot test {listing(self.variables)} without a constant; "
                "change `deterministic` or `tests`"
            )
        if "cips" in (self.tests or []):
            self._check_cips()
        return self

    def _check_cips(self) -> None:
        if not isinstance(self.lags, int):
            raise ValueError("The test 'cips' needs a number for `lags`")
        if self.significance not in (0.01, 0.05, 0.1):
            raise ValueError("The table of 'cips' has only the `significance` 0.01, 0.05 and 0.1")
        if self.demean:
            raise ValueError("The test 'cips' uses the period means, which `demean` would remove")
