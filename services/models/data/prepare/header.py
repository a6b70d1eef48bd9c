"""A table's columns without its rows, as they are followed from one operation to the next."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from schemas.datasets import NUMERIC_TYPES, TermType
from schemas.errors import InputError
from schemas.names import fold, listing, quoted, unknown
from schemas.specs.base import check_tree, require_column
from schemas.terms import (
    Function,
    Name,
    Node,
    Text,
    looks_along_time,
    outcomes,
    parse_term,
    walk,
)


@dataclass(frozen=True)
class Header:
    """What is known of the table at one operation. Its refusals point into that operation."""

    types: Mapping[str, TermType]
    roles: Mapping[str, Mapping[str, TermType]] = field(default_factory=dict)
    entity: tuple[str, ...] = ()
    time: str | None = None
    unseen: TermType | None = None
    """After `wide` only the data can show the columns, so any name may be one, of this type."""

    @cached_property
    def _folded(self) -> dict[str, str]:
        return {fold(name): name for name in reversed(list(self.types))}

    def own(self, name: str) -> str:
        """The table's spelling of a name, if it has that column; else the name itself."""
        return name if name in self.types else self._folded.get(fold(name), name)

    def kind(self, name: str, pointer: str, *, numeric: bool = False) -> TermType:
        """A column's type. Refuses an unknown column, and text if a number is needed."""
        found = self.own(name)
        known = self.types
        if found in self.types or self.unseen:
            known = {found: self.types.get(found) or self.unseen or "text"}
        return known[require_column(found, known, pointer, numeric=numeric)]

    def select(self, names: Iterable[str], pointer: str) -> dict[str, TermType]:
        """The types of some columns, of which none may be named twice."""
        listed = list(names)
        require_distinct(map(self.own, listed), pointer)
        return {self.own(name): self.kind(name, pointer) for name in listed}

    def adding(self, name: str, kind: TermType) -> "Header":
        """With a column added or replaced."""
        return replace(self, types={**self.types, self.own(name): kind})

    def only(self, columns: Iterable[tuple[str, TermType]], pointer: str) -> "Header":
        """With these columns and no others."""
        pairs = list(columns)
        require_distinct((name for name, _ in pairs), pointer)
        return replace(self, types=dict(pairs), unseen=None)

    def role(self, name: str, pointer: str) -> "Header":
        """The header of another of the job's tables."""
        if name not in self.roles:
            raise InputError.at(pointer, unknown("data role", name, self.roles), "unknown_role")
        return Header(self.roles[name])

    def require_index(self, pointer: str) -> None:
        """Refuse an operation along time if the entity or the time is no column here."""
        for column in (*self.entity, *filter(None, [self.time])):
            if self.own(column) not in self.types and not self.unseen:
                detail = (
                    f"{unknown('column', column, self.types)} It is the `entity` or `time` that "
                    "this operation needs; an `index` operation before it can name others."
                )
                raise InputError.at(pointer, detail, "unknown_column")

    def check_number(self, term: str | Node, pointer: str) -> None:
        """Refuse a term that does not give a number here."""
        tree = parse_term(term) if isinstance(term, str) else term
        names = {node.column for node in walk(tree) if isinstance(node, Name)}
        check_tree(tree, {name: self.kind(name, pointer) for name in sorted(names)}, pointer)
        if looks_along_time(tree):
            self.require_index(pointer)

    def term_type(self, tree: Node, pointer: str) -> TermType:
        """The type of a term that may give labels. `digits` leaves the rest to the data."""
        if isinstance(tree, Name):
            return self.kind(tree.column, pointer)
        if not self.gives_labels(tree, pointer):
            self.check_number(tree, pointer)
            return "number"
        if isinstance(tree, Function):
            if tree.function == "if":
                self.check_number(tree.arguments[0], pointer)
            for branch in tree.arguments[tree.function == "if" :]:
                self.term_type(branch, pointer)
        return "digits"

    def gives_labels(self, tree: Node, pointer: str = "") -> bool:
        """Whether a term hands on quoted text, or nothing but columns that are not numbers."""
        ends = list(outcomes(tree))
        return any(isinstance(end, Text) for end in ends) or all(
            isinstance(end, Name) and self.kind(end.column, pointer) not in NUMERIC_TYPES
            for end in ends
        )


def common_type(kinds: Iterable[TermType]) -> TermType:
    """The type that holds the values of several columns."""
    distinct = set(kinds)
    if len(distinct) == 1:
        return distinct.pop()
    if distinct <= set(NUMERIC_TYPES):
        return "number" if "number" in distinct else "integer"
    return "digits"


def require_distinct(names: Iterable[str], pointer: str) -> None:
    """Refuse names of which two would be the same column."""
    seen: set[str] = set()
    repeated = []
    for name in names:
        if fold(name) in seen:
            repeated.append(name)
        seen.add(fold(name))
    if repeated:
        detail = f"The table would have {listing(repeated)} twice. Rename or drop one of them."
        raise InputError.at(pointer, detail, "duplicate_columns")


def require_type(
    header: Header, name: str, allowed: Iterable[TermType], pointer: str, wanted: str
) -> None:
    """Refuse a column of the wrong type."""
    if (kind := header.kind(name, pointer)) not in allowed:
        detail = f"The column {quoted(name)} holds {kind} values, where {wanted} are needed."
        raise InputError.at(pointer, detail, "invalid_time")
