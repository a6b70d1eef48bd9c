"""The body of a comparison: the rows of each result, matched with the others' and chosen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from schemas.base import Cell
from schemas.comparisons import TableOptions
from schemas.errors import InputError
from schemas.layouts import Layout, MainTable
from schemas.names import fold, quoted, unknown
from schemas.terms import canonical
from services.reports.numbers import is_number, show_key
from services.reports.ordering import Row
from services.reports.source import ResultSource

MOST_ROWS = 2_000
_UNDIVIDED = (None, "all", "baseline")


@dataclass(frozen=True)
class Line:
    """One quantity, with its row in each of the results that have it."""

    keys: Row
    """As the first result that has it spells them, or as they were renamed."""
    column: str
    rows: dict[int, Row] = field(default_factory=dict)
    """By the result's place."""
    spellings: set[str] = field(default_factory=set)
    """What a caller may call it: all its keys or any one of them, before or after renaming."""

    @property
    def term(self) -> str:
        """Its keys as one name."""
        return _joined(self.keys)

    def across(self, column: str, n_results: int) -> list[Cell]:
        """A column's cell in each result."""
        return [self.rows.get(place, {}).get(column) for place in range(n_results)]

    def is_called(self, name: str) -> bool:
        """Whether a caller's name means this line, its set of dummies, or its beginning."""
        if name.endswith("*"):
            return any(_tight(own).startswith(_tight(name[:-1])) for own in self.spellings)
        wanted = _spelled(name)
        return any(own == wanted or own.startswith(f"{wanted}[") for own in self.spellings)


def choose_table(
    sources: Sequence[ResultSource], layout: Layout, options: TableOptions
) -> MainTable | None:
    """The table to compare. Results of one model that share none have only their summaries."""
    heads = [source.head for source in sources]

    def lacking(table: str) -> list[str]:
        return [h.id for h in heads if table not in h.tables or h.tables[table].n_rows > MOST_ROWS]

    if options.table:
        if ids := lacking(options.table):
            head = next(head for head in heads if head.id == ids[0])
            detail = f"The table has over {MOST_ROWS:,} rows in the result {head.id}."
            if options.table not in head.tables:
                detail = f"In the result {head.id}: {unknown('table', options.table, head.tables)}"
            raise InputError.at("/table", detail)
        return MainTable(table=options.table)
    if not (ids := lacking("coefficients")):
        return MainTable(table="coefficients")
    if len({head.model for head in heads}) > 1:
        raise InputError(
            f"The result {ids[0]} has no table `coefficients` of a size to print. For results of "
            "different models, name a `table` that all of them have.",
            code="no_coefficients",
        )
    candidates = layout.main_tables or [MainTable(table=name) for name in heads[0].tables]
    return next((main for main in candidates if not lacking(main.table)), None)


def matched(sources: Sequence[ResultSource], main: MainTable, options: TableOptions) -> list[Line]:
    """A line for each quantity that the options ask for, the constant last."""
    columns = _columns(sources, main, options)
    new_names = {_spelled(old): new for old, new in options.new_names.items()}
    lines: dict[object, Line] = {}
    for place, source in enumerate(sources):
        for given, row in _keyed_rows(source, main):
            keys = _renamed(given, new_names)
            # One result may divide its sample, or have scenarios, where another does not.
            divided = {(n, _spelled(show_key(c))) for n, c in keys.items() if c not in _UNDIVIDED}
            for column in (column for column in columns if is_number(row.get(column))):
                identity: object = (frozenset(divided), column)
                if identity in lines and place in lines[identity].rows:
                    if keys != given or lines[identity].keys == keys:
                        detail = f"Two terms of one result would be called {quoted(_joined(keys))}."
                        raise InputError.at("/rename", detail)
                    identity = (tuple(keys.items()), column)
                line = lines.setdefault(identity, Line(keys, column))
                line.rows[place] = row
                line.spellings.update(_spellings(given), _spellings(keys))
    found = sorted(lines.values(), key=lambda line: line.term == "const")
    for old in options.new_names:
        if not any(_spelled(old) in line.spellings for line in found):
            raise InputError.at("/rename", unknown("term", old, (line.term for line in found)))
    return _chosen(found, options)


def _keyed_rows(source: ResultSource, main: MainTable) -> Iterator[tuple[Row, Row]]:
    names = source.head.tables[main.table].keys
    for number, row in enumerate(source.rows(main.table), start=1):
        if all(row[name] in values for name, values in main.where.items() if name in row):
            yield {name: row[name] for name in names} or {"row": number}, row


def _columns(sources: Sequence[ResultSource], main: MainTable, options: TableOptions) -> list[str]:
    heads = [source.head.tables[main.table] for source in sources]
    present = list({name: 0 for head in heads for name in head.columns if name not in head.keys})
    for name in options.column:
        if name not in present:
            raise InputError.at("/column", unknown("column", name, present))
    shown = [name for name in main.columns if name in present] or present
    return options.column or (["estimate"] if "estimate" in shown else shown)


def _renamed(keys: Row, new_names: dict[str, str]) -> Row:
    if not new_names:
        return keys
    if len(keys) > 1 and (whole := new_names.get(_spelled(_joined(keys)))):
        return {"term": whole}
    return {name: new_names.get(_spelled(show_key(cell)), cell) for name, cell in keys.items()}


def _chosen(lines: list[Line], options: TableOptions) -> list[Line]:
    for option in ("keep", "drop", "order"):
        for name in getattr(options, option):
            if not any(line.is_called(name) for line in lines):
                raise InputError.at(f"/{option}", unknown("term", name, (x.term for x in lines)))

    def place(line: Line) -> int:
        places = (n for n, name in enumerate(options.order) if line.is_called(name))
        return next(places, len(options.order))

    kept = [line for line in lines if not options.keep or any(map(line.is_called, options.keep))]
    return sorted((line for line in kept if not any(map(line.is_called, options.drop))), key=place)


def _joined(keys: Row) -> str:
    return ": ".join(map(show_key, keys.values()))


def _spellings(keys: Row) -> set[str]:
    return {_spelled(name) for name in (_joined(keys), *map(show_key, keys.values()))}


@lru_cache(maxsize=MOST_ROWS)
def _spelled(name: str) -> str:
    return fold(canonical(name))


def _tight(name: str) -> str:
    return fold(name).replace(" ", "")
