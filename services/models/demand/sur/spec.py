"""The spec of `demand.sur`."""

from itertools import chain
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Contract
from schemas.names import listing, quoted
from schemas.specs.fields import Column, Term, Terms, distinct
from schemas.specs.labels import Label
from services.models.demand.specs import Deterministic, SystemSpec, known_name
from services.models.demand.sur.equalities import parse_equality

_OWN_TESTS = {"diagonal_covariance", "restrictions", "restrictions_lr"}


def _readable(text: str) -> str:
    parse_equality(text)
    return text


def _check_terms(x: list[str], deterministic: Deterministic | None, owner: str) -> None:
    if not x and deterministic == "none":
        raise ValueError(f"{owner} has nothing to estimate: `x` is empty and there is no `const`")
    if "const" in x and deterministic == "constant":
        raise ValueError(f"{owner} has 'const' twice: drop it from `x`, or use deterministic none")


Equality = Annotated[str, Field(max_length=2_000), AfterValidator(_readable)]
Equalities = Annotated[list[Equality], Field(max_length=2_000)]


class Equation(Contract):
    """One regression of the system."""

    name: Label
    """Its name in restrictions and results."""
    y: Term
    """Its outcome."""
    x: Terms = []
    """Its regressors."""
    deterministic: Deterministic = "constant"
    """Whether it has the term `const`."""


class SurSpec(SystemSpec):
    """Seemingly unrelated regressions: listed equations, or one equation for each entity."""

    equations: list[Equation] = Field([], max_length=500)
    """The equations, on a table with one row for each observation."""
    entity: Column | None = None
    """In place of `equations`: each entity gets an equation, named by its label."""
    time: Column | None = None
    """The period. With `entity`, only periods that all entities have are used."""
    y: Term | None = None
    """The outcome of every entity's equation."""
    x: Terms = []
    """The regressors of every entity's equation."""
    deterministic: Deterministic | None = None
    """Whether every entity's equation has the term `const`. Default: `constant`."""
    method: Literal["sur", "wls", "ols"] = "sur"
    """GLS with the whole of S, with its diagonal, or not at all. Errors allow for all of S."""
    restrictions: Equalities = []
    """Linear equalities to impose, such as `a[x] + 2*b[const] = 1`. A coefficient is
    `equation[term]`, and an equation's name that is no identifier goes in backticks."""
    hypotheses: dict[Label, Annotated[Equalities, Field(min_length=1)]] = Field({}, max_length=100)
    """Named lists of such equalities, each a joint Wald test on the reported fit."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        self.settle_covariance()
        if taken := sorted(_OWN_TESTS & set(self.hypotheses)):
            raise ValueError(
                f"Rename the hypothesis {listing(taken)}: a built-in test has the name"
            )
        if self.equations:
            self._check_equations()
        elif self.entity and self.time and self.y:
            self.deterministic = self.deterministic or "constant"
            _check_terms(self.x, self.deterministic, "The equation")
        else:
            raise ValueError("Give either `equations`, or `entity`, `time`, `y` and `x`")
        return self

    def _check_equations(self) -> None:
        if self.entity or self.y or self.x or self.deterministic:
            raise ValueError("`equations` takes the place of `entity`, `y`, `x`, `deterministic`")
        names = distinct([equation.name for equation in self.equations])
        for equation in self.equations:
            _check_terms(equation.x, equation.deterministic, quoted(equation.name))
        for text in chain(self.restrictions, *self.hypotheses.values()):
            for name, _ in parse_equality(text).weights:
                known_name("equation", name, names)
