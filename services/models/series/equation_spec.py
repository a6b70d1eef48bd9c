"""What the specs of the models of one series share."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from schemas.specs.fields import Confidence, Term, Terms, distinct
from schemas.specs.time import TimeSpec

Regressors = Annotated[Terms, Field(max_length=200)]
Bandwidth = Annotated[int, Field(ge=0, le=10_000)]
Seasons = Annotated[int, Field(ge=1, le=366)]
CalendarEffects = Annotated[
    list[Literal["nowruz", "ramadan", "working_days"]], AfterValidator(distinct)
]


class OutcomeSpec(TimeSpec):
    """One series with a row for each period."""

    y: Term
    """The dependent variable."""
    confidence: Confidence = 0.95
