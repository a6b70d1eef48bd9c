"""The spec of `fit.test`."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator
from pydantic_core import PydanticCustomError

from schemas.specs.base import Spec
from schemas.specs.fields import Confidence, within
from schemas.terms import TermError
from services.models.fit.test.syntax import parse_equation, parse_expression


def _readable_by(parse: Callable[[str], object]) -> AfterValidator:
    def check(text: str, info: ValidationInfo) -> str:
        length: Any = within("max_term_length", "characters in an expression").func
        length(len(text), info)
        try:
            parse(text)
        except TermError as error:
            details = {"message": str(error)}
            raise PydanticCustomError("invalid_term", "{message}", details) from None
        return text

    return AfterValidator(check)


def _as_list(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Label = Annotated[str, Field(min_length=1, max_length=200)]
Expression = Annotated[str, _readable_by(parse_expression)]
Equation = Annotated[str, _readable_by(parse_equation)]
Equations = Annotated[
    list[Equation],
    Field(min_length=1, max_length=2_000),
    BeforeValidator(_as_list, json_schema_input_type=list[str] | str),
]


class HypothesesSpec(Spec):
    """Questions about the coefficients of a stored fit."""

    hypotheses: dict[Label, Equations] = Field({}, max_length=200)
    """For each name, the equations that are tested together, such as `log(k) + log(l) = 1`."""
    combinations: dict[Label, Expression] = Field({}, max_length=200)
    """For each name, a function of the coefficients to estimate, such as `x / (1 - lag(y))`."""
    confidence: Confidence = 0.95

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if not self.hypotheses and not self.combinations:
            raise ValueError("There is nothing to test: give `hypotheses` or `combinations`")
        return self
