"""Checking a pipeline at submission. Columns that only a step can show are checked after it."""

from collections.abc import Mapping

from schemas.errors import BaravardError, FieldError, InputError, pointer_to
from schemas.names import quoted, unknown
from schemas.pipelines import PIPELINE, Step, StepSource
from schemas.repeats import Repeat
from services.jobs import checks
from services.jobs.sources import Input, Sources
from services.models.catalogue import find_model
from services.models.pipeline.spec import PipelineSpec
from services.webhooks.guard import check_callback


def check_pipeline(
    spec: PipelineSpec, inputs: Mapping[str, Input], sources: Sources
) -> dict[str, list[Input]]:
    """Fill in each step's spec, and give by step the versions that it repeats over."""
    checks.check_conditions(inputs, sources.service.limits)
    sources.service.limits.require("max_steps", len(spec.steps), "steps")
    versions: dict[str, list[Input]] = {}
    for position, step in enumerate(spec.steps):
        try:
            _check_step(step, spec, inputs, sources)
            if step.repeat and step.repeat.versions:
                name = step.data["main"].input or ""
                versions[step.name] = sources.versions(inputs.get(name), step.repeat)
        except BaravardError as error:
            raise in_step(error, step, position) from None
    return versions


def in_step(error: BaravardError, step: Step, position: int) -> BaravardError:
    """An error, as one of a pipeline's step."""
    inner = error.errors or [FieldError(pointer="", detail=error.detail)]
    errors = [
        FieldError(pointer=f"/spec/steps/{position}{e.pointer}", detail=e.detail) for e in inner
    ]
    return type(error)(f"Step {quoted(step.name)}: {error.detail}", code=error.code, errors=errors)


def tables_of(model: str, repeat: Repeat | None) -> list[str]:
    """The tables that a job may give."""
    declared = list(find_model(model).tables)
    if repeat is None:
        return declared
    return [*(declared if repeat.tables is None else repeat.tables), checks.RUNS_TABLE]


def _check_step(
    step: Step, pipeline: PipelineSpec, inputs: Mapping[str, Input], sources: Sources
) -> None:
    limits = sources.service.limits
    if step.model == PIPELINE:
        raise InputError.at("/model", "A step cannot be a pipeline. Add its steps to this one.")
    model = checks.require_model(step.model)
    specs = checks.read_specs(model, step.spec, step.repeat, limits)
    step.spec = checks.spec_to_store(specs, step.spec)
    model.check_roles(step.data)
    if step.repeat:
        checks.check_repeat(model, specs, step.repeat, step.data)
    if step.callback_url:
        check_callback(str(step.callback_url), sources.service.settings.webhook_networks)
    known = {}
    for role, source in step.data.items():
        if source.where:
            checks.check_condition(source.where, None, pointer_to("data", role, "where"), limits)
        if source.input is None:
            checks.check_form(model, role, is_whole_result=source.table is None)
            _check_table(role, source, pipeline)
        elif source.input in inputs:
            known[role] = inputs[source.input].keeping(source.where)
            checks.check_form(model, role, is_whole_result=known[role].shape is None)
        else:
            detail = unknown("input", source.input, inputs)
            raise InputError.at(pointer_to("data", role, "input"), detail, "unknown_input")
    if len(known) == len(step.data):
        checks.check_data(model, specs, step.repeat, known, limits)
    else:
        checks.check_conditions(known, limits)


def _check_table(role: str, source: StepSource, pipeline: PipelineSpec) -> None:
    earlier = next(step for step in pipeline.steps if step.name == source.step)
    tables = tables_of(earlier.model, earlier.repeat)
    if source.table is not None and source.table not in tables:
        detail = f"{unknown('table', source.table, tables)} That is of step {quoted(earlier.name)}."
        raise InputError.at(pointer_to("data", role, "table"), detail, "unknown_table")
