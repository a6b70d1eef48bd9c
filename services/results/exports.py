"""Results as files for people. The slow ones run in the processes of `api.rendering`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

from schemas.comparisons import TableOptions
from schemas.display import Display
from schemas.errors import InputError, NotFoundError
from schemas.messages import Language
from schemas.pipelines import PIPELINE
from services.reports.comparison.lines import MOST_ROWS
from services.reports.comparison.table import SideBySide
from services.reports.diff import diff
from services.reports.diff_page import diff_document
from services.reports.document import Document, Picture, spoken
from services.reports.formats.html import to_html
from services.reports.formats.latex import to_latex, to_latex_fragment
from services.reports.formats.markdown import to_markdown
from services.reports.formats.sheets import comparison_workbook, result_workbook
from services.reports.pipeline import StepResult, pipeline_report
from services.reports.report import report
from services.reports.source import ResultSource
from services.reports.voice import Voice
from services.results.envelopes import said_head
from services.results.speakers import speakers_of
from services.results.steps import comparable, shown_steps, steps_of
from services.results.telling import description_of, general_voice, told, voice_of, with_head

_WRITERS: dict[str, Callable[[Document], str]] = {
    "html": to_html,
    "latex": to_latex,
    "markdown": to_markdown,
}
_PICTURE_KINDS: dict[str, Literal["svg", "png"]] = {"html": "svg", "docx": "png"}
_MOST_ABREAST = 12


def export_result(
    result: ResultSource, kind: str, language: Language = "en", display: Display | None = None
) -> bytes:
    """A result's report, or its workbook."""
    result, steps = told(result), steps_of(result, language, display)
    voice = voice_of(result.head, language, display)
    if kind == "xlsx":
        shown = shown_steps(result, steps)
        said = with_head(result, said_head(result, voice, steps)) if steps else result
        return result_workbook(said, voice, shown)
    if steps:
        return _written(pipeline_document(result, steps, voice, kind), kind)
    model = description_of(result.head.model)
    return _written(report(result, model, voice, _pictures(result, voice, kind)), kind)


def pipeline_document(
    result: ResultSource, steps: list[StepResult], voice: Voice, kind: str
) -> Document:
    """A pipeline's report, with figures if the format has them."""
    pictures = {s.name: _pictures(s.source, s.voice, kind) for s in steps if s.is_shown}
    graph = None
    if kind in _PICTURE_KINDS:
        from services.reports.figures.flow import flow_chart

        graph = flow_chart(steps, voice, _PICTURE_KINDS[kind])
    regressions = [step for step in steps if step.is_shown and _is_one_equation(step.source)]
    table = None
    if 1 < len(regressions) <= _MOST_ABREAST:
        options = TableOptions(label=[step.title for step in regressions])
        table = side_by_side([s.source for s in regressions], options, voice.language).tabular()
    return pipeline_report(result, steps, voice, pictures, graph, table)


def export_figure(
    result: ResultSource,
    number: int,
    kind: Literal["svg", "png"],
    language: Language = "en",
    display: Display | None = None,
) -> bytes:
    """One of a result's figures, counted from 1."""
    from services.reports.figures.render import drawings, image

    figures = result.head.figures
    if not 1 <= number <= len(figures):
        raise NotFoundError(f"The result has figures 1 to {len(figures)}.", code="unknown_figure")
    steps = shown_steps(result, steps_of(result, language, display))
    parts = [(s.source, s.voice) for s in steps] or [
        (result, voice_of(result.head, language, display))
    ]
    found = [drawing for source, voice in parts for drawing in drawings(source, voice)]
    return image(found[number - 1], kind)


def export_diff(
    old: ResultSource,
    new: ResultSource,
    significance: float,
    limit: int,
    kind: str,
    language: Language = "en",
) -> bytes:
    """What moved between two results."""
    speakers = speakers_of(new.head, language, earlier=old.head)
    found = diff(old, new, significance, limit, speakers)
    if kind == "json":
        return found.model_dump_json().encode()
    return write(diff_document(found, speakers), kind, speakers.main)


def side_by_side(
    results: Sequence[ResultSource],
    options: TableOptions,
    language: Language = "en",
    display: Display | None = None,
) -> SideBySide:
    """Results with their rows matched. A pipeline stands for its steps.

    A result that lacks a label takes that of another.
    """
    results, options = _with_steps(results, options)
    shared = Display.model_construct(title=None, notes=[], labels={}, units={})
    for result in reversed(results):
        shared.labels.update(result.head.display.labels)
        shared.units.update(result.head.display.units)
    voices = []
    for result in results:
        own = result.head.display.over(shared).model_copy(update={"title": None, "notes": []})
        voices.append(
            replace(voice_of(result.head, language), display=display.over(own) if display else own)
        )
    return SideBySide.of(results, voices, options)


def export_comparison(
    results: Sequence[ResultSource],
    kind: str,
    options: TableOptions,
    language: Language = "en",
    display: Display | None = None,
) -> bytes:
    """Results side by side."""
    if options.fragment and kind != "latex":
        raise InputError.at("/fragment", "`fragment` applies only to the format 'latex'.")
    table = side_by_side(results, options, language, display)
    if kind == "json":
        return table.data().model_dump_json().encode()
    if options.fragment:
        return to_latex_fragment(table.tabular()).encode()
    return comparison_workbook(table) if kind == "xlsx" else _written(table.document(), kind)


def write(document: Document, kind: str, voice: Voice | Language = "en") -> bytes:
    """A document in one of the formats, with its messages said in a voice or a language."""
    return _written(
        spoken(document, general_voice(voice) if isinstance(voice, str) else voice), kind
    )


def _with_steps(
    results: Sequence[ResultSource], options: TableOptions
) -> tuple[list[ResultSource], TableOptions]:
    """The results with each pipeline's steps in its place, under their titles."""
    sources: list[ResultSource] = []
    labels: list[str] = []
    for result in results:
        steps = steps_of(result)
        chosen = comparable(steps, options.step, options.table) if steps else []
        sources += [step.source for step in chosen] or [result]
        labels += [step.title for step in chosen] or [f"({len(sources)})"]
    if not any(result.head.model == PIPELINE for result in results):
        if options.step:
            raise InputError.at("/step", "`step` applies only to the result of a pipeline.")
        return sources, options
    return sources, options.model_copy(update={"label": options.label or labels})


def _is_one_equation(result: ResultSource) -> bool:
    table = result.head.tables.get("coefficients")
    is_printable = table is not None and table.keys == ["term"] and table.n_rows <= MOST_ROWS
    return is_printable and "y" in result.head.spec


def _written(document: Document, kind: str) -> bytes:
    if kind == "docx":
        from services.reports.formats.word import to_docx  # Only these exports need lxml.

        return to_docx(document)
    return _WRITERS[kind](document).encode()


def _pictures(result: ResultSource, voice: Voice, kind: str) -> list[Picture]:
    if kind not in _PICTURE_KINDS:
        return []
    from services.reports.figures.render import pictures  # Matplotlib stays out of the API.

    return pictures(result, voice, _PICTURE_KINDS[kind])
