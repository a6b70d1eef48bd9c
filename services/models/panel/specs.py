"""Fields that several panel models share."""

from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.datasets import ColumnType
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import quoted
from schemas.specs.base import Shapes
from schemas.specs.fields import Column, ColumnSet, ColumnSets, Confidence, Lags, Term, Terms
from schemas.specs.time import TimeSpec
from schemas.terms import parse_term, walk


class MarginalEffect(Contract):
    """The derivative of x'b by a sub-expression of the `x` terms."""

    variable: Term
    moderator: Term | None = None
    """Another sub-expression, held at each value of `at`."""
    at: list[float] = Field([], max_length=1_000)
    """Default: the moderator as observed."""

    @model_validator(mode="after")
    def _at_has_a_moderator(self) -> Self:
        if self.at and self.moderator is None:
            raise ValueError("`at` gives values of a `moderator`, and there is none")
        self.at = list(dict.fromkeys(self.at))
        return self


def check_marginal_effects(effects: list[MarginalEffect], x: list[str]) -> None:
    """Refuse a variable or a moderator that no regressor contains."""
    parts = {node for term in x for node in walk(parse_term(term))}
    for effect in effects:
        for term in filter(None, (effect.variable, effect.moderator)):
            if parse_term(term) not in parts:
                raise ValueError(f"marginal_effects: {quoted(term)} is part of no term in `x`")


class PanelSpec(TimeSpec):
    """A model that follows entities through time."""

    entity: ColumnSet
    """The column, or columns, that identify a unit."""
    time: Column
    """The period, which lags follow."""


class EffectsSpec(TimeSpec):
    """One equation with absorbed effects, on a panel or on gravity data."""

    y: Term
    """The outcome."""
    x: Terms
    """The regressors."""
    entity: ColumnSet | None = None
    """The column, or columns, that identify a unit."""
    time: Column | None = None
    """The period, which lags follow."""
    origin: Column | None = None
    """With `destination`, marks gravity data: the entity is then the pair."""
    destination: Column | None = None
    """The receiving side of a flow."""
    effects: ColumnSets | None = Field(None, max_length=20)
    """Sets to absorb. Default: the entity; for gravity data origin, destination and time."""
    cluster: ColumnSets | None = Field(None, min_length=1, max_length=2)
    """One or two sets to cluster by. Default: the entity."""
    weight: Term | None = None
    """Weights, none of them negative. A row whose weight is 0 is dropped."""
    drop_singletons: bool = True
    """Drop rows that are alone in a level of an effect, until none is left."""
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _pair_is_the_entity(self) -> Self:
        if self.origin and self.origin == self.destination:
            raise ValueError("`origin` and `destination` must be two columns")
        if self.origin and self.destination:
            self.entity = self.entity or [self.origin, self.destination]
        elif self.origin or self.destination:
            raise ValueError("`origin` and `destination` go together")
        return self

    def usual_effects(self) -> list[str | list[str]]:
        """The sets that are absorbed when `effects` is not given."""
        if self.origin and self.destination:
            return [self.origin, self.destination, *filter(None, [self.time])]
        return [self.entity] if self.entity else []

    def settle_cluster(self, *, clustered: bool) -> None:
        """Fill in `cluster`, or refuse it where the covariance would not use it."""
        if not clustered and self.cluster:
            raise ValueError("`cluster` applies only to the covariance 'cluster'")
        if clustered and not self.cluster:
            if not self.entity:
                raise ValueError("The covariance 'cluster' needs `cluster` or `entity`")
            self.cluster = [self.entity]

    def visible_columns(self, shapes: Shapes) -> dict[str, ColumnType]:
        """The main table's columns, and those of `countries` once for each side of a flow."""
        countries = shapes["countries"].columns[1:] if "countries" in shapes else []
        return shapes["main"].types | {
            f"{side}_{column.name}": column.type
            for side in ("origin", "destination")
            for column in countries
            if column.name != self.time
        }

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """The role `countries` needs a pair to join on."""
        if "countries" in shapes and not self.origin:
            detail = "The role `countries` needs `origin` and `destination` in the spec."
            raise InputError.at("/spec/origin", detail)
        limits.require("max_cells", shapes["main"].n_rows * len(self.x), "cells of regressors")


class LinearSpec(EffectsSpec):
    """A linear equation with absorbed effects, and the choice of its standard errors."""

    covariance: Literal["cluster", "robust", "classical", "driscoll_kraay"] | None = None
    """Default: `cluster` if there is an entity or a cluster, else `robust`."""
    bandwidth: Lags | None = None
    """Lags of the Driscoll-Kraay kernel. Default: floor(4 (T/100)^(2/9))."""

    def settle_covariance(self) -> None:
        """Fill in `covariance` and `cluster`, and refuse the options that do not go with them."""
        self.covariance = self.covariance or (
            "cluster" if self.entity or self.cluster else "robust"
        )
        self.settle_cluster(clustered=self.covariance == "cluster")
        if self.covariance != "driscoll_kraay":
            if self.bandwidth is not None:
                raise ValueError("`bandwidth` applies only to the covariance 'driscoll_kraay'")
        elif not self.time:
            raise ValueError("'driscoll_kraay' needs `time`")
