"""YAML for job files, which keeps periods, codes and dates as they were typed.

PyYAML follows YAML 1.1, where `1995:1` is a number in base 60, `010` is octal, `NO` is false and
`1402-06-31` is a Gregorian date that does not exist. Here all of these are text. A field that
wants a number or a boolean still takes `010`, `1e-5` or `yes`, since the spec converts such text.
"""

import re
from typing import Any

import yaml

_TAG = "tag:yaml.org,2002:"
_WHOLE = r"(?:0|[1-9][0-9]*|[1-9][0-9]{0,2}(?:_[0-9]{3})+)"
_EXPONENT = r"(?:[eE][-+][0-9]+)?"
_PLAIN_SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": rf"[-+]?(?:{_WHOLE}|0x[0-9a-fA-F]+)",
    "float": (
        rf"[-+]?{_WHOLE}\.[0-9_]*{_EXPONENT}|[-+]?\.[0-9][0-9_]*{_EXPONENT}"
        r"|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN)"
    ),
    "merge": r"<<",
}
_ANSWERS = ("yes", "no", "on", "off", "true", "false")


class _JobLoader(yaml.SafeLoader):
    """The safe loader, with fewer spellings that are anything but text."""


_JobLoader.yaml_implicit_resolvers = {
    None: [(_TAG + kind, re.compile(rf"(?:{form})\Z")) for kind, form in _PLAIN_SCALARS.items()]
}


def load_job_yaml(text: str) -> Any:
    """The document in a job file. Raises `yaml.YAMLError` if it is no YAML."""
    loader = _JobLoader(text)
    try:
        document = loader.get_single_node()
        if document is None:
            return None
        steps = _items(_values(_values([document], "spec"), "steps"))
        sources = _values(_values([document, *steps], "data"))
        columns = _values(_values(sources, "columns"))
        macros = _values(_values(_values([document, *steps], "spec"), "macros"))
        varied = _values(_values([document, *steps], "repeat"), "vary")
        macros += _values(_items(_values(varied, "macros"))) + _varied_macros(varied)
        for node in columns + macros:
            _mark_booleans(node)
        return loader.construct_document(document)
    finally:
        loader.dispose()


def _values(nodes: list[yaml.Node], key: str | None = None) -> list[yaml.Node]:
    """The values of those nodes that are mappings: all of them, or the one under `key`."""
    mappings = [node for node in nodes if isinstance(node, yaml.MappingNode)]
    return [value for node in mappings for name, value in node.value if key in (None, name.value)]


def _varied_macros(varied: list[yaml.Node]) -> list[yaml.Node]:
    """The values that `vary` gives to a field such as `macros.habits`."""
    pairs = [pair for node in varied if isinstance(node, yaml.MappingNode) for pair in node.value]
    return [values for name, values in pairs if str(name.value).startswith("macros.")]


def _items(nodes: list[yaml.Node]) -> list[yaml.Node]:
    """The items of those nodes that are lists."""
    return [item for node in nodes if isinstance(node, yaml.SequenceNode) for item in node.value]


def _mark_booleans(node: yaml.Node) -> None:
    """Read unquoted `yes` and `no` as booleans, if they are all that a value or a list holds.

    An inline column and a DSGE macro take text as well as booleans, so no field converts them.
    """
    cells = node.value if isinstance(node, yaml.SequenceNode) else [node]
    cells = [cell for cell in cells if cell.tag != _TAG + "null"]
    if not all(isinstance(cell, yaml.ScalarNode) and cell.style is None for cell in cells):
        return
    words = {cell.value for cell in cells}
    is_norway = words == {"NO"}
    if all(word.lower() in _ANSWERS for word in words) and not is_norway:
        for cell in cells:
            cell.tag = _TAG + "bool"
