"""Finding the coefficients that an expression names, however their terms are spelled."""

from collections import defaultdict
from collections.abc import Sequence

from schemas.errors import ModelError
from schemas.names import listing, quoted, unknown
from schemas.terms import Name, Node, Operation, canonical, children, spell, walk, with_children
from services.models.core.data.matrix import term_key
from services.models.fit.test.syntax import has_marked_name, is_arithmetic

_CHAINS = (("+", "-"), ("*", "/"))


class CoefficientNames:
    """A coefficient answers to its keys joined by `:`, and to the last of them if that is clear."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = list(names)
        self._whole: dict[str, list[int]] = defaultdict(list)
        self._shortened: dict[str, list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            for start in range(len(parts := _parts(name))):
                index = self._shortened if start else self._whole
                for key in _keys(parts[start:]):
                    index[key].append(position)

    def resolve(self, node: Node) -> Node:
        """The tree with each coefficient as the column that its position names.

        The largest part that is a term of the fit is that term's coefficient, so `x^2` is the
        coefficient of x^2 if there is one. Backticks, as in `x`^2, ask for the other reading.
        """
        position = self._find(node)
        if position is not None and not self._is_set_apart(node):
            return Name(str(position))
        if not is_arithmetic(node) or self._is_mistyped(node):
            raise self._unknown(node)
        self._refuse_hidden_term(node)
        return with_children(node, [self.resolve(child) for child in children(node)])

    def _find(self, node: Node) -> int | None:
        if not any(isinstance(part, Name) for part in walk(node)):
            return None
        text = _text(node)
        if text in self._names and self._names.count(text) == 1:
            return self._names.index(text)
        keys = _keys(_parts(text)) if isinstance(node, Name) else [canonical(text)]
        found = next(
            (i[key] for i in (self._whole, self._shortened) for key in keys if key in i), []
        )
        if len(found) > 1:
            raise ModelError(
                f"{quoted(text)} could be any of {listing(self._names[at] for at in found)}. Write "
                "one of these, in backticks.",
                code="unknown_name",
            )
        return found[0] if found else None

    def _is_set_apart(self, node: Node) -> bool:
        if not isinstance(node, Operation) or not has_marked_name(node):
            return False
        return all(self._find(part) is not None for part in walk(node) if isinstance(part, Name))

    def _is_mistyped(self, node: Node) -> bool:
        """Whether `log(k)` was meant as a term, as it was if k alone is no coefficient."""
        parts = children(node)
        return len(parts) == 1 and isinstance(parts[0], Name) and self._find(parts[0]) is None

    def _refuse_hidden_term(self, node: Node) -> None:
        """In `2*a*b`, which is read as `(2*a)*b`, a term `a*b` would go unseen."""
        if not isinstance(node, Operation) or not isinstance(node.left, Operation):
            return
        if not any({node.operator, node.left.operator} <= set(chain) for chain in _CHAINS):
            return
        hidden = Operation(node.operator, node.left.right, node.right)
        position = None if has_marked_name(hidden) else self._find(hidden)
        if position is not None:
            raise ModelError(
                f"{quoted(spell(hidden))} is a term of the fit, and also a function of other "
                f"coefficients. Write `{self._names[position]}` for the term, or put each of the "
                "others in backticks of its own.",
                code="invalid_restrictions",
            )

    def _unknown(self, node: Node) -> ModelError:
        detail = unknown("coefficient", _text(node), self._names)
        if getattr(node, "operator", None) == "==":
            detail += " An equation is written with a single =."
        return ModelError(detail, code="unknown_name")


def _text(node: Node) -> str:
    return node.column.strip() if isinstance(node, Name) else spell(node)


def _parts(name: str) -> list[str]:
    """A name cut at each `:` that stands outside a dummy's [level]."""
    parts, depth = [""], 0
    for letter in name:
        depth += (letter == "[") - (letter == "]")
        if letter == ":" and not depth:
            parts.append("")
        else:
            parts[-1] += letter
    return parts


def _keys(parts: Sequence[str]) -> list[str]:
    """The spelling that equal terms share, and one without backticks, which cannot be nested."""
    return [":".join(map(canonical, parts)), "`" + ":".join(map(term_key, parts))]
