"""Fields that the welfare models share: who a row stands for, the survey design, poverty lines."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from schemas.base import Contract
from schemas.errors import InputError
from schemas.limits import Limits
from schemas.specs.base import Shapes, Spec
from schemas.specs.borders import BordersSpec
from schemas.specs.fields import Column, Columns, Confidence, Draws, Term

ALL = "all"

Positive = Annotated[float, Field(gt=0)]


class WeightedSpec(Spec):
    """Survey rows. Every statistic weights a row by `weight` times `size`."""

    weight: Term | None = None
    """The sampling weight. Default: 1."""
    size: Term | None = None
    """The persons in the row. With it, figures count persons and not rows."""


class DesignSpec(WeightedSpec):
    """Survey rows with their design."""

    strata: Column | None = None
    """Default: one stratum."""
    cluster: Column | None = None
    """The primary sampling unit, numbered within its stratum. Default: each row."""
    by: Columns = Field([], max_length=50)
    """Columns to break the figures down by, each on its own."""
    bootstrap: Draws = 0
    """Resamples of the clusters, whose spread replaces the linearized errors."""
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _refuse_what_cannot_be_reported(self) -> Self:
        if self.bootstrap == 1:
            raise ValueError("`bootstrap` must be 0, or at least 2")
        if ALL in self.by:
            raise ValueError(f"Rename the column in `by`: results use '{ALL}'")
        return self


class ScaledSpec(DesignSpec):
    """Survey rows whose amounts are divided by the household's needs."""

    equivalence_scale: Literal["none", "per_capita", "square_root", "oecd", "oecd_modified"] = (
        "none"
    )
    """Divide by 1, `size`, its root, 1 + 0.7 (adults - 1) + 0.5 children, or with 0.5 and 0.3."""
    children: Term | None = None
    """For the OECD scales. The adults are `size` less these."""

    @model_validator(mode="after")
    def _scale_has_its_terms(self) -> Self:
        require_size(self.equivalence_scale, self.size)
        if self.equivalence_scale.startswith("oecd") != bool(self.children):
            raise ValueError("`children` goes with the scales 'oecd' and 'oecd_modified'")
        return self


class MappedSpec(BordersSpec, ScaledSpec):
    """Survey rows, with a grouping that the role `borders` can put on a map."""

    map_by: Column | None = None
    """The column of `by` whose groups are the regions of `borders`. Default: the first."""

    @property
    def regions(self) -> str:
        """That column; "" if there is none."""
        return self.map_by or next(iter(self.by), "")

    def check(self, shapes: Shapes, limits: Limits) -> None:
        """A map needs borders, and a grouping for them to outline."""
        if self.map_by and "borders" not in shapes:
            raise InputError.at("/spec/map_by", "`map_by` needs the role `borders`.")
        if "borders" in shapes and self.regions not in self.by:
            raise InputError.at("/spec/by", "A map needs the column of its regions in `by`.")
        self.check_borders(shapes, self.regions)


def require_size(scale: str, size: str | None) -> None:
    """Refuse a scale that has nothing to divide by."""
    if scale != "none" and not size:
        raise ValueError(f"The equivalence scale '{scale}' needs `size`")


class RelativeLine(Contract):
    """A poverty line that is a share of the whole sample's median or mean."""

    method: Literal["relative"]
    share: Positive = 0.6
    """The line over the median or mean."""
    of: Literal["median", "mean"] = "median"
    """Which of the two."""


class CalorieLine(Contract):
    """The level of y at which people, on average, just meet their need for calories."""

    method: Literal["calorie"]
    calories: Term
    """The intake."""
    requirement: Positive | Term
    """The need, or a term whose weighted mean is the need."""
    regress: Literal["log_y", "calories"] = "log_y"
    """Which of the two is regressed on the other."""


def _kind_of_line(given: Any) -> str:
    """Which form a line has, so that a fault is reported for that form alone."""
    fields = vars(given) if isinstance(given, Contract) else given
    if isinstance(fields, dict):
        return f"{fields.get('method')} line"
    return "term line" if isinstance(given, str) else "number line"


_BY_KIND = Discriminator(
    _kind_of_line,
    custom_error_type="invalid_line",
    custom_error_message="A line is a number or an object whose `method` is 'relative' or "
    "'calorie'. Only welfare.poverty and welfare.incidence also take a term",
)
_CommonLine = (
    Annotated[Positive, Tag("number line")]
    | Annotated[RelativeLine, Tag("relative line")]
    | Annotated[CalorieLine, Tag("calorie line")]
)
CommonLine = Annotated[_CommonLine, _BY_KIND]
AnyLine = Annotated[_CommonLine | Annotated[Term, Tag("term line")], _BY_KIND]
