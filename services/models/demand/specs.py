"""The fields of the system estimator, and those of every system of goods."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Contract
from schemas.names import find_name, quoted, unknown
from schemas.specs.fields import Column, Columns, Confidence, Term, distinct
from schemas.specs.labels import Label
from schemas.specs.time import TimeSpec

Covariance = Literal["classical", "robust", "cluster"]
Imposed = Literal["none", "homogeneity", "symmetry"]
Deterministic = Literal["constant", "none"]

ALL = "all"
CLASS = "class"
MOST_GOODS = 50


class SystemSpec(TimeSpec):
    """How a system of equations is fitted."""

    iterate: bool = True
    """Repeat GLS to convergence, which is Gaussian maximum likelihood. False stops at two steps."""
    small_sample: bool = False
    """Divide S_ij by sqrt((N - K_i)(N - K_j)) in place of N, and use t(N - K_i) for inference."""
    covariance: Covariance | None = None
    """The errors. Default: `cluster` if there is a cluster, else `classical`."""
    cluster: Column | None = None
    """The column within whose values errors may be correlated."""
    confidence: Confidence = 0.95

    def settle_covariance(self, usual: Covariance = "classical") -> None:
        """Fill in the default, and refuse clustered errors without clusters and the reverse."""
        self.covariance = self.covariance or ("cluster" if self.cluster else usual)
        if (self.covariance == "cluster") != bool(self.cluster):
            raise ValueError("`cluster` and the covariance 'cluster' go together")


class Good(Contract):
    """A good, with its price and one measure of what is bought."""

    name: Label
    """Its name in the results."""
    price: Term
    """Its price or price index, which must be positive."""
    spending: Term | None = None
    """What is spent on it."""
    quantity: Term | None = None
    """How much of it is bought; spending is price times quantity."""
    share: Term | None = None
    """Its share of `total`, as a fraction."""

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if [self.spending, self.quantity, self.share].count(None) != 2:
            raise ValueError(f"Give {quoted(self.name)} one of `spending`, `quantity` and `share`")
        return self

    @property
    def purchase(self) -> str:
        """The one measure that was given."""
        return str(self.spending or self.quantity or self.share)


def _rising(values: list[float]) -> list[float]:
    if values != sorted(set(values)):
        raise ValueError("The values must rise strictly")
    return values


_BOUNDS = Field(min_length=1, max_length=99)


class Classes(Contract):
    """Classes `1`, `2`, ... from the bottom of a variable, such as income."""

    variable: Term
    """What the rows are classed by."""
    cuts: Annotated[list[float], _BOUNDS, AfterValidator(_rising)] | None = None
    """The values that part the classes. A row that equals a cut goes up."""
    quantiles: (
        Annotated[list[Annotated[float, Field(gt=0, lt=1)]], _BOUNDS, AfterValidator(_rising)]
        | None
    ) = None
    """A row is above q when rows with strictly smaller values hold at least q of the weight."""

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if (self.cuts is None) == (self.quantiles is None):
            raise ValueError("Give one of `cuts` and `quantiles`")
        return self

    @property
    def labels(self) -> dict[str, str]:
        """Each class by its range, in signs that read the same in any language."""
        name = self.variable
        if self.cuts:
            cuts = [f"{cut:,.12g}" for cut in self.cuts]
            inner = [f"{low} ≤ {name} < {high}" for low, high in pairwise(cuts)]
            ranges = [f"{name} < {cuts[0]}", *inner, f"{name} ≥ {cuts[-1]}"]
        else:
            edges = [f"{100 * share:g}" for share in (0, *(self.quantiles or []), 1)]
            ranges = [f"{name}: {low}–{high}%" for low, high in pairwise(edges)]
        return {f"{CLASS}:{number}": text for number, text in enumerate(ranges, 1)}


class GoodsSpec(SystemSpec):
    """A complete system of goods. The last one's equation is recovered by adding-up."""

    goods: list[Good] = Field(min_length=1, max_length=MOST_GOODS)
    """The goods. The budget is the sum of the spending on them."""
    total: Term | None = None
    """The budget, where goods are given by shares. These must sum to 1 within 0.005."""
    weight: Term | None = None
    """Sampling weights. A row of weight 0 is dropped."""
    by: Columns = Field([], max_length=20)
    """Columns, each of which gives a grouping of its own."""
    classes: Classes | None = None
    """A further grouping, named `class`."""

    @property
    def names(self) -> list[str]:
        """The goods of the system, in order."""
        return [good.name for good in self.goods]

    @property
    def labels(self) -> dict[str, str]:
        """Words for the names that the model makes up."""
        return self.classes.labels if self.classes else {}

    @property
    def n_groupings(self) -> int:
        """How many ways the rows are divided."""
        return len(self.by) + bool(self.classes)

    def check_goods(self, *, total_has_use: bool = False) -> None:
        """Refuse goods that make no complete system, and groupings that cannot be told apart."""
        if len(distinct(self.names)) < 2:
            raise ValueError("A demand system needs at least 2 goods")
        by_share = [good.share is not None for good in self.goods]
        if any(by_share) and not (all(by_share) and self.total):
            raise ValueError("Shares need `total` as the budget, and a `share` for every good")
        if self.total and not (any(by_share) or total_has_use):
            raise ValueError("`total` has no use here: the budget is the sum of spending")
        if ALL in self.by or (self.classes and CLASS in self.by):
            raise ValueError(f"Rename the column in `by`: results use '{ALL}' and '{CLASS}'")


def known_name(kind: str, name: str, names: Sequence[str]) -> str:
    """The one of `names` that `name` stands for."""
    found = find_name(name, names)
    if found is None:
        raise ValueError(unknown(kind, name, names))
    return found
