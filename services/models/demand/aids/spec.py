"""The spec of `demand.aids`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.names import listing
from schemas.specs.fields import Column, Terms, distinct
from schemas.specs.labels import Label
from services.models.demand.specs import Covariance, GoodsSpec, Imposed, known_name


class PriceChange(Contract):
    """A change in the prices of some goods."""

    name: Label
    """Its key in the results."""
    prices: dict[Label, Annotated[float, Field(gt=-1, le=100)]] = Field(min_length=1)
    """The change in each good's price, as a fraction: 0.1 is a rise of 10%."""


class AidsSpec(GoodsSpec):
    """The almost ideal demand system, on one row for each household or period."""

    x: Terms = []
    """Demographic or other shifters of the intercepts."""
    time: Column | None = None
    """The period, for lags and for the Durbin-Watson statistic."""
    method: Literal["linear", "translog", "quadratic"] = "linear"
    """`linear` deflates by `price_index`, `translog` by the model's own index, and `quadratic`
    (QUAIDS) adds the square of real spending to that."""
    price_index: Literal["laspeyres", "stone", "tornqvist"] | None = None
    """The index of the linear method: log prices weighted by mean shares (`laspeyres`, the
    default), by the row's own (`stone`), or by the average of the two (`tornqvist`)."""
    alpha0: float | None = Field(None, ge=-1e3, le=1e3)
    """The constant of the translog index. Default: the smallest log budget of the fitted rows."""
    scale_prices: bool = True
    """Divide each price by its mean, so that nothing depends on the units of prices."""
    impose: Imposed = "symmetry"
    """The restrictions of theory to impose; `symmetry` includes homogeneity."""
    covariance: Covariance | None = None
    """The errors. Default: `cluster` with a cluster, else `robust` with a weight or with
    `zeros`, else `classical`."""
    group_fit: Literal["separate", "common", "interacted"] = "separate"
    """Fit each group as if it were the whole data; evaluate one fit at each group's means; or fit
    once with intercepts, price and budget terms that differ by group."""
    energy_good: Label | None = None
    """The good whose direct rebound effect is wanted."""
    non_buyers: Literal["keep", "drop"] = "keep"
    """What to do with rows that spend nothing on `energy_good`."""
    zeros: Literal["ignore", "shonkwiler_yen"] = "ignore"
    """Fit zero shares like any others, or model the choice to buy in a first step. That needs the
    linear method. Put last a good that nearly all buy, since it takes what the others leave."""
    selection: Terms = []
    """Terms that explain only the choice to buy, besides relative prices, real spending and `x`."""
    price_scenarios: list[PriceChange] = Field([], max_length=200)
    """Changes in prices whose compensating variation is wanted."""

    @model_validator(mode="after")
    def _settle(self) -> Self:
        self.check_goods()
        self.settle_covariance("robust" if self.weight or self.zeros != "ignore" else "classical")
        self._check_zeros()
        distinct([scenario.name for scenario in self.price_scenarios])
        for scenario in self.price_scenarios:
            goods = distinct([known_name("good", good, self.names) for good in scenario.prices])
            scenario.prices = dict(zip(goods, scenario.prices.values(), strict=True))
        self._settle_index()
        self._check_groups()
        if taken := sorted({"const", "expenditure", "expenditure_squared"} & set(self.x)):
            raise ValueError(f"The model has a term {listing(taken)}: put the shifter in brackets")
        if self.energy_good:
            self.energy_good = known_name("good", self.energy_good, self.names)
        elif self.non_buyers == "drop":
            raise ValueError("`non_buyers` needs `energy_good`")
        return self

    def _check_zeros(self) -> None:
        if self.zeros == "ignore":
            if self.selection:
                raise ValueError("`selection` needs `zeros`")
        elif self.method != "linear" or self.group_fit != "separate":
            raise ValueError("`zeros` needs the method 'linear', and any groups fitted separately")
        elif self.covariance == "classical":
            raise ValueError("`zeros` needs robust or clustered errors, as the variances differ")
        elif taken := sorted({"const", "expenditure", "density"} & {*self.x, *self.selection}):
            raise ValueError(f"The model has a term {listing(taken)}: put yours in brackets")

    def _settle_index(self) -> None:
        if self.method == "linear":
            self.price_index = self.price_index or "laspeyres"
            if self.alpha0 is not None:
                raise ValueError("`alpha0` belongs to the methods 'translog' and 'quadratic'")
        elif self.price_index:
            raise ValueError("`price_index` belongs to the method 'linear'")

    def _check_groups(self) -> None:
        if self.group_fit != "separate" and not self.n_groupings:
            raise ValueError("`group_fit` needs a grouping: give `by` or `classes`")
        if self.group_fit == "interacted" and (self.method != "linear" or self.n_groupings > 1):
            raise ValueError("'interacted' needs the method 'linear' and exactly one grouping")
