"""What the simulations share: replications, and scenarios that override the spec's own fields."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, ValidationError, ValidationInfo, model_validator

from schemas.errors import InputError
from schemas.names import quoted, unknown
from schemas.specs.base import Spec
from schemas.specs.fields import Confidence, Draws, distinct

Replications = Annotated[Draws, Field(ge=1, description="Independent runs of each scenario.")]


def _named(scenario: dict[str, Any]) -> dict[str, Any]:
    if not (isinstance(scenario.get("name"), str) and scenario["name"]):
        raise ValueError("A scenario needs a `name`")
    return scenario


class SimulationSpec(Spec):
    """A simulation. A scenario may override any field that is not `FIXED`."""

    FIXED: ClassVar[frozenset[str]] = frozenset({"replications", "scenarios", "confidence"})

    replications: Replications = 30
    scenarios: list[Annotated[dict[str, Any], AfterValidator(_named)]] = Field(
        [{"name": "baseline"}], min_length=1, max_length=100
    )
    """Each has a `name` and fields to override, a mapping key by key. The first is the base."""
    confidence: Confidence = 0.95

    def variants(self) -> dict[str, Self]:
        """The whole spec of each scenario, by its name."""
        return dict(self._variants(None))

    def _variants(self, limits: Any) -> Iterator[tuple[str, Self]]:
        base = self.model_dump(exclude={"scenarios"})
        for scenario in self.scenarios:
            name, changes = scenario["name"], {k: v for k, v in scenario.items() if k != "name"}
            # A mapping is overridden key by key, so that a scenario names only what it changes.
            nested = {k: base[k] | v for k, v in changes.items() if _both_mappings(base.get(k), v)}
            try:
                yield name, self.model_validate(base | changes | nested, context=limits)
            except ValidationError as error:
                fault = InputError.from_validation(error.errors(), changes).detail
                raise ValueError(f"In the scenario {quoted(name)}: {fault}") from None

    @model_validator(mode="after")
    def _scenarios_are_valid(self, info: ValidationInfo) -> Self:
        distinct([scenario["name"] for scenario in self.scenarios])
        free = {field.alias or n for n, field in type(self).model_fields.items()} - self.FIXED
        overrides = [name for scenario in self.scenarios for name in scenario if name != "name"]
        for name in overrides:
            if name in self.FIXED:
                raise ValueError(f"{quoted(name)} is the same in all scenarios")
            if name not in free:
                raise ValueError(f"scenarios: {unknown('override', name, sorted(free))}")
        if overrides:
            list(self._variants(info.context))
        return self


def _both_mappings(one: Any, other: Any) -> bool:
    return isinstance(one, dict) and isinstance(other, dict)
