"""The spec of `series.var`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec
from schemas.specs.fields import Terms
from schemas.specs.time import Time
from schemas.terms import parse_term
from services.models.series.specs import (
    Criterion,
    Deterministic,
    Order,
    SystemSpec,
    Variables,
)

Pattern = list[list[Annotated[float, Field(ge=-1e50, le=1e50)] | None]]


class Comparison(Contract):
    """What differs in a second scenario. A field left null is as in the first."""

    start: Time | None = None
    """Its first period."""
    end: Time | None = None
    """Its last period."""
    variables: Variables | None = None
    """Its variables."""
    lags: Order | Criterion | None = None
    """Its order."""
    exogenous_block: Terms | None = None
    """Its exogenous block. Default: those of the first scenario's that it has."""
    a: Pattern | None = None
    """Its A, which is needed if the number of variables differs."""
    b: Pattern | None = None
    """Its B."""


class VarSpec(SystemSpec):
    """A vector autoregression, and the identification of its shocks."""

    deterministic: Deterministic = "constant"
    """`trend` has a constant too, and is 1 in the sample's first row."""
    small_sample: bool = True
    """Divide the residual covariance by T - m and use the t distribution; else by T, and normal."""
    exogenous_block: Terms = []
    """Variables whose equations omit the lags of all the others."""
    identification: Literal["cholesky", "generalized", "short_run", "long_run"] = "cholesky"
    """How shocks are told apart. `cholesky` and `long_run` follow the order of `variables`."""
    a: Pattern | None = None
    """For `short_run`, the rows of A in A u = B e: a number is fixed, null is free. Default: I."""
    b: Pattern | None = None
    """The same for B. Default: a free diagonal."""
    asymmetry: Annotated[Terms, Field(min_length=2, max_length=2)] | None = None
    """Two variables, such as `pos(..)` and `neg(..)` of one change, to test for equal effects."""
    spillover: bool = False
    """Give Diebold and Yilmaz's spillover table, from the variance shares at `horizon`."""
    compare: Comparison | None = None
    """A second scenario, run on the role `compared` if there is one and else on `main`."""

    def patterns(self) -> tuple[Pattern, Pattern]:
        """A and B, with their defaults."""
        order = range(len(self.variables))
        a: Pattern = [[float(i == j) for j in order] for i in order]
        b: Pattern = [[None if i == j else 0.0 for j in order] for i in order]
        return a if self.a is None else self.a, b if self.b is None else self.b

    def compared(self) -> "VarSpec":
        """The second scenario, as a spec of its own."""
        changes = {name: value for name, value in self.compare or () if value is not None}
        trees = {parse_term(term) for term in changes.get("variables", self.variables)}
        block = [term for term in self.exogenous_block if parse_term(term) in trees]
        inherited = {"exogenous_block": block, "asymmetry": None, "compare": None, "forecast": 0}
        return self.model_copy(update=inherited | changes)

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """Hold both scenarios to the limits."""
        super().check(shapes, limits)
        if self.compare:
            self.compared().check({}, limits)
        elif "compared" in shapes:
            detail = "The role 'compared' needs the field `compare`, which may be {}."
            raise InputError.at("/spec/compare", detail)

    def check_columns(self, shapes: Shapes) -> None:
        """Check each scenario against its own table."""
        if "compared" not in shapes:
            return super().check_columns(shapes)
        Spec.check_columns(self.model_copy(update={"compare": None}), shapes)
        return Spec.check_columns(self.compared(), {"main": shapes["compared"]})

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.positions("asymmetry", self.asymmetry or [])
        if self.asymmetry and len(self.variables) < 3:
            raise ValueError("`asymmetry` needs a third variable, on which the pair acts")
        if self.spillover and (not self.horizon or len(self.variables) < 2):
            raise ValueError("`spillover` needs two variables, and a `horizon` of at least 1")
        self._check_structure()
        if self.compare:
            second = self.compared()
            if not {*map(parse_term, self.variables)} & {*map(parse_term, second.variables)}:
                raise ValueError("compare: the two scenarios have no variable in common")
            try:
                second._check_structure()
            except ValueError as error:
                raise ValueError(f"compare: {error}") from None
        return self

    def _check_structure(self) -> None:
        k = len(self.variables)
        if len(self.positions("exogenous_block", self.exogenous_block)) == k:
            raise ValueError("`exogenous_block` must leave some variable outside it")
        if self.identification != "short_run":
            if self.a is not None or self.b is not None:
                raise ValueError("`a` and `b` apply only to the identification short_run")
            return
        a, b = self.patterns()
        if {len(a), len(b), *map(len, a + b)} != {k}:
            raise ValueError(f"`a` and `b` must each have {k} rows of {k} cells")
        free, most = sum(row.count(None) for row in a + b), k * (k + 1) // 2
        if free > most:
            raise ValueError(
                f"The pattern is not identified: `a` and `b` have {free} free cells, and the "
                f"residual covariance has only {most}. Fix {free - most} more"
            )
        if not free:
            raise ValueError("`a` and `b` have no free cell; write null for those to estimate")
