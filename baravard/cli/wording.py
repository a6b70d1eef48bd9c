"""The options that choose a report's language and labels."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

Lang = Annotated[
    Literal["en", "fa"] | None, typer.Option(help="English or Persian.", show_default="en")
]
DisplayFile = Annotated[
    Path | None, typer.Option(help="A YAML or JSON file with a title, notes, labels and units.")
]


def read_display(file: Path | None) -> dict[str, Any] | None:
    """The `display` in a file. Every value is text, whatever it looks like."""
    if file is None:
        return None
    import yaml

    from baravard.client.files import file_text

    try:
        found = yaml.load(file_text(file), yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise typer.BadParameter(f"{file} is no YAML: {error}", param_hint="--display") from None
    if not isinstance(found, dict):
        detail = f"{file} must be a mapping of title, notes, labels and units."
        raise typer.BadParameter(detail, param_hint="--display")
    return found
