"""The grammar of macro expressions."""

from typing import Any, NamedTuple

from services.models.dsge.language.scanner import Scanner, number_of

# From the loosest to the tightest. A prefix sign binds between `*` and `^`.
_LEVELS = ["||", "&&", "== !=", "< > <= >=", "in", ":", "|", "&", "+ -", "* /", "^"]
_BINDING = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs.split()}
_CASTS = ("bool", "real", "string", "tuple", "array")


class Node(NamedTuple):
    """An operation on parts. `detail` is a literal's value, a name, or a loop's names."""

    kind: str
    parts: tuple["Node", ...] = ()
    detail: Any = None


def read_macro(scanner: Scanner, loosest: int = 0) -> Node:
    """An expression whose signs bind at least as tightly as a level."""
    with scanner.nested():
        left = _prefixed(scanner)
        while _BINDING.get(scanner.word, -1) >= loosest:
            sign = scanner.take().text.lower()
            parts = [left, read_macro(scanner, _BINDING[sign] + 1)]
            if sign == ":" and scanner.accept(":"):
                parts.append(read_macro(scanner, _BINDING[sign] + 1))
            left = Node(sign, tuple(parts)) if sign in ("&&", "||") else _call(sign, *parts)
        return left


def read_loop(scanner: Scanner) -> Node:
    """`name in array [when condition]`, where brackets round several names unpack tuples."""
    names = scanner.separated(scanner.name, ")") if scanner.accept("(") else [scanner.name()]
    scanner.expect("in")
    items = read_macro(scanner)
    condition = read_macro(scanner) if scanner.accept("when") else Node("value", detail=True)
    return Node("loop", (items, condition), names)


def _call(name: str, *arguments: Node) -> Node:
    return Node("call", arguments, name)


def _prefixed(scanner: Scanner) -> Node:
    if scanner.word in ("-", "+", "!"):
        return _call("prefix" + scanner.take().text, read_macro(scanner, _BINDING["^"]))
    node = _atom(scanner)
    while scanner.accept("["):
        places = scanner.separated(lambda: read_macro(scanner), "]")
        node = Node("index", (node, places[0] if len(places) == 1 else Node("array", (*places,))))
    return node


def _atom(scanner: Scanner) -> Node:
    if scanner.next.kind == "number":
        return Node("value", detail=number_of(scanner.take()))
    if scanner.next.kind == "text":
        return Node("value", detail=scanner.take().text[1:-1])
    if scanner.word in ("true", "false"):
        return Node("value", detail=scanner.take().text.lower() == "true")
    if scanner.accept("["):
        return _array(scanner)
    if scanner.accept("("):
        return _bracketed(scanner)
    if scanner.next.kind != "name":
        raise scanner.unexpected("a macro expression")
    name = scanner.name()
    if scanner.accept("("):
        return _call(name, *scanner.separated(lambda: read_macro(scanner), ")"))
    return Node("name", detail=name)


def _bracketed(scanner: Scanner) -> Node:
    parts = scanner.separated(lambda: read_macro(scanner), ")")
    if len(parts) != 1:
        return Node("tuple", tuple(parts))
    if parts[0].kind == "name" and parts[0].detail in _CASTS:
        return _call(f"({parts[0].detail})", read_macro(scanner, _BINDING["^"]))
    return parts[0]


def _array(scanner: Scanner) -> Node:
    """`[a, b]`, `[f(i) for i in array when condition]` or `[i in array when condition]`."""
    if scanner.accept("]"):
        return Node("array")
    first = read_macro(scanner)
    if scanner.accept("for"):
        node = Node("comprehension", (first, read_loop(scanner)))
    elif first.kind == "call" and first.detail == "in" and scanner.accept("when"):
        item, items = first.parts
        names = [part.detail for part in (item.parts if item.kind == "tuple" else [item])]
        node = Node("comprehension", (item, Node("loop", (items, read_macro(scanner)), names)))
    else:
        parts = [first]
        while scanner.accept(","):
            parts.append(read_macro(scanner))
        node = Node("array", tuple(parts))
    scanner.expect("]")
    return node
