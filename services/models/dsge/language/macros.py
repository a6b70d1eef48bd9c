"""The macro processor. Every line that it writes keeps its number in the caller's file."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.dsge.language import limits
from services.models.dsge.language.macro_syntax import Node, read_loop, read_macro
from services.models.dsge.language.macro_values import Macros, spell
from services.models.dsge.language.scanner import Scanner

_DIRECTIVE = re.compile(r"\s*+@#\s*+([A-Za-z]*)(.*)")
_INLINE = re.compile(r'@\{((?:"[^"]*+"|[^}"])*+)(\}?)')
_CLOSERS = {"for": "endfor", "if": "endif", "ifdef": "endif", "ifndef": "endif"}
_SILENT = ("echo", "echomacrovars", "line")
_FIRST_LINE = re.compile(r"\s*+//\s*+--\+\s*+options:(.*)\+--")
_DEFINE_OPTION = re.compile(r'(?<![^\s,])-D((?:"[^"]*+"|\[[^\[\]]*+\]|[^\s,])++)')


@dataclass
class _Line:
    """A line of text (no `directive`), or a directive with the lines that it governs."""

    number: int
    directive: str | None
    text: str
    body: list["_Line"] = field(default_factory=list)
    alternatives: list["_Line"] = field(default_factory=list)
    """The `elseif` and `else` of an `if`."""

    @cached_property
    def pieces(self) -> list[str | Node]:
        """The text, cut at each `@{...}`."""
        if self.text.lstrip().startswith(("//", "%")):
            return [self.text]
        plain = _INLINE.split(self.text)
        pieces: list[str | Node] = [plain[0]]
        for inside, closing, after in zip(plain[1::3], plain[2::3], plain[3::3], strict=True):
            if not closing:
                raise limits.syntax_error(self.number, "'@{' has no closing '}'.")
            scanner = Scanner(inside, [self.number])
            pieces += [_ended(scanner, read_macro(scanner)), after]
        return pieces

    @cached_property
    def argument(self) -> Node:
        """What follows the directive. It is read when first reached, and only once."""
        scanner = Scanner(self.text, [self.number])
        if self.directive == "define":
            name = scanner.name()
            names = scanner.separated(scanner.name, ")") if scanner.accept("(") else None
            value = read_macro(scanner) if scanner.accept("=") else Node("value", detail=True)
            return _ended(scanner, Node("define", (value,), (name, names)))
        node = read_loop(scanner) if self.directive == "for" else read_macro(scanner)
        if self.directive in ("ifdef", "ifndef"):
            node = Node("call", (node,), "defined")
        return _ended(
            scanner, Node("call", (node,), "prefix!") if self.directive == "ifndef" else node
        )


def expand(
    source: str, given: Mapping[str, Any], files: Mapping[str, str] | None = None
) -> Scanner:
    """The file after its macros. A name that is `given` overrides the file's own `@#define`."""
    written = list(_lines(source))
    options = _FIRST_LINE.match(written[0].text)
    defined = [_Line(1, "define", d) for d in _DEFINE_OPTION.findall(options[1] if options else "")]
    lines, numbers, size = [""], [1], 0
    for number, pieces in _Writer(given, files or {}).write(_nest(iter(defined + written)), 0):
        size += sum(map(len, pieces)) + 1
        limits.require(number, size, limits.MAX_EXPANDED_CHARACTERS, "characters once expanded")
        for line in "".join(pieces).split("\n"):
            lines.append(line)
            numbers.append(number)
    return Scanner("\n".join(lines), numbers)


def _ended(scanner: Scanner, node: Node) -> Node:
    scanner.accept(";")
    if scanner.next.kind != "stop":
        raise scanner.unexpected("the end of the macro expression")
    return node


def _lines(source: str) -> Iterator[_Line]:
    # The second mark is the first as it looks after being read as Latin-1.
    text = source.removeprefix("\ufeff").removeprefix("ï»¿").rstrip("\x1a")
    numbered = enumerate(re.split(r"\r\n|\r|\n", text), start=1)
    for number, line in numbered:
        match = _DIRECTIVE.match(line)
        if not match:
            yield _Line(number, None, line)
            continue
        parts = [match[2].rstrip()]
        while parts[-1].endswith("\\\\"):
            parts[-1:] = [parts[-1][:-2], next(numbered, (0, ""))[1].rstrip()]
        yield _Line(number, match[1].lower(), " ".join(parts))


