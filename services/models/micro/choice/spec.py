"""The spec of `micro.choice`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from schemas.base import Cell
from schemas.specs.base import Shapes, Spec
from schemas.specs.fields import Term, TermText, distinct
from schemas.terms import Name, parse_term
from services.models.micro.specs import LikelihoodSpec

MOST_LEVELS = 50


class ChoiceSpec(LikelihoodSpec):
    """The probabilities of an outcome that takes a few values."""

    y: Term
    """The outcome: a term, or a column of labels."""
    method: Literal["logit", "probit", "ordered_logit", "ordered_probit", "multinomial_logit"] = (
        "logit"
    )
    """`logit` and `probit` are for two levels."""
    levels: (
        Annotated[list[Cell], Field(min_length=2, max_length=MOST_LEVELS), AfterValidator(distinct)]
        | None
    ) = None
    """The values of y in their order, the first being the base. Default: sorted."""
    weight: Term | None = None
    """Multiplies each row's log-likelihood, unscaled. A row whose weight is 0 is dropped."""

    @property
    def kind(self) -> Literal["binary", "ordered", "multinomial"]:
        """How the levels are related."""
        if self.method == "multinomial_logit":
            return "multinomial"
        return "ordered" if self.method.startswith("ordered") else "binary"

    @property
    def link(self) -> str:
        """`logit` or `probit`."""
        return self.method.rpartition("_")[2]

    @property
    def outcome_term(self) -> str:
        """A term that is missing where y is, even if y holds text."""
        return TermText(f"C({self.y})") if isinstance(parse_term(self.y), Name) else self.y

    @model_validator(mode="after")
    def _settle(self) -> Self:
        self.settle_covariance()
        return self

    def check_columns(self, shapes: Shapes) -> None:
        """The outcome may be a column of any type."""
        Spec.check_columns(self.model_copy(update={"y": self.outcome_term}), shapes)
