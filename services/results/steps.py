"""The steps of a pipeline's result, each ready to be told in its own model's words."""

from collections.abc import Mapping
from typing import Protocol, cast

from schemas.display import Display
from schemas.errors import InputError
from schemas.messages import Language
from schemas.names import unknown
from schemas.pipelines import PIPELINE, Step
from services.reports.pipeline import StepResult
from services.reports.source import ResultSource
from services.results.telling import description_of, told, voice_of, with_head


class _Pipeline(Protocol):
    def steps(self) -> Mapping[str, ResultSource]: ...


def steps_of(
    result: ResultSource, language: Language = "en", display: Display | None = None
) -> list[StepResult]:
    """The steps of a pipeline in order; none for any other result."""
    head = result.head
    if head.model != PIPELINE:
        return []
    sources, show = cast(_Pipeline, result).steps(), head.spec["show"]
    reused = {row["step"] for row in result.rows("steps") if row["reused"]}
    labels: dict[str, dict[str, str]] = {}
    found = []
    for step in map(Step.model_validate, head.spec["steps"]):
        source = told(sources[step.name])
        # A reused step was stored under the words of an earlier request, so today's go over those.
        words = (
            (step.display or Display()).over(_bare(head.display)).over(_bare(source.head.display))
        )
        words = _bare(display).over(words) if display else words
        # The table of an earlier step no longer holds the labels that its data had.
        inherited = {n: text for name in step.needs for n, text in labels[name].items()}
        labels[step.name] = inherited | words.labels
        shown = words.model_copy(update={"labels": labels[step.name]})
        source = with_head(source, source.head.model_copy(update={"display": shown}))
        found.append(
            StepResult(
                name=step.name,
                source=source,
                voice=voice_of(source.head, language),
                model=description_of(source.head.model),
                inputs=list(dict.fromkeys(s.input for s in step.data.values() if s.input)),
                needs=step.needs,
                is_shown=step.name in show,
                is_reused=step.name in reused,
            )
        )
    return found


def shown_steps(result: ResultSource, steps: list[StepResult]) -> list[StepResult]:
    """The steps whose tables and figures the pipeline's result has, in the same order."""
    by_name = {step.name: step for step in steps}
    return [by_name[name] for name in result.head.spec["show"]] if steps else []


def comparable(steps: list[StepResult], names: list[str], table: str | None) -> list[StepResult]:
    """The steps to set side by side: those named, or else the shown ones that have the table."""
    by_name = {step.name: step for step in steps}
    for name in names:
        if name not in by_name:
            raise InputError.at("/step", unknown("step", name, by_name))
    single = [step for step in steps if step.is_shown and not step.source.head.repeat]
    having = [step for step in single if (table or "coefficients") in step.source.head.tables]
    return [by_name[name] for name in names] or having or single or steps


def _bare(display: Display) -> Display:
    """Its labels and units alone."""
    return display.model_copy(update={"title": None, "notes": []})
