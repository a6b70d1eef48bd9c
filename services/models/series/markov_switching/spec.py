"""The spec of `series.markov_switching`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.names import quoted
from schemas.specs.fields import Terms
from schemas.terms import canonical
from services.models.series.equation_spec import OutcomeSpec

_MOST_STATES = 4_096


class MarkovSwitchingSpec(OutcomeSpec):
    """y = m + AR deviations from it, where m = const + x'b may differ between regimes."""

    x: Annotated[Terms, Field(max_length=30)] = []
    """Regressors in the mean. `lag(y, 1)` here gives a lag whose coefficient can switch."""
    regimes: int = Field(2, ge=2, le=6)
    """The number of regimes."""
    lags: int = Field(0, ge=0, le=11)
    """The order of the autoregression in y - m, as in Hamilton's model. It never switches."""
    switching: list[str] = Field(["const"], min_length=1, max_length=32)
    """What differs between regimes: `const`, `variance`, and terms of `x`."""
    starts: int = Field(20, ge=1, le=1_000)
    """The starting points of the search, since the likelihood has several peaks."""

    def switches(self, name: str) -> bool:
        """Whether a name is among `switching`, however it is spaced."""
        return canonical(name) in map(canonical, self.switching)

    @model_validator(mode="after")
    def _check(self) -> Self:
        known = [canonical(term) for term in self.x]
        if {"const", "variance", *(f"ar{j + 1}" for j in range(self.lags))} & set(known):
            raise ValueError("No term of `x` may be named const, variance or ar1; rename it")
        for name in self.switching:
            if canonical(name) not in ("const", "variance", *known):
                raise ValueError(f"switching: {quoted(name)} is not const, variance or among `x`")
        if self.regimes ** (self.lags + 1) > _MOST_STATES:
            raise ValueError(
                f"The filter would track more than {_MOST_STATES:,} paths of regimes. Use fewer "
                "`lags`, or put lags of y in `x`"
            )
        return self
