"""R's .rda and .rds files: data frames, matrices and time series.

`rdata` parses the file into a tree, and only its vectors and their attributes are looked at here.
Functions, promises and environments are passed over, so nothing in a file is evaluated.
"""

import datetime
import warnings
import zoneinfo
from collections.abc import Iterator
from typing import Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, CharFlags, RObject, RObjectType, parse_data

from services.ingest.native.code_pages import guess_encoding
from services.ingest.native.found import Table, Task, UnsuitableFileError, period_label

_VECTORS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)
_EPOCH = datetime.datetime.fromtimestamp(0, datetime.UTC)
_DEEPEST_LIST = 2
_MISSING_INTEGER64 = -(2**63)
_PERIODS_A_YEAR = {"yearqtr": 4, "yearmon": 12}


def read_r(content: bytes, task: Task) -> dict[str, Table]:
    """The tables, under the names of their objects."""
    with warnings.catch_warnings(action="ignore"):  # Of the file's extension, which is unknown.
        parsed = parse_data(content, altrep_constructor_dict=_bounded_sequences(task.most_rows))
    reader = _Reader(task.encoding, parsed.extra.encoding)
    is_workspace = parsed.object.info.type == RObjectType.LIST
    objects = reader.pairs(parsed.object) if is_workspace else {"data": parsed.object}
    tables: dict[str, Table] = {}
    for name, found in objects.items():
        tables.update(reader.tables(name, found, _DEEPEST_LIST))
    tables = tables or reader.loose_vectors(objects)
    if not tables:
        raise UnsuitableFileError(
            "The R file holds no data frame, matrix or time series. Save one with "
            "saveRDS(as.data.frame(x), 'data.rds')."
        )
    for table in tables.values():
        table.assumed_encoding = reader.assumed_encoding
    return tables


def _bounded_sequences(most_rows: int) -> dict[bytes, Any]:
    """R saves 1:n as three numbers, so its length is checked before it is written out."""

    def bounded(name: bytes) -> Any:
        def expand(state: RObject) -> Any:
            if state.value[0] > most_rows:
                raise MemoryError
            return DEFAULT_ALTREP_MAP[name](state)

        return expand

    sequences = (b"compact_intseq", b"compact_realseq")
    return {**DEFAULT_ALTREP_MAP, **{name: bounded(name) for name in sequences}}


