"""A catalogue entry: all that routes, OpenAPI, reports and docs need to know of a model."""

import pkgutil
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pydantic import ValidationError

from schemas.catalogue import ModelInfo, Role, TableInfo
from schemas.errors import InputError, pointer_to
from schemas.figures import Figure
from schemas.limits import Limits
from schemas.names import unknown
from schemas.specs.base import Shapes, Spec, require_column
from services.models.core.contract.report import Report

COMMON_WARNINGS = {
    "unknown_label": "A term quotes a label that no row has.",
    "week_53_absent": "Weekly data lack the 53rd week of a year that has one, so years count 52.",
}
"""Those that any job may get, whatever its model: they come from its terms and its time column."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """A model's description, and where to find its code."""

    name: str
    title: str
    description: str
    spec: type[Spec]
    example: Callable[[], dict[str, Any]]
    """Makes the `data` and `spec` of a small job that shows the model at work."""
    roles: Mapping[str, Role]
    summary: Mapping[str, str]
    tables: Mapping[str, TableInfo]
    figures: Sequence[Figure]
    """Each is drawn for the results that hold its table."""
    references: Sequence[str]
    warnings: Mapping[str, str] = field(default_factory=dict)
    conventions: Sequence[str] = ()
    report: Report | None = None
    """Without it a report has no findings, and shows the tables as they are."""
    other_roles: Role | None = None
    """What a role is that `roles` does not name, for a model that takes any number of tables."""
    estimator: str | None = None
    """`module:function`; by default `estimate` in the `model.py` beside the spec. Only workers
    import it, so that the API never loads a solver."""
    window_estimator: str | None = None
    """`module:function` that gives the summary and `coefficients` of many windows at once, in plain
    cells, for a `repeat` that keeps only those. It gives None for any that it cannot do."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", {**self.warnings, **COMMON_WARNINGS})

    @property
    def family(self) -> str:
        """The part of the name before the dot."""
        return self.name.partition(".")[0]

    @property
    def package(self) -> str:
        """The model's folder, as it is imported."""
        return self.spec.__module__.rpartition(".")[0]

    def load(self) -> Callable[..., Any]:
        """Import the estimator."""
        name = self.estimator or f"{self.package}.model:estimate"
        estimator: Callable[..., Any] = pkgutil.resolve_name(name)
        return estimator

    def info(self) -> ModelInfo:
        """The entry as callers see it."""
        example = {"model": self.name} | self.example()
        derived = {"family": self.family, "spec_schema": self.spec.model_json_schema()}
        return ModelInfo.model_validate(vars(self) | derived | {"example": example})

    def read_spec(self, given: Mapping[str, Any], limits: Limits | None) -> Spec:
        """A caller's spec, validated and with its defaults filled in."""
        try:
            return self.spec.model_validate(given, context=limits)
        except ValidationError as error:
            raise InputError.from_validation(error.errors(), given, "/spec") from None

    def role(self, name: str) -> Role:
        """The data role of that name."""
        if found := self.roles.get(name, self.other_roles):
            return found
        detail = unknown("data role", name, self.roles)
        raise InputError.at(pointer_to("data", name), detail, "unknown_role")

    def check_roles(self, given: Collection[str]) -> None:
        """Refuse a data role that the model does not have, or the lack of one that it needs."""
        for name in given:
            self.role(name)
        for name, role in self.roles.items():
            if role.required and name not in given:
                detail = f"{self.name} needs the data role '{name}'. {role.description}"
                raise InputError.at(pointer_to("data", name), detail, "missing_role")

    def check(self, spec: Spec, shapes: Shapes, limits: Limits) -> None:
        """Refuse whatever can be seen to be wrong without opening the tables."""
        for name, shape in shapes.items():
            for column, kind in self.role(name).columns.items():
                require_column(
                    column, shape.types, pointer_to("data", name), numeric=kind == "number"
                )
        spec.check(shapes, limits)
        spec.check_columns(shapes)
