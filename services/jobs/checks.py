"""Refusing whatever can be seen to be wrong with a request before anything is computed."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import TypeAdapter, ValidationError

from schemas.datasets import TermType
from schemas.errors import BaravardError, InputError, NotFoundError, pointer_to
from schemas.limits import Limits
from schemas.names import quoted, unknown
from schemas.repeats import Repeat
from schemas.specs.base import Shapes, Spec, check_term, require_column
from schemas.specs.fields import Term
from services.jobs.sources import Input
from services.models.catalogue import find_model
from services.models.core.contract.entry import Model

RUNS_TABLE = "repeats"

_TERM: TypeAdapter[str] = TypeAdapter(Term)


def require_model(name: str) -> Model:
    """The model that a request names."""
    try:
        return find_model(name)
    except NotFoundError as error:
        raise InputError.at("/model", error.detail, error.code) from None


def read_specs(
    model: Model, given: Mapping[str, Any], repeat: Repeat | None, limits: Limits | None
) -> dict[str, Spec]:
    """A request's spec, validated: one for each run of `vary`, and otherwise one, with no name.

    A stored spec is read without limits, since it was accepted under those of its day.
    """
    if not (repeat and repeat.vary):
        return {"": model.read_spec(given, limits)}
    if limits:
        limits.require("max_runs", repeat.n_combinations, "runs")
    specs = {}
    for name, varied in repeat.combinations(given):
        if name in specs:
            raise InputError.at("/repeat/vary", f"The run {quoted(name)} is given twice.")
        with _in_run(name):
            specs[name] = model.read_spec(varied, limits)
    return specs


def spec_to_store(specs: Mapping[str, Spec], given: dict[str, Any]) -> dict[str, Any]:
    """The spec as run. With `vary` it stays as given, since each run has defaults of its own."""
    return specs[""].model_dump(mode="json") if "" in specs else given


def check_repeat(
    model: Model, specs: Mapping[str, Spec], repeat: Repeat, roles: Collection[str]
) -> None:
    """Refuse a `repeat` that this model and spec cannot have, whatever the data."""
    if not repeat.vary and "main" not in roles:
        raise InputError.at(
            "/repeat", "This `repeat` runs over the role `main`, which is not given."
        )
    if repeat.window and not getattr(specs[""], "time", None):
        raise InputError.at(
            "/repeat/window",
            "`window` counts the periods of the spec's `time`, which is not given.",
        )
    for position, name in enumerate(repeat.tables or []):
        if name not in (*model.tables, RUNS_TABLE):
            detail = unknown("table", name, model.tables)
            raise InputError.at(f"/repeat/tables/{position}", detail, "unknown_table")


def check_form(model: Model, role: str, *, is_whole_result: bool) -> None:
    """Refuse a whole result where a role takes a table, and the other way round."""
    if is_whole_result and model.role(role).takes == "table":
        detail = f"The role {quoted(role)} takes a table. Give `table` too."
        raise InputError.at(pointer_to("data", role), detail)
    if not is_whole_result and model.role(role).takes == "result":
        detail = f"The role {quoted(role)} takes a whole result. Give `result` or `step` alone."
        raise InputError.at(pointer_to("data", role), detail)


def check_condition(
    text: str, types: Mapping[str, TermType] | None, pointer: str, limits: Limits
) -> None:
    """Refuse a condition that is no term, or that names a column which a known table lacks."""
    try:
        _TERM.validate_python(text, context=limits)
    except ValidationError as error:
        raise InputError.from_validation(error.errors(), text, pointer) from None
    if types is not None:
        check_term(text, types, pointer)


def check_conditions(inputs: Mapping[str, Input], limits: Limits) -> None:
    """Refuse a `where` that its table cannot answer."""
    for role, given in inputs.items():
        if given.origin.where and given.shape:
            pointer = pointer_to("data", role, "where")
            check_condition(given.origin.where, given.shape.term_types, pointer, limits)


def check_data(
    model: Model,
    specs: Mapping[str, Spec],
    repeat: Repeat | None,
    inputs: Mapping[str, Input],
    limits: Limits,
) -> None:
    """Refuse what the shapes of a job's tables show to be wrong or too costly."""
    for role, given in inputs.items():
        check_form(model, role, is_whole_result=given.shape is None)
        if given.shape and not given.shape.n_rows:
            raise InputError.at(pointer_to("data", role), "The table has no rows.", "empty_table")
    check_conditions(inputs, limits)
    shapes: Shapes = {role: given.shape for role, given in inputs.items() if given.shape}
    for way in ("by", "leave_out"):
        if column := getattr(repeat, way, None):
            require_column(column, shapes["main"].types, f"/repeat/{way}")
    for name, spec in specs.items():
        with _in_run(name):
            model.check(spec, shapes, limits)


@contextmanager
def _in_run(name: str) -> Iterator[None]:
    try:
        yield
    except BaravardError as error:
        if not name:
            raise
        detail = f"In the run {quoted(name)}: {error.detail}"
        raise type(error)(detail, code=error.code, errors=error.errors) from None
