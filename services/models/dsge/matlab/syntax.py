"""The grammar of the MATLAB subset."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from schemas.names import quoted
from services.models.dsge.language import limits
from services.models.dsge.matlab.tokens import Token, statements

_LEVELS = [
    level.split()
    for level in ("||", "&&", "|", "&", "== ~= != < > <= >=", ":", "+ -", "* / .* ./ \\")
]
_PREFIXES = ("-", "+", "~", "!")
_OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function")
_BRANCHES = ("elseif", "else", "case", "otherwise", "catch")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "endfunction", "end_try_catch")
_BARE = ("else", "otherwise", "try", "break", "continue", "return", *_ENDS)


class OutsideSubsetError(Exception):
    """A statement cannot be carried out. `place` is its file and line, once that is known."""

    place = ""


class Node(NamedTuple):
    """An expression, or an assignment."""

    kind: str
    parts: tuple["Node", ...] = ()
    detail: Any = None


@dataclass(frozen=True)
class Clause:
    """A statement, or the head of a block. One that could not be read has no `node`."""

    tokens: list[Token]
    node: Node | None

    @property
    def line(self) -> int:
        """Where it starts."""
        return self.tokens[0].line

    @property
    def word(self) -> str:
        """Its first token."""
        return self.tokens[0].text

    @property
    def targets(self) -> list[str]:
        """The variables that it assigns to, also if its right side could not be read."""
        names, depth, previous = list[str](), 0, ""
        for token in self.tokens:
            depth += (token.text in ("(", "{")) - (token.text in (")", "}"))
            if token.text == "=" and not depth:
                return [name for name in names if name not in _OPENERS]
            if token.kind == "name" and not depth and previous != ".":
                names.append(token.text)
            previous = token.text
        return []


@dataclass
class Block:
    """`if`, `for` and the like: each branch with its head. Bodies may hold Dynare statements."""

    branches: list[tuple[Clause, list[Any]]] = field(default_factory=list)


def read_clauses(text: str, line: int = 1) -> Iterator[Clause]:
    """The statements of some text, with blocks not yet nested."""
    for tokens in statements(text, line):
        start = 0
        while start < len(tokens):
            reader = _Reader(tokens, start)
            try:
                node: Node | None = reader.clause()
            except OutsideSubsetError:
                node, reader.place = None, len(tokens)
            yield Clause(tokens[start : reader.place], node)
            start = reader.place


def nest(items: Iterable[Any]) -> list[Any]:
    """Gather the items between each head and its `end`. A stray `end` stays a plain clause."""
    top: list[Any] = []
    opened: list[Block] = []
    for item in items:
        word = item.word if isinstance(item, Clause) else ""
        if word == "function":  # Functions need no `end`.
            opened.clear()
        body = opened[-1].branches[-1][1] if opened else top
        if word in _OPENERS:
            limits.require(item.line, len(opened), limits.MAX_MATLAB_NESTING, "levels of nesting")
            opened.append(Block([(item, [])]))
            body.append(opened[-1])
        elif word in _BRANCHES and opened:
            opened[-1].branches.append((item, []))
        elif word in _ENDS and opened:
            opened.pop()
        else:
            body.append(item)
    return top


def flattened(items: Iterable[Any]) -> Iterator[Any]:
    """Every head and statement, in the order of the text."""
    for item in items:
        if isinstance(item, Block):
            for head, body in item.branches:
                yield head
                yield from flattened(body)
        else:
            yield item


class _Reader:
    """Runs of operators and of subscripts are kept flat, so that only brackets add depth."""

    def __init__(self, tokens: list[Token], place: int) -> None:
        self._tokens, self.place, self._depth = tokens, place, 0

    @property
    def _next(self) -> str:
        return self._tokens[self.place].text if self.place < len(self._tokens) else ""

    def clause(self) -> Node:
        word = self._next
        if word in _BARE:
            return Node(self._take().text)
        if word in ("if", "elseif", "while", "switch", "case"):
            self._take()
            return self._expression()
        if word in ("for", "parfor"):
            self._take()
            bracketed = self._accept("(")
            name = self._take().text
            self._expect("=")
            loop = Node("for", (self._expression(),), name)
            if bracketed:
                self._expect(")")
            return loop
        self._accept("function")
        node = self._expression()
        if self._accept("="):
            node = Node("assign", (node, self._expression()))
        self._expect("")
        return node

    def _take(self) -> Token:
        if not self._next:
            raise OutsideSubsetError("a statement that ends early")
        self.place += 1
        return self._tokens[self.place - 1]

    def _accept(self, text: str) -> bool:
        return self._next == text and bool(self._take())

    def _expect(self, text: str) -> None:
        if self._next != text:
            raise OutsideSubsetError(f"{quoted(self._next)} at this place")
        self.place += bool(text)

    def _expression(self) -> Node:
        self._depth += 1
        line = self._tokens[0].line
        limits.require(line, self._depth, limits.MAX_MATLAB_NESTING, "levels of nesting")
        node = self._run(0)
        self._depth -= 1
        return node

    def _run(self, level: int) -> Node:
        if level == len(_LEVELS):
            return _prefixed(self._prefixes(), self._power())
        parts, signs = [self._run(level + 1)], []
        while self._next in _LEVELS[level]:
            signs.append(self._take().text)
            parts.append(self._run(level + 1))
        if not signs:
            return parts[0]
        return Node({":": "range", "&&": "all", "||": "any"}.get(signs[0], "run"), (*parts,), signs)

    def _prefixes(self) -> list[str]:
        signs = []
        while self._next in _PREFIXES:
            signs.append(self._take().text)
        return signs

    def _power(self) -> Node:
        parts, signs = [self._subscripted()], []
        while self._next in ("^", ".^"):
            signs.append(self._take().text)
            parts.append(_prefixed(self._prefixes(), self._subscripted()))
        return Node("run", (*parts,), signs) if signs else parts[0]

    def _subscripted(self) -> Node:
        parts = [self._atom()]
        while self._next in ("(", "{", ".", "'", ".'"):
            sign = self._take().text
            if sign == "." and self._accept("("):
                parts.append(Node(".", self._arguments(")")))
            elif sign == ".":
                parts.append(Node(".", (Node("value", detail=self._take().text),)))
            elif sign in ("(", "{"):
                parts.append(Node(sign, self._arguments(")" if sign == "(" else "}")))
            else:
                parts.append(Node("'"))
        return Node("path", (*parts,)) if parts[1:] or parts[0].kind == "name" else parts[0]

    def _arguments(self, closing: str) -> tuple[Node, ...]:
        arguments: list[Node] = []
        while not self._accept(closing):
            if arguments:
                self._expect(",")
            arguments.append(Node("value", detail=":") if self._accept(":") else self._expression())
        return tuple(arguments)

    def _atom(self) -> Node:
        kind, text, _ = self._take()
        if kind == "number":
            return Node("number", detail=float(text.lower().replace("d", "e")))
        if kind == "text":
            return Node("value", detail=text[1:-1].replace(text[0] * 2, text[0]))
        if kind == "name":
            return Node("name", detail=text)
        if text in ("[", "{"):
            return self._list("]" if text == "[" else "}")
        if text == "@" and self._accept("("):
            names = [name_of(argument) for argument in self._arguments(")")]
            return Node("lambda", (self._expression(),), names)
        if text == "@":
            return Node("value", detail=self._take().text)
        if text != "(":
            raise OutsideSubsetError(f"{quoted(text)} at this place")
        inner = self._expression()
        self._expect(")")
        return inner

    def _list(self, closing: str) -> Node:
        rows: list[list[Node]] = [[]]
        while not self._accept(closing):
            following = [token.text for token in self._tokens[self.place : self.place + 2]]
            if self._accept(";"):
                rows.append([])
            elif following in (["~", ","], ["~", "]"]):  # A result that is not wanted.
                rows[-1].append(Node("path", (Node("name", detail=self._take().text),)))
            elif not self._accept(","):
                rows[-1].append(self._expression())
        kept = tuple(Node("row", (*row,)) for row in rows if row)
        return Node("matrix" if closing == "]" else "cell", kept)


def name_of(node: Node) -> str:
    """The name with which a variable, a subscripted one or a call starts."""
    if node.kind != "path" or node.parts[0].kind != "name":
        raise OutsideSubsetError("an expression where a name belongs")
    return str(node.parts[0].detail)


def listed(node: Node) -> list[Node]:
    """The targets on the left of `=`."""
    return [part for row in node.parts for part in row.parts] if node.kind == "matrix" else [node]


def _prefixed(signs: list[str], node: Node) -> Node:
    return Node("prefix", (node,), signs[::-1]) if signs else node
