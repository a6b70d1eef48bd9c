"""What a stored result takes from today's catalogue to be told: its words, rules and Persian."""

import importlib
import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from schemas.base import Cell
from schemas.catalogue import ModelDescription
from schemas.display import Display
from schemas.errors import NotFoundError
from schemas.layouts import Layout
from schemas.messages import Language, Message
from schemas.results import ResultHead
from services.models import catalogue
from services.models.core.contract.entry import Model
from services.models.core.contract.report import ResultView, Rule
from services.reports.repeats import across_runs
from services.reports.source import ResultSource
from services.reports.translations import translations
from services.reports.voice import Voice

log = logging.getLogger(__name__)

_MODELS = Path(catalogue.__file__).parent


@dataclass(frozen=True)
class _Retold:
    """A result under another head."""

    head: ResultHead
    original: ResultSource

    def rows(self, table: str) -> Iterator[dict[str, Cell]]:
        return self.original.rows(table)


def voice_of(head: ResultHead, language: Language = "en", display: Display | None = None) -> Voice:
    """The voice for a result. `display` goes over the one that it was stored with."""
    shown = display.over(head.display) if display else head.display
    voice = model_voice(head.model, language)
    layout = across_runs(head, voice.layout) if head.repeat else voice.layout
    return replace(voice, display=shown, layout=layout, messages=head.messages)


def model_voice(name: str, language: Language = "en") -> Voice:
    """The voice for a model: its words and its translations."""
    model = _installed(name)
    layout = model.report.layout if model and model.report else Layout()
    tables = model.tables if model else {}
    return Voice(
        language,
        translations(language, translation_folders(name)),
        layout=layout,
        data_tables=[table for table, info in tables.items() if not (info.keys or info.columns)],
    )


def general_voice(language: Language = "en") -> Voice:
    """The voice for a page that is about no one result."""
    return Voice(language, translations(language, [_MODELS / "core"]))


def translation_folders(name: str) -> list[Path]:
    """Where a model's translations lie, the nearest first: its folder, its family's and core."""
    model, folders = _installed(name), []
    if model and model.package:
        own = Path(str(importlib.import_module(model.package).__file__)).parent
        folders = [own, own.parent] if "." in model.package and own.parent != _MODELS else [own]
    return [*folders, _MODELS / "core"]


def told(source: ResultSource) -> ResultSource:
    """A result with its findings: by today's rules, if it was stored without any."""
    head, model = source.head, _installed(source.head.model)
    if head.subject or head.findings or model is None or model.report is None:
        return source
    subject, findings = (
        _apply(r, model, source) for r in (model.report.subject, model.report.findings)
    )
    messages = head.messages | {str(text): text.to_json() for text in (*subject, *findings)}
    update = {"subject": subject, "findings": findings, "messages": messages}
    return with_head(source, head.model_copy(update=update))


def with_head(source: ResultSource, head: ResultHead) -> ResultSource:
    """A result's rows under another head."""
    return _Retold(head, source)


def description_of(name: str) -> ModelDescription:
    """What is known of a model. A result outlives the package that added its model."""
    if model := _installed(name):
        return ModelDescription.model_validate(model)
    return ModelDescription(
        name=name,
        title=name,
        family=name.partition(".")[0],
        description=Message("This model is no longer installed."),
        conventions=[],
        references=[],
    )


def _apply(rule: Rule, model: Model, source: ResultSource) -> list[Message]:
    """What a rule says, or nothing if it fails: half of the findings could mislead."""
    head = source.head
    read = cache(lambda table: list(source.rows(table)) if table in head.tables else [])
    try:
        spec = model.spec.model_validate(head.spec)
        return list(rule(ResultView(spec, head.summary, {w.code for w in head.warnings}, read)))
    except Exception:
        log.exception("A rule of %s failed on the result %s.", model.name, head.id)
        return []


def _installed(name: str) -> Model | None:
    try:
        return catalogue.find_model(name)
    except NotFoundError:
        return None
