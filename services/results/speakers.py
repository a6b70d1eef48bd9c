"""The voices for a page that sets several results of one job against each other."""

from collections import ChainMap
from dataclasses import replace

from schemas.display import Display
from schemas.messages import Language
from schemas.pipelines import PIPELINE
from schemas.results import ResultHead
from services.reports.speakers import Speakers
from services.results.telling import model_voice, voice_of


def speakers_of(
    head: ResultHead, language: Language, earlier: ResultHead | None = None
) -> Speakers:
    """The voice of a result, which can also say an earlier one's sentences, and of its steps."""
    main = voice_of(head, language)
    main = replace(main, messages=(earlier.messages if earlier else {}) | head.messages)
    steps = {}
    for step in head.spec["steps"] if head.model == PIPELINE else []:
        display = Display.model_validate(step["display"] or {}).over(head.display)
        voice = model_voice(step["model"], language)
        steps[step["name"]] = replace(voice, display=display, messages=main.messages)
    # A step's warnings are sentences of its own model's.
    lines = ChainMap(*(dict(voice.translations) for voice in (main, *steps.values())))
    return Speakers(replace(main, translations=lines), steps)
