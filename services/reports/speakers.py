"""Naming the parts of a result in words, each step of a pipeline in its own model's."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from schemas.base import Cell
from schemas.messages import Message
from services.reports.voice import Voice


@dataclass(frozen=True)
class Speakers:
    """A result's voice, and those of its steps."""

    main: Voice = field(default_factory=Voice)
    steps: Mapping[str, Voice] = field(default_factory=dict)

    def of(self, name: str) -> tuple[Voice, str]:
        """The voice for a table or a summary key, and the name that it has there."""
        step, _, inner = name.partition(".")
        return (self.steps[step], inner) if step in self.steps else (self.main, name)

    def under_step(self, name: str, text: str) -> str:
        """Words about a table or a summary key, after the name of its step if it has one."""
        step = name.partition(".")[0]
        if step not in self.steps:
            return text
        return f"{self.main.text(step)}: {text}"

    def title(self, table: str, title: str) -> str:
        """A table's title."""
        return self.under_step(table, self.of(table)[0].sentence(title))

    def summary_key(self, name: str) -> str:
        """A summary key."""
        voice, inner = self.of(name)
        return self.under_step(name, voice.heading(inner, "summary"))

    def row_name(self, table: str, key: Mapping[str, Cell]) -> str:
        """A row by its keys, less those that only say that it is of the whole sample."""
        voice, inner = self.of(table)
        telling = {name: cell for name, cell in key.items() if cell not in ("all", "baseline")}
        return voice.name(inner, telling or key)

    def amount(self, table: str, column: str, row: Mapping[str, Cell], value: Cell) -> Message:
        """A number inside a sentence, as a percentage where its table shows it so."""
        voice, inner = self.of(table)
        scale = voice.per_cent_scale(inner, column, row)
        if scale and isinstance(value, int | float):
            return Message("{value:pct}", value=value * scale / 100)
        return Message("{value}", value=value)
