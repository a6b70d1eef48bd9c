"""A pipeline as one document: what its steps found, how they connect, and then each of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from schemas.catalogue import ModelDescription
from schemas.messages import Message
from services.reports.document import (
    Block,
    Bullets,
    Document,
    Heading,
    Paragraph,
    Picture,
    Tabular,
    Text,
    folded,
    section,
)
from services.reports.report import answer, appendix, provenance
from services.reports.source import ResultSource
from services.reports.voice import Voice

_FINDINGS_A_STEP = 2


@dataclass(frozen=True)
class StepResult:
    """One step of a pipeline, with the voice of its own model."""

    name: str
    source: ResultSource
    voice: Voice
    model: ModelDescription
    inputs: Sequence[str]
    needs: Sequence[str]
    """The steps that it reads."""
    is_shown: bool
    is_reused: bool

    @property
    def title(self) -> str:
        """What the caller calls it."""
        return self.voice.display.title or self.name

    def signed(self, text: str, name: str | None = None) -> str:
        """One of its sentences, after its title or another name."""
        return f"{self.voice.text(name or self.title)}: {self.voice.sentence(text)}"


def pipeline_report(
    source: ResultSource,
    steps: Sequence[StepResult],
    voice: Voice,
    pictures: Mapping[str, Sequence[Picture]],
    graph: Picture | None = None,
    regressions: Tabular | None = None,
) -> Document:
    """The report. `pictures` has the figures of each shown step."""
    say, shown = voice.say, [step for step in steps if step.is_shown]
    findings: list[Text] = [
        step.signed(text) for step in shown for text in step.source.head.findings[:_FINDINGS_A_STEP]
    ]
    # A hidden step's warnings count too: the rows that a join lost are lost to all that follows.
    warnings: list[Text] = [
        step.signed(w.detail) for step in steps for w in step.source.head.warnings if not w.routine
    ]
    blocks: list[Block] = [
        *map(Paragraph, voice.display.notes),
        *section(say(Message("Findings")), Bullets(findings, are_findings=True)),
        *section(say(Message("Warnings")), Bullets(warnings, are_warnings=True)),
        *([graph] if graph else section(say(Message("Steps")), _steps_table(steps, voice))),
        *(section(say(Message("Results side by side")), regressions) if regressions else []),
    ]
    for step in shown:
        blocks += [
            Heading(_heading(step), is_part=True),
            *_blocks(step, pictures.get(step.name, ()), 3),
        ]
    hidden = (
        block
        for step in steps
        if not step.is_shown
        for block in folded(_heading(step), *_blocks(step, (), 4), level=3)
    )
    origins = [*[_steps_table(steps, voice)] * bool(graph), provenance(source.head, voice)]
    blocks += [
        Heading(say(Message("About the pipeline")), is_part=True),
        *folded(say(Message("Other steps")), *hidden, level=3),
        *folded(say(Message("Provenance")), *origins, level=3),
    ]
    subtitle = " ".join(map(voice.sentence, source.head.subject))
    return Document(
        voice.display.title or say(Message("Pipeline")), subtitle, blocks, voice.language
    )


def _heading(step: StepResult) -> str:
    return step.voice.display.title or step.signed(step.model.title)


def _blocks(step: StepResult, pictures: Sequence[Picture], level: int) -> list[Block]:
    return [
        *answer(step.source, step.voice, pictures, level),
        *appendix(step.source, step.model, step.voice, level),
    ]


def _steps_table(steps: Sequence[StepResult], voice: Voice) -> Tabular:
    header = [Message("Step"), Message("Model"), Message("Reads"), Message("Reused")]
    rows: list[list[Text]] = [
        [
            step.name,
            step.voice.sentence(step.model.title),
            voice.translate(", ").join(map(voice.text, (*step.inputs, *step.needs))),
            voice.key("steps", "reused", step.is_reused),
        ]
        for step in steps
    ]
    return Tabular([*map(voice.say, header)], rows)
