"""The spec of `welfare.incidence`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from schemas.base import Contract
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.names import find_name, fold, listing
from schemas.specs.base import Shapes, require_column
from schemas.specs.fields import Term, distinct
from schemas.specs.labels import Label, LabelList
from services.models.welfare.specs import AnyLine, MappedSpec

QUANTILE = "quantile"


class Compensation(Contract):
    """A change in prices, and the cash that is paid to make up for it."""

    name: Label
    """Its key in the results."""
    prices: Label | None = None
    """The scenario of the role `prices`, if that has any. Default: `name`."""
    transfer: float | None = Field(None, ge=0, le=1e15)
    """What each person gets, in the units of `y`. Default: nothing."""
    recycle: float | None = Field(None, ge=0, le=100)
    """In its place, the share of the revenue that is paid out equally. 1 is revenue-neutral."""
    poorest: int | None = Field(None, ge=1)
    """Pay only the persons in this many of the poorest quantiles. Default: all."""

    @model_validator(mode="after")
    def _require_one_rule(self) -> Self:
        if self.transfer is not None and self.recycle is not None:
            raise ValueError("Give `transfer` or `recycle`, but not both")
        if self.poorest and self.transfer is None and self.recycle is None:
            raise ValueError("`poorest` needs `transfer` or `recycle`")
        return self


class IncidenceSpec(MappedSpec):
    """What a change in prices costs households, with and without compensation."""

    y: Term
    """The household's whole spending."""
    items: dict[Label, Term] = Field(min_length=1, max_length=2_000)
    """Its spending on each item whose price may change, by the item's name."""
    line: AnyLine
    """The poverty line in the units of the scaled y: a number, a term for each row, or a line to
    estimate before the change."""
    elasticities: dict[Label, Annotated[float, Field(ge=-100, le=0)]] = {}
    """Compensated own-price elasticities by item. Default: 0."""
    revenue_items: LabelList | None = None
    """The items whose rise in price goes to the government. Default: all."""
    n_quantiles: int = Field(10, ge=2, le=100)
    """The groups of equal population, by scaled y before the change."""
    scenarios: list[Compensation] | None = Field(None, min_length=1, max_length=200)
    """Default: one without compensation for each scenario of the role `prices`."""

    @model_validator(mode="after")
    def _refuse_unknown_names(self) -> Self:
        distinct([fold(name) for name in self.items])
        distinct([scenario.name for scenario in self.scenarios or []])
        named = [*self.elasticities, *(self.revenue_items or [])]
        if strange := [name for name in named if not find_name(name, self.items)]:
            raise ValueError(f"{listing(strange)} must be among the `items`")
        if QUANTILE in self.by:
            raise ValueError(f"Rename the column in `by`: results use '{QUANTILE}'")
        if any((scenario.poorest or 0) > self.n_quantiles for scenario in self.scenarios or []):
            raise ValueError("`poorest` cannot exceed `n_quantiles`")
        return self

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """The prices need labels, and scenarios if any are picked."""
        super().check(shapes, limits)
        types = shapes["prices"].types
        if not (find_name("item", types) or find_name("sector", types)):
            detail = "The role `prices` needs a column `item` or `sector`."
            raise InputError.at("/data/prices", detail, "unknown_column")
        if any(scenario.prices for scenario in self.scenarios or []):
            require_column("scenario", types, "/data/prices")
        for column in ("item", "sector") if "bridge" in shapes else ():
            require_column(column, shapes["bridge"].types, "/data/bridge")
        if "bridge" in shapes and find_name("share", shapes["bridge"].types):
            require_column("share", shapes["bridge"].types, "/data/bridge", numeric=True)
