"""The files that a Dynare model names, found in its own folder."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from baravard.client.files import file_text

_COMMENT = re.compile(r"^[ \t]*(?:%|//).*", re.MULTILINE)
_NAMED = re.compile(
    r"""(?:@#\s*include\s*|load_params_and_steady_state\s*\(\s*)["']([^"'\n]+)["']"""
)
_FOLDER = re.compile(r'@#\s*includepath\s*"([^"\n]+)"')
# A function that is called or passed on, and a script that stands alone on its line.
_CALLED = re.compile(r"\b(\w++)\s*\(|[@'](\w++)|^[ \t]*(\w++)[ \t]*(?:[;%\r]|$)", re.MULTILINE)


def set_source(spec: dict[str, Any], model: str | os.PathLike[str]) -> None:
    """Put a model's text in a spec, with the files that it needs. Those already given stay."""
    path = Path(model)
    spec["source"] = file_text(path)
    if path.suffix.lower() in (".mod", ".dyn") and (found := _companions(path, spec["source"])):
        spec["files"] = found | (spec.get("files") or {})


def _companions(model: Path, source: str) -> dict[str, str]:
    """A model may be someone else's, so nothing outside its folder is read, and nothing hidden."""
    folder, found, prefixes = model.resolve().parent, dict[str, str](), [""]
    waiting = [f"{model.stem}_steadystate.m", *_names(source, prefixes)]
    while waiting:
        name = waiting.pop()
        if name in found or "\0" in name or not os.path.isfile(folder / name):
            continue
        path = (folder / name).resolve()
        if not path.is_relative_to(folder):
            continue
        if not any(part.startswith(".") for part in path.relative_to(folder).parts):
            found[name] = file_text(path)
            waiting += _names(found[name], prefixes)
    return dict(sorted(found.items()))


def _names(text: str, prefixes: list[str]) -> Iterator[str]:
    code = _COMMENT.sub("", text)
    prefixes += [f"{Path(folder).as_posix()}/" for folder in _FOLDER.findall(code)]
    yield from (prefix + name for name in _NAMED.findall(code) for prefix in prefixes)
    called = {"".join(groups) for groups in _CALLED.findall(code)}
    yield from (f"{name}.m" for name in called if not name.endswith("_steadystate"))
