"""The spec of `panel.regression`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Columns, columns_of
from services.models.panel.specs import LinearSpec, MarginalEffect, check_marginal_effects

TREND = "trend"


class RegressionSpec(LinearSpec):
    """A linear regression on a panel, a cross-section or a single series."""

    method: Literal["fixed", "random", "pooled", "between", "first_difference"] | None = None
    """Default: `fixed` if there is an entity or an effect, else `pooled`."""
    intercept: bool = True
    """Include `const`. The method `fixed` never has one."""
    deterministic: Literal["none", "constant", "trend"] | None = None
    """The common word for `intercept`, which it sets. `trend` adds a term `trend` as well, which
    counts the periods from 1 at the first that is used."""
    describe_by: Columns = []
    """Columns by which the table `means` is broken down."""
    marginal_effects: list[MarginalEffect] = Field([], max_length=100)
    """Derivatives to report, with turning points where the fit is quadratic."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        self._settle_deterministic()
        self._settle_method()
        self.settle_covariance()
        if self.covariance == "driscoll_kraay" and self.method == "between":
            raise ValueError("'driscoll_kraay' needs `time`, and a method other than 'between'")
        check_marginal_effects(self.marginal_effects, self.x)
        has_terms = self.x or self.deterministic == "trend"
        if not has_terms and (self.method == "fixed" or not self.intercept):
            raise ValueError("There is nothing to estimate: `x` is empty and there is no `const`")
        return self

    def _settle_deterministic(self) -> None:
        if self.deterministic is None:
            return
        wanted = self.deterministic != "none"
        if "intercept" in self.model_fields_set and self.intercept != wanted:
            raise ValueError(
                f"`intercept` contradicts the `deterministic` '{self.deterministic}'; give only one"
            )
        self.intercept = wanted
        if self.deterministic == "trend" and TREND in self.x:
            raise ValueError("`deterministic` adds a term 'trend'; write that of `x` as (trend)")

    def _settle_method(self) -> None:
        usual = self.usual_effects() if self.effects is None else self.effects
        self.method = self.method or ("fixed" if usual else "pooled")
        if self.method == "fixed":
            if not usual:
                raise ValueError("The method 'fixed' needs `entity` or `effects`")
            self.effects = usual
            return
        if self.method != "pooled" and not self.entity:
            raise ValueError(f"The method '{self.method}' needs `entity`")
        if self.method != "pooled" and self.weight:
            raise ValueError("`weight` applies only to the methods 'pooled' and 'fixed'")
        if self.effects and not (self.method == "random" and self.has_entity_effects_only()):
            raise ValueError("Only the method 'fixed' absorbs `effects`; use C() for dummies")

    def has_entity_effects_only(self) -> bool:
        """Whether the effects are the entity's and no others."""
        sets = [set(columns_of(effect)) for effect in self.effects or [self.entity or []]]
        return bool(self.entity) and sets == [set(columns_of(self.entity))]
