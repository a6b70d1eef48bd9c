"""The spec of `impact.did`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.specs.fields import Confidence, Term, Terms
from schemas.specs.idle import refuse_changes
from services.models.impact.specs import ImpactSpec

EventTime = Annotated[int, Field(ge=-1_000_000, le=1_000_000)]


class DidSpec(ImpactSpec):
    """A treatment that entities take up at different times, and then keep."""

    treatment: Term
    """1 from an entity's first treated period on, and 0 before it."""
    method: Literal["callaway_santanna", "twfe"] = "callaway_santanna"
    """Callaway and Sant'Anna's comparisons by cohort, or two-way fixed effects."""
    control: Literal["never_treated", "not_yet_treated"] = "never_treated"
    """For `callaway_santanna`: the entities with which a cohort is compared."""
    x: Terms = []
    """For `twfe`: further regressors."""
    window: list[EventTime] | None = Field(None, min_length=2, max_length=2)
    """For `twfe`: the first and the last event time. Those beyond are pooled into them."""
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _check_options(self) -> Self:
        idle = ("control",) if self.method == "twfe" else ("x", "window")
        refuse_changes(self, f"under the method '{self.method}'", *idle)
        if self.window and not self.window[0] < 0 <= self.window[1]:
            raise ValueError("`window` must begin before 0 and end at 0 or later, as in [-4, 3]")
        if self.treatment in self.x:
            raise ValueError("`treatment` cannot also be among `x`")
        return self
