"""Results as files for people. The slow ones run in the processes of `api.rendering`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

from schemas.comparisons import TableOptions
from schemas.display import Display
from schemas.errors import InputError, NotFoundError
from schemas.messages import Language
from services.reports.comparison.table import SideBySide
from services.reports.diff import diff
from services.reports.diff_page import diff_document
from services.reports.document import Block, Document, Picture, spoken
from services.reports.formats.html import to_html
from services.reports.formats.latex import to_latex, to_latex_fragment
from services.reports.formats.markdown import to_markdown
from services.reports.formats.sheets import comparison_workbook, result_workbook
from services.reports.report import answer, appendix, report
from services.reports.source import ResultSource
from services.reports.voice import Voice
from services.results.speakers import speakers_of
from services.results.telling import description_of, general_voice, told, voice_of

_WRITERS: dict[str, Callable[[Document], str]] = {
    "html": to_html,
    "latex": to_latex,
    "markdown": to_markdown,
}
_PICTURE_KINDS: dict[str, Literal["svg", "png"]] = {"html": "svg", "docx": "png"}


def export_result(
    result: ResultSource, kind: str, language: Language = "en", display: Display | None = None
) -> bytes:
    """A result's report, or its workbook."""
    result = told(result)
    voice = voice_of(result.head, language, display)
    if kind == "xlsx":
        return result_workbook(result, voice)
    model = description_of(result.head.model)
    return _written(report(result, model, voice, _pictures(result, voice, kind)), kind)


def result_blocks(
    result: ResultSource,
    kind: str,
    language: Language = "en",
    display: Display | None = None,
    level: int = 2,
) -> list[Block]:
    """A result's report as part of a longer document, with its headings at `level`."""
    result = told(result)
    voice = voice_of(result.head, language, display)
    return [
        *answer(result, voice, _pictures(result, voice, kind), level),
        *appendix(result, description_of(result.head.model), voice, level),
    ]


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
    return image(drawings(result, voice_of(result.head, language, display))[number - 1], kind)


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
    """Results with their rows matched. A label that any of them has holds for all."""
    shared = Display.model_construct(title=None, notes=[], labels={}, units={})
    for result in reversed(results):
        shared.labels.update(result.head.display.labels)
        shared.units.update(result.head.display.units)
    shared = display.over(shared) if display else shared
    voices = [replace(voice_of(result.head, language), display=shared) for result in results]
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
