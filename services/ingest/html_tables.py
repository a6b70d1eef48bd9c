"""The tables of an HTML page, which is what many a site's "Excel" download really is."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from services.ingest.reading import Reading

Rows = list[list[str | None]]


@dataclass
class _Table:
    """A merged cell's text goes in its first column, and in every row that it spans."""

    rows: Rows = field(default_factory=list)
    spanning: dict[int, tuple[int, int]] = field(default_factory=dict)
    """By column, the first and the last row of a cell that reaches down."""
    open_cell: int | None = None

    def start_row(self) -> None:
        self.fill_spanned()
        self.rows.append([])

    def start_cell(self, columns: int, rows: int) -> None:
        if not self.rows:
            self.start_row()
        self.fill_spanned()
        row, number = self.rows[-1], len(self.rows) - 1
        self.open_cell = len(row)
        if rows > 1:
            self.spanning |= dict.fromkeys(
                range(len(row), len(row) + columns), (number, number + rows - 1)
            )
        row += ["", *[None] * (columns - 1)]

    def fill_spanned(self) -> None:
        self.open_cell = None
        while self.rows and (span := self.spanning.get(column := len(self.rows[-1]))):
            if not span[0] < len(self.rows) - 1 <= span[1]:
                return
            self.rows[-1].append(self.rows[span[0]][column])


class _Parser(HTMLParser):
    def __init__(self, reading: Reading) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._open: list[_Table] = []
        self._reading = reading

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self._open.append(_Table())
            self.tables.append(self._open[-1])
        elif tag == "br":
            self.handle_data(" ")
        elif self._open and tag == "tr":
            self._open[-1].start_row()
        elif self._open and tag in ("td", "th"):
            table, spans = self._open[-1], dict(attrs)
            table.start_cell(_span(spans.get("colspan")), _span(spans.get("rowspan")))
            self._reading.require_size(len(table.rows) - 1, len(table.rows[-1]))

    def handle_endtag(self, tag: str) -> None:
        if self._open and tag in ("td", "th", "table"):
            (self._open.pop() if tag == "table" else self._open[-1]).fill_spanned()

    def handle_data(self, data: str) -> None:
        if self._open and (column := self._open[-1].open_cell) is not None:
            row = self._open[-1].rows[-1]
            row[column] = f"{row[column]}{data}"


def read_html(text: str, reading: Reading) -> dict[str, Rows]:
    """Each table's rows, under its number from 1."""
    parser = _Parser(reading)
    parser.feed(text)
    parser.close()
    return {str(number): table.rows for number, table in enumerate(parser.tables, start=1)}


def _span(given: str | None) -> int:
    return max(int(given), 1) if given and given.isdecimal() and len(given) < 4 else 1
