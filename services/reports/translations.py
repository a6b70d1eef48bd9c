"""Our text in another language: files `fa.toml` of `"English" = "Persian"` beside the code."""

import tomllib
from collections import ChainMap
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from schemas.messages import Language

OWN_FOLDER = Path(__file__).parent


def translations(language: Language, folders: Sequence[Path] = ()) -> Mapping[str, str]:
    """The lines in and beneath some folders, and then the renderer's. The first one wins."""
    if language == "en":
        return {}
    return ChainMap(*(_beneath(folder, language) for folder in (*folders, OWN_FOLDER)))


@cache
def _beneath(folder: Path, language: Language) -> dict[str, str]:
    lines: dict[str, str] = {}
    for file in sorted(folder.rglob(f"{language}.toml"), key=lambda f: (len(f.parts), f)):
        lines = tomllib.loads(file.read_text(encoding="utf-8")) | lines
    return lines
