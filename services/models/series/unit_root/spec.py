"""The spec of `series.unit_root`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.specs.fields import Lags, Term, distinct
from schemas.specs.idle import refuse_changes
from services.models.series.specs import Criterion, Deterministic, SeriesSpec

Test = Literal["adf", "pp", "kpss", "zivot_andrews"]


class UnitRootSpec(SeriesSpec):
    """Tests of each series and its differences for a unit root."""

    tests: Annotated[list[Test], Field(min_length=1), AfterValidator(distinct)] = [
        "adf",
        "pp",
        "kpss",
    ]
    """The tests to run."""
    deterministic: Deterministic | dict[Term, Deterministic] = "constant"
    """For all variables, or one for each; used for differences too. `trend` has a constant."""
    max_difference: int = Field(1, ge=0, le=2)
    """The highest difference tested."""
    lags: Lags | Criterion = "bic"
    """Lagged differences in `adf` and `zivot_andrews`, or the criterion that chooses them."""
    max_lags: Lags | None = None
    """The most that are compared. Default: floor(12 (n/100)^0.25). Cut to what n allows."""
    bandwidth: Annotated[int, Field(ge=0, le=100_000)] | None = None
    """Of the long-run variance in `pp` and `kpss`. Default: floor(4 (n/100)^(2/9))."""
    break_in: Literal["intercept", "trend", "both"] = Field("intercept", alias="break")
    """What shifts in `zivot_andrews`."""
    trim: float = Field(0.15, gt=0, lt=0.5)
    """The share at each end of the sample in which `zivot_andrews` seeks no break."""

    def terms_by_variable(self) -> list[Deterministic]:
        """Each variable's deterministic terms."""
        if isinstance(self.deterministic, str):
            return [self.deterministic] * len(self.variables)
        places = self.positions("deterministic", self.deterministic)
        if len(places) < len(self.variables):
            raise ValueError("`deterministic` must name every variable, or be one word for all")
        return [terms for _, terms in sorted(zip(places, self.deterministic.values(), strict=True))]

    @model_validator(mode="after")
    def _check(self) -> Self:
        terms, tests = self.terms_by_variable(), set(self.tests)
        if "zivot_andrews" not in tests:
            refuse_changes(self, "unless `tests` holds zivot_andrews", "break_in", "trim")
        if not {"pp", "kpss"} & tests:
            refuse_changes(self, "unless `tests` holds pp or kpss", "bandwidth")
        if not {"adf", "zivot_andrews"} & tests:
            refuse_changes(self, "on pp and kpss, which take a `bandwidth`", "lags", "max_lags")
        if tests == {"zivot_andrews"} and "none" in terms:
            raise ValueError("zivot_andrews always has a constant and a trend, so not `none`")
        refuse_changes(self, "here; the tests decide at `significance`", "confidence")
        return self
