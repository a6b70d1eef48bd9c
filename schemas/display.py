"""How a caller wants a result to be shown."""

from typing import Annotated

from pydantic import Field

from schemas.base import Contract

Words = Annotated[str, Field(max_length=1_000)]


class Display(Contract):
    """Words for a report. They change no number, and can be given again when exporting."""

    title: Words | None = None
    """In place of the model's."""
    notes: list[Annotated[str, Field(max_length=5_000)]] = Field([], max_length=20)
    """Paragraphs for the top of the report, such as where the data come from."""
    labels: dict[Words, Words] = Field({}, max_length=50_000)
    """Words for terms, columns and the labels in them."""
    units: dict[Words, Words] = Field({}, max_length=50_000)
    """The unit of a term or a column."""

    def over(self, other: "Display") -> "Display":
        """This one, with the other's words wherever it has none."""
        return Display.model_construct(
            title=self.title or other.title,
            notes=self.notes or other.notes,
            labels=other.labels | self.labels,
            units=other.units | self.units,
        )
