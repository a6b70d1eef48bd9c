"""A result as JSON with its sentences and titles in the reader's words. Machine names stay."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pydantic_core import to_json

from schemas.display import Display
from schemas.figures import Figure, Lines
from schemas.messages import Language
from schemas.pipelines import PIPELINE
from schemas.results import Result, ResultHead
from services.reports.pipeline import StepResult
from services.reports.source import ResultSource
from services.reports.voice import Voice
from services.results.reading import StoredResult
from services.results.steps import shown_steps, steps_of
from services.results.telling import told, voice_of

Voices = dict[str, tuple[Voice, str]]
"""For each table, its voice and the name by which that knows it."""

_ROWS_AT_ONCE = 5_000
_UNSENT = ResultHead.model_fields.keys() - Result.model_fields.keys()


def envelope(
    result: StoredResult, language: Language, display: Display | None
) -> bytes | Iterator[bytes]:
    """The whole envelope; in pieces if it is large."""
    if language == "en" and not (display or _has_labels(result.head)):
        return result.json()
    source, steps = told(result), steps_of(result, language, display)
    voice = voice_of(source.head, language, display)
    head = said_head(source, voice, steps)
    if language == "en":
        return replace(result, head=head).json()
    pieces = _pieces(head, result, _voices(head, voice, steps))
    return b"".join(pieces) if result.is_small else pieces


def said_head(source: ResultSource, voice: Voice, steps: list[StepResult]) -> ResultHead:
    """A head in the reader's words. Those of a pipeline are its steps', each in its own voice."""
    head = source.head
    findings = [*map(voice.sentence, head.findings)]
    warnings = [(w, voice.sentence(w.detail)) for w in head.warnings]
    if steps:
        shown = shown_steps(source, steps)
        findings = [s.signed(text, s.name) for s in shown for text in s.source.head.findings]
        warnings = [(w, s.signed(w.detail, s.name)) for s in steps for w in s.source.head.warnings]
    subject = [*map(voice.sentence, head.subject)]
    head = head.model_copy(
        update={"subject": subject, "findings": findings, "display": voice.display}
    )
    if voice.language == "en":
        return head
    voices = _voices(head, voice, steps)
    update = {
        "warnings": [warning.model_copy(update={"detail": said}) for warning, said in warnings],
        "tables": {
            name: table.model_copy(update={"title": voices[name][0].sentence(table.title)})
            for name, table in head.tables.items()
        },
        "figures": [_figure(figure, voices[figure.table][0]) for figure in head.figures],
    }
    return head.model_copy(update=update)


def _has_labels(head: ResultHead) -> bool:
    steps = head.spec["steps"] if head.model == PIPELINE else []
    return bool(head.display.labels) or any(step["display"] for step in steps)


def _voices(head: ResultHead, voice: Voice, steps: list[StepResult]) -> Voices:
    of_steps = {f"{s.name}.{name}": (s.voice, name) for s in steps for name in s.source.head.tables}
    return {name: of_steps.get(name, (voice, name)) for name in head.tables}


def _figure(figure: Figure, voice: Voice) -> Figure:
    texts = {name: getattr(figure, name) for name in ("title", "x_label", "y_label")}
    update: dict[str, object] = {name: voice.sentence(text) for name, text in texts.items() if text}
    if isinstance(figure, Lines):
        update["markers"] = [
            markers.model_copy(update={"label": voice.sentence(markers.label)})
            for markers in figure.markers
        ]
    return figure.model_copy(update=update)


def _pieces(head: ResultHead, result: StoredResult, voices: Voices) -> Iterator[bytes]:
    yield to_json(head, exclude={"tables", *_UNSENT})[:-1] + b',"tables":{'
    for position, (name, table) in enumerate(head.tables.items()):
        yield b"," * bool(position) + to_json(name) + b":" + to_json(table)[:-1] + b',"rows":['
        voice, own_name = voices[name]
        ours = [column for column in table.columns if voice.holds_sentences(own_name, column)]
        rows, separator = result.rows(name), b""
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            for row in batch:
                row |= {c: voice.sentence(text) for c in ours if isinstance(text := row[c], str)}
            yield separator + to_json(batch)[1:-1]
            separator = b","
        yield b"]}"
    yield b"}}"