def _nest(lines: Iterator[_Line]) -> list[_Line]:
    """The lines as a tree of loops and conditions."""
    opened = [_Line(0, None, "")]
    for line in lines:
        block = opened[-1]
        branch = (block.alternatives or [block])[-1]
        if line.directive in ("elseif", "else", "endif", "endfor"):
            closer = "endfor" if line.directive == "endfor" else "endif"
            late = branch.directive == "else" and line.directive != closer
            if _CLOSERS.get(str(block.directive)) != closer or late:
                raise limits.syntax_error(line.number, f"'@#{line.directive}' is out of place.")
            if line.directive == closer:
                opened.pop()
            else:
                block.alternatives.append(line)
            continue
        branch.body.append(line)
        if line.directive in _CLOSERS:
            limits.require(line.number, len(opened), limits.MAX_NESTING, "levels of nesting")
            opened.append(line)
    if name := opened[-1].directive:
        raise limits.syntax_error(opened[-1].number, f"'@#{name}' has no '@#{_CLOSERS[name]}'.")
    return opened[0].body


class _Writer:
    """Carries out the directives. An included file's lines get the number of its `@#include`."""

    def __init__(self, given: Mapping[str, Any], files: Mapping[str, str]) -> None:
        self._macros, self._given, self._files = Macros(given), given, files
        self._folders, self._open = [""], list[str]()

    def write(self, lines: list[_Line], depth: int) -> Iterator[tuple[int, list[str]]]:
        macros = self._macros
        limits.require(macros.line, depth, limits.MAX_NESTING, "levels of nesting")
        for line in lines:
            macros.line = line.number
            macros.spend()
            if line.directive is None:
                yield line.number, [_fill(piece, macros) for piece in line.pieces]
            elif line.directive == "for":
                for _ in macros.turns(line.argument):
                    yield from self.write(line.body, depth + 1)
            elif line.directive in _CLOSERS:
                yield from self.write(_chosen(line, macros), depth + 1)
            elif line.directive == "define":
                _define(line.argument, macros, self._given)
            elif line.directive == "include":
                yield from self._include(line, depth)
            elif line.directive == "includepath":
                self._folders.append(_fill(line.argument, macros))
            elif line.directive not in _SILENT:
                raise _refusal(line, macros)

    def _include(self, line: _Line, depth: int) -> Iterator[tuple[int, list[str]]]:
        asked = _fill(line.argument, self._macros)
        self._macros.spend(len(self._folders))
        paths = [asked, *(posixpath.normpath(posixpath.join(f, asked)) for f in self._folders)]
        name = next((path for path in paths if path in self._files), None)
        if name is None:
            what = f"'@#include' of {quoted(asked, 200)}, which was not sent,"
            raise limits.unsupported(line.number, what, "Give its text in `files`.")
        if name in self._open:
            raise limits.syntax_error(line.number, f"the file {quoted(name)} includes itself.")
        self._macros.spend(len(self._files[name]) / 50)
        lines = (replace(inner, number=line.number) for inner in _lines(self._files[name]))
        self._open.append(name)
        yield from self.write(_nest(lines), depth + 1)
        self._open.pop()


def _fill(piece: str | Node, macros: Macros) -> str:
    return piece if isinstance(piece, str) else spell(macros.weighed(macros.value(piece)))


def _chosen(condition: _Line, macros: Macros) -> list[_Line]:
    for branch in [condition, *condition.alternatives]:
        macros.line = branch.number
        if branch.directive == "else" or macros.holds(branch.argument):
            return branch.body
    return []


def _define(definition: Node, macros: Macros, given: Mapping[str, Any]) -> None:
    (name, arguments), (value,) = definition.detail, definition.parts
    if arguments is not None:
        macros.functions[name] = arguments, value
    elif name not in given:
        macros.variables[name] = macros.value(value)


def _refusal(line: _Line, macros: Macros) -> ModelError:
    if line.directive == "error":
        message = quoted(_fill(line.argument, macros), 300)
        return limits.syntax_error(line.number, f"the file stops with '@#error' {message}.")
    return limits.syntax_error(line.number, f"{quoted(f'@#{line.directive}')} is no directive.")
