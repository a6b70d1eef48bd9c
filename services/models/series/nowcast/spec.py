"""The spec of `series.nowcast`."""

from typing import Self

from pydantic import Field, model_validator

from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec
from schemas.specs.fields import Column, Horizon
from schemas.terms import parse_term
from services.models.series.equation_spec import OutcomeSpec, Regressors
from services.models.series.specs import Variables


class NowcastSpec(OutcomeSpec):
    """Stationary monthly and quarterly series, in a row for each month. `y` is one of them."""

    time: Column
    """The months, such as 1403-07."""
    variables: Variables
    """The monthly series, such as growth rates. Any cell may be missing."""
    quarterly: Regressors = []
    """The quarterly growth rates, read in each quarter's third month: `100*diff(log(gdp), 3)`."""
    factors: int = Field(1, ge=1, le=10)
    """The common factors."""
    lags: int = Field(1, ge=1, le=12)
    """The order of the factors' VAR."""
    forecast: Horizon = Field(1, ge=1, le=120)
    """The periods of y to forecast after its last figure. The first is the nowcast."""
    tolerance: float = Field(1e-6, ge=1e-10, le=1e-2)
    """EM stops when the log-likelihood rises by less than this share of itself."""

    @property
    def series(self) -> list[str]:
        """The monthly series, and then the quarterly ones."""
        return [*self.variables, *self.quarterly]

    @property
    def place(self) -> int:
        """Where `y` stands among them."""
        return [parse_term(term) for term in self.series].index(parse_term(self.y))

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Refuse a `tolerance` where nothing is estimated."""
        if (
            "parameters" in shapes
            and self.tolerance != NowcastSpec.model_fields["tolerance"].default
        ):
            detail = "`tolerance` has no effect with the role 'parameters'."
            raise InputError.at("/spec/tolerance", detail)

    def check_columns(self, shapes: Shapes) -> None:
        """Both vintages must have the columns."""
        for role in ("main", "previous"):
            if role in shapes:
                Spec.check_columns(self, {"main": shapes[role]})

    @model_validator(mode="after")
    def _check(self) -> Self:
        trees = [parse_term(term) for term in self.series]
        if len(set(trees)) < len(trees):
            raise ValueError("A series stands twice in `variables` and `quarterly`")
        if parse_term(self.y) not in trees:
            raise ValueError("`y` must be one of `variables` or `quarterly`")
        if self.factors > len(self.variables) or self.factors >= len(trees):
            raise ValueError(
                "`factors` must be fewer than the series, and at most the monthly ones"
            )
        if self.time_step > 1:
            raise ValueError("`time_step` must be 1, since the rows are months")
        if {f"factor{n + 1}" for n in range(self.factors)} & set(self.series):
            raise ValueError("No series may be named like a factor; put it in parentheses")
        return self
