"""The spec of `series.vecm`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes
from schemas.specs.fields import Term
from schemas.specs.time import Time
from schemas.terms import TermError
from services.models.series.specs import SystemSpec, Variables

Case = Literal["none", "restricted_constant", "constant", "restricted_trend", "trend"]
Number = Annotated[float, Field(ge=-1e50, le=1e50)]

PRINTED_ROLES = ("beta", "coefficients", "residual_covariance")
_NEED_DATA = (
    *("time", "start", "end", "presample", "max_lags", "seasons", "x", "forecast"),
    *("beta_restrictions", "alpha_restrictions", "portmanteau_lags", "lm_lags"),
)


class Restriction(Contract):
    """A weighted sum of the cells in a column of beta or alpha has a given value."""

    weights: dict[Annotated[str, Field(max_length=2_000)], Number] = Field(min_length=1)
    """By variable. Those of beta may also name the restricted `const` or `trend`."""
    value: Number = 0
    """The sum. It is always 0 for alpha."""
    relation: int | None = Field(None, ge=1)
    """The column, from 1. Default: every column."""


class Policy(Contract):
    """An experiment in which some variables are set from outside."""

    instruments: Variables
    """The variables whose equations are dropped."""
    size: Number = 1
    """The lasting rise in an instrument's level."""
    start: Time | None = None
    """The first period of the simulation. Default: the first fitted row."""
    identities: dict[Term, Term] = {}
    """For an instrument, the term that sets it in each period, from the simulated variables."""


class VecmSpec(SystemSpec):
    """A cointegrated system, estimated by Johansen's method."""

    deterministic: Case = "constant"
    """A restricted term enters the relations only. Both trends come with a free constant."""
    rank: Annotated[int, Field(ge=0)] | Literal["trace", "max_eigenvalue"] = "trace"
    """The number of relations, or the test whose first rank not rejected is taken."""
    identification: Literal["cholesky", "generalized"] = "cholesky"
    """How shocks are told apart. `cholesky` follows the order of `variables`."""
    beta_restrictions: list[Restriction] = Field([], max_length=500)
    """Linear restrictions on the relations."""
    alpha_restrictions: list[Restriction] = Field([], max_length=500)
    """Linear restrictions on the adjustment to them."""
    policy: Policy | None = None
    """Responses to instruments, and a dynamic simulation with them given."""

    @property
    def restricted_terms(self) -> list[str]:
        """The rows of beta beneath the variables."""
        terms = {"restricted_constant": ["const"], "restricted_trend": ["trend"]}
        return terms.get(self.deterministic, [])

    def weights_of(self, restriction: Restriction, field: str) -> list[float]:
        """A restriction's weights on all rows of beta or of alpha."""
        extra = self.restricted_terms if field == "beta_restrictions" else []
        given = {name: weight for name, weight in restriction.weights.items() if name not in extra}
        try:
            places = dict(zip(self.positions(field, given), given.values(), strict=True))
        except TermError as error:
            raise ValueError(f"{field}: {error}") from None
        row = [places.get(position, 0.0) for position in range(len(self.variables))]
        return row + [restriction.weights.get(name, 0.0) for name in extra]

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Take either data or printed estimates, and with the latter nothing that needs data."""
        if set(shapes) == {"main"}:
            return super().check(shapes, limits)
        if set(shapes) != set(PRINTED_ROLES):
            detail = "Give either the role main, or beta, coefficients and residual_covariance."
            raise InputError.at("/data", detail, "missing_role")
        if isinstance(self.lags, str):
            raise InputError.at("/spec/lags", "With printed estimates `lags` must be a number.")
        fields = type(self).model_fields
        needless = [name for name in _NEED_DATA if getattr(self, name) != fields[name].default]
        if self.policy and (self.policy.identities or self.policy.start is not None):
            needless.append("policy")
        if needless:
            detail = f"`{needless[0]}` asks for something that needs data, in the role main."
            raise InputError.at(f"/spec/{needless[0]}", detail)
        return SystemSpec.check(self.model_copy(update={"bootstrap": 0}), shapes, limits)

    def check_columns(self, shapes: Shapes) -> None:
        """With printed estimates the variables are only labels."""
        if "main" in shapes:
            super().check_columns(shapes)

    @model_validator(mode="after")
    def _check(self) -> Self:
        k = len(self.variables)
        if isinstance(self.rank, int) and self.rank > k:
            raise ValueError(f"`rank` is {self.rank}, but there are only {k} variables")
        self._check_restrictions(self.rank if isinstance(self.rank, int) else k)
        if self.policy:
            instruments = self.positions("policy", self.policy.instruments)
            if len(instruments) == k:
                raise ValueError("policy: some variable must be left that is no instrument")
            if not set(self.positions("policy", self.policy.identities)) <= set(instruments):
                raise ValueError("policy: only an instrument can have an identity")
        return self

    def _check_restrictions(self, most: int) -> None:
        for field in ("beta_restrictions", "alpha_restrictions"):
            for restriction in getattr(self, field):
                if not any(self.weights_of(restriction, field)):
                    raise ValueError(f"{field}: some weight must differ from 0")
                if (relation := restriction.relation or 1) > most:
                    raise ValueError(f"{field}: there is no relation {relation} at rank {most}")
        if any(restriction.value for restriction in self.alpha_restrictions):
            raise ValueError("alpha_restrictions: `value` must be 0, as beta sets the scale")