class _Reader:
    """Turns R's objects into tables, knowing how the file's text is encoded."""

    def __init__(self, given_encoding: str | None, declared_encoding: str | None) -> None:
        is_known = declared_encoding and declared_encoding.startswith(("UTF", "CP", "ISO"))
        self._encoding = given_encoding or (declared_encoding if is_known else None)
        self.assumed_encoding: str | None = None

    def pairs(self, node: RObject | None) -> dict[str, RObject]:
        """The entries of a pairlist: a workspace's objects, or an object's attributes."""
        found = {}
        while node is not None and node.info.type == RObjectType.LIST:
            if node.tag is not None:
                symbol = node.tag.referenced_object or node.tag
                found[self._strings([symbol.value])[0] or ""] = node.value[0]
            node = node.value[1]
        return found

    def tables(self, name: str, node: RObject, depth: int) -> Iterator[tuple[str, Table]]:
        """The object as a table, or the tables in it if it is a list."""
        if node.info.type in _VECTORS:
            if self._attribute(node, "tsp") or {"dim", "index"} & set(self.pairs(node.attributes)):
                table = Table()
                self._add_index(table, node)
                if self._add(table, name, node, prefix=""):
                    yield name, table
        elif "data.frame" in self._attribute(node, "class") and node.info.type == RObjectType.VEC:
            yield name, self._data_frame(node)
        elif node.info.type == RObjectType.VEC and depth:
            members = self._members(node)
            inner = [
                pair
                for key, member in members.items()
                for pair in self.tables(f"{name}${key}", member, depth - 1)
            ]
            yield from inner
            if not inner and not self._attribute(node, "class") and depth == _DEEPEST_LIST:
                yield from ((name, table) for table in self.loose_vectors(members).values())

    def loose_vectors(self, objects: dict[str, RObject]) -> dict[str, Table]:
        """Plain vectors as tables, one for each length, under the name of its first vector."""
        by_length: dict[int, Table] = {}
        for name, node in objects.items():
            if node.info.type in _VECTORS and len(node.value) > 1:
                self._add(by_length.setdefault(len(node.value), Table()), name, node, f"{name}.")
        return {table.names[0]: table for table in by_length.values() if table.names}

    def _members(self, node: RObject) -> dict[str, RObject]:
        names = self._attribute(node, "names") or [""] * len(node.value)
        pairs = zip(names, node.value, strict=True)
        return {name or str(number): member for number, (name, member) in enumerate(pairs, 1)}

    def _data_frame(self, node: RObject) -> Table:
        table = Table()
        # Rows that are only numbered have whole numbers for names, or their digits after a subset.
        rows = self._attribute(node, "row.names")
        if not all(row is None or str(row).lstrip("-").isdecimal() for row in rows) or _years(rows):
            table.add("", rows)
        names = self._attribute(node, "names")
        for name, column in zip(names, node.value, strict=True):
            if not self._add(table, name or "", column, f"{name}."):
                table.left_out.append(name)
        labels = self._attribute(node, "variable.labels") or self._attribute(node, "var.labels")
        if len(labels) == len(names):
            table.labels |= {name: text for name, text in zip(names, labels, strict=True) if text}
        return table

    def _add_index(self, table: Table, node: RObject) -> None:
        """The times of a ts, zoo or xts object, or the names of a matrix's rows."""
        attributes = self.pairs(node.attributes)
        if span := self._attribute(node, "tsp"):
            n_rows = (self._attribute(node, "dim") or [len(node.value)])[0]
            table.add("time", _regular_times(span[0], span[2], n_rows))
        elif (index := attributes.get("index")) is not None and index.info.type in _VECTORS:
            times = self._values(index)
            if "xts" in self._attribute(node, "class") and not self._attribute(index, "class"):
                times = _moments(times, self._attribute(index, "tzone"))
            table.add("time", times)
        elif rows := self._dimension_names(node, 0):
            table.add("", rows)

    def _add(self, table: Table, name: str, node: RObject, prefix: str) -> bool:
        """Add a vector, or each column of a matrix. False if the object is neither."""
        shape = self._attribute(node, "dim")
        if node.info.type not in _VECTORS or len(shape) > 2:
            return False
        values = self._values(node)
        if len(shape) == 2 and (shape[1] > 1 or not prefix):
            n_rows, n_columns = shape
            if n_rows * n_columns != len(values) or not n_rows:
                return False
            given = self._dimension_names(node, 1)
            for j in range(n_columns):
                heading = f"{prefix}{given[j]}" if given else f"{name}_{j + 1}"
                table.add(heading, values[j * n_rows : (j + 1) * n_rows])
            return True
        label = self._attribute(node, "label")
        table.add(name, values, str(label[0]) if len(label) == 1 else None)
        # The package haven keeps the value labels of Stata and SPSS in this way.
        if (codes := self.pairs(node.attributes).get("labels")) and codes.info.type in _VECTORS:
            by_code = dict(zip(self._plain(codes), self._attribute(codes, "names"), strict=False))
            table.add(table.free_name(f"{name}_label"), [by_code.get(code) for code in values])
        return True

    def _values(self, node: RObject) -> list[Any]:
        """A vector's values, as its class says to read them."""
        classes = self._attribute(node, "class")
        if "integer64" in classes:
            whole = node.value.view(np.int64).tolist()
            return [None if value == _MISSING_INTEGER64 else value for value in whole]
        values = self._plain(node)
        if "factor" in classes:
            levels = dict(enumerate(self._attribute(node, "levels"), start=1))
            return [levels.get(code) for code in values]
        if "Date" in classes:
            days = (None if day is None else datetime.timedelta(days=day) for day in values)
            return [None if day is None else (_EPOCH + day).date() for day in days]
        if "POSIXct" in classes:
            return _moments(values, self._attribute(node, "tzone"))
        if per_year := next((n for kind, n in _PERIODS_A_YEAR.items() if kind in classes), None):
            return [year and period_label(round(year * per_year), per_year) for year in values]
        codes, span = self._attribute(node, "na_values"), self._attribute(node, "na_range")
        if codes or span:
            low, high = span or (np.inf, -np.inf)
            return [
                None
                if value in codes or (span and value is not None and low <= value <= high)
                else value
                for value in values
            ]
        return values

    def _plain(self, node: RObject) -> list[Any]:
        if node.info.type == RObjectType.STR:
            return self._strings(node.value)
        return [None if value != value else value for value in node.value.tolist()]

    def _attribute(self, node: RObject, name: str) -> list[Any]:
        found = self.pairs(node.attributes).get(name)
        return self._plain(found) if found is not None and found.info.type in _VECTORS else []

    def _dimension_names(self, node: RObject, axis: int) -> list[Any]:
        names = self.pairs(node.attributes).get("dimnames")
        if names is None or names.value[axis].info.type not in _VECTORS:
            return []
        return self._plain(names.value[axis])

    def _strings(self, cells: list[RObject]) -> list[str | None]:
        """A string is marked as UTF-8 or Latin-1, or else is in its system's encoding."""
        marked = CharFlags.UTF8 | CharFlags.LATIN1
        native = self._encoding or self.assumed_encoding
        if not native:
            unmarked = b" ".join(c.value for c in cells if c.value and not c.info.gp & marked)
            if not unmarked.isascii():
                native = self.assumed_encoding = guess_encoding(unmarked)
        encodings = {CharFlags.UTF8.value: "utf-8", CharFlags.LATIN1.value: "windows-1252"}
        return [
            None
            if cell.value is None
            else cell.value.decode(encodings.get(cell.info.gp & marked.value, native or "utf-8"))
            for cell in cells
        ]


def _years(rows: list[Any]) -> bool:
    """Whether row names that are all digits are years, one after another."""
    if not rows or not all(row and str(row).isdecimal() for row in rows):
        return False
    first = int(rows[0])
    is_year = 1200 <= first <= 1500 or 1800 <= first <= 2100
    return is_year and [int(row) for row in rows] == list(range(first, first + len(rows)))


def _regular_times(start: float, frequency: float, n_rows: int) -> list[Any]:
    """The periods of a ts, which counts in years. Other frequencies keep R's own fractions."""
    if frequency in (2, 4, 12) and start >= 1000:
        first = round(start * frequency)
        return [period_label(first + n, int(frequency)) for n in range(n_rows)]
    return [round(start + n / frequency, 9) for n in range(n_rows)]


def _moments(seconds: list[Any], zones: list[Any]) -> list[Any]:
    """Times as the clock of their zone shows them. With no zone they are in UTC."""
    try:
        zone: datetime.tzinfo = zoneinfo.ZoneInfo(zones[0]) if zones and zones[0] else datetime.UTC
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        zone = datetime.UTC
    return [
        None
        if count is None
        else (_EPOCH + datetime.timedelta(seconds=count)).astimezone(zone).replace(tzinfo=None)
        for count in seconds
    ]
