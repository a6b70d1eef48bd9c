"""A result as JSON with its sentences and titles in the reader's words. Machine names stay."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from pydantic_core import to_json

from schemas.display import Display
from schemas.figures import Figure, Lines
from schemas.messages import Language
from schemas.results import Result, ResultHead
from services.reports.voice import Voice
from services.results.reading import StoredResult
from services.results.telling import told, voice_of

_ROWS_AT_ONCE = 5_000
_UNSENT = ResultHead.model_fields.keys() - Result.model_fields.keys()


def envelope(
    result: StoredResult, language: Language, display: Display | None
) -> bytes | Iterator[bytes]:
    """The whole envelope; in pieces if it is large."""
    if language == "en" and not (display or result.head.display.labels):
        return result.json()
    head = told(result).head
    voice = voice_of(head, language, display)
    sentences = {
        name: [*map(voice.sentence, getattr(head, name))] for name in ("subject", "findings")
    }
    head = head.model_copy(update=sentences | {"display": voice.display})
    if language == "en":
        return replace(result, head=head).json()
    pieces = _pieces(_translated(head, voice), result, voice)
    return b"".join(pieces) if result.is_small else pieces


def _translated(head: ResultHead, voice: Voice) -> ResultHead:
    say = voice.sentence
    update = {
        "warnings": [w.model_copy(update={"detail": say(w.detail)}) for w in head.warnings],
        "tables": {n: t.model_copy(update={"title": say(t.title)}) for n, t in head.tables.items()},
        "figures": [_figure(figure, voice) for figure in head.figures],
    }
    return head.model_copy(update=update)


def _figure(figure: Figure, voice: Voice) -> Figure:
    texts = {name: getattr(figure, name) for name in ("title", "x_label", "y_label")}
    update: dict[str, object] = {name: voice.sentence(text) for name, text in texts.items() if text}
    if isinstance(figure, Lines):
        update["markers"] = [
            markers.model_copy(update={"label": voice.sentence(markers.label)})
            for markers in figure.markers
        ]
    return figure.model_copy(update=update)


def _pieces(head: ResultHead, result: StoredResult, voice: Voice) -> Iterator[bytes]:
    yield to_json(head, exclude={"tables", *_UNSENT})[:-1] + b',"tables":{'
    for position, (name, table) in enumerate(head.tables.items()):
        yield b"," * bool(position) + to_json(name) + b":" + to_json(table)[:-1] + b',"rows":['
        ours = [column for column in table.columns if voice.holds_sentences(name, column)]
        rows, separator = result.rows(name), b""
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            for row in batch:
                row |= {c: voice.sentence(text) for c in ours if isinstance(text := row[c], str)}
            yield separator + to_json(batch)[1:-1]
            separator = b","
        yield b"]}"
    yield b"}}"
