"""How one reader hears one result: the language, the model's words and the caller's labels."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from schemas.base import Cell
from schemas.display import Display
from schemas.layouts import Layout
from schemas.messages import Language, Message, Wording
from schemas.names import fold
from schemas.terms import Call, Name, Node, TermError, canonical, parse_term
from services.reports import persian, words
from services.reports.numbers import is_number, show_key

Row = Mapping[str, Cell]

_LEVEL = re.compile(r"C\((.+?)\)\[(.*)\]", re.DOTALL)
_COLUMN_IN_TERM = re.compile(r"""`([^`]+)`|"[^"]*"|'[^']*'|([^\W\d][\w\u200c]*+)(?!\s*\()""")
_LONGEST_QUOTE = 80
# A number in one of these says what it is. In any other it needs its heading, as in "Regime 2".
_SELF_EVIDENT = ("time", "year", "run")


@dataclass
class Voice(Wording):
    """Says messages, headings and cells. Only our own text is ever translated."""

    language: Language = "en"
    translations: Mapping[str, str] = field(default_factory=dict)
    display: Display = field(default_factory=Display)
    layout: Layout = field(default_factory=Layout)
    messages: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Those of a result's head."""
    data_tables: Collection[str] = ()
    """Tables whose columns are all the caller's, so that none of our words holds in them."""

    def sentence(self, text: str) -> str:
        """Our own text: a message, a sentence that was stored with the result, or a title."""
        if isinstance(text, Message):
            return self.say(text)
        if text in self.messages:
            return self.say(Message.from_json(self.messages[text]))
        return self._quoted_code(self.translate(text))

    def say(self, message: Message) -> str:
        """A message in this voice."""
        return self.fill(self._quoted_code(self.translate(message.template)), message.parameters)

    def heading(self, name: str, table: str = "") -> str:
        """A column or a summary key in words, with its unit if the caller gave one."""
        if column := self.layout.stands_for.get(name):
            return self.labelled(column)
        known = self.words_for(name, table)
        return self._with_unit(name, capitalized(known) if known else self.labelled(name))

    def key(self, table: str, column: str, cell: Cell) -> str:
        """A cell that names something, which is never rounded."""
        if isinstance(cell, bool):
            return self.say(Message("yes") if cell else Message("no"))
        text = show_key(cell)
        if table in self.data_tables:
            return text
        meant = self.layout.stands_for.get(column)
        if meant and (label := self._label_of(f"{meant}:{text}")):
            return label
        if not isinstance(cell, str):
            # A label for a bare number belongs to codes in the data, not to horizons or ranks.
            is_code = column in words.CODES and text in self.display.labels
            return self.labelled(text) if is_code else self.digits(text)
        if self.holds_sentences(table, column) or cell in self.messages:
            return self.sentence(cell)
        if self.is_coded(table, column) and (known := self.words_for(cell, table)):
            return self._with_unit(cell, capitalized(known))
        if cell in words.RESERVED and cell not in self.display.labels:
            if cell == "all" and column in ("by", "group", "subsample"):
                return self.say(Message("Whole sample"))
            return capitalized(self.words_for(cell, table) or cell)
        label = self.labelled(cell)
        # A shock is named after a variable, but is not in its unit.
        return label if column == "shock" else self._with_unit(cell, label)

    def name(self, table: str, cells: Row) -> str:
        """Several keys as one name, such as "Province: Tehran" or "Baseline, Regime 2"."""
        parts = []
        for column, cell in cells.items():
            if cell is None or (column == "by" and "group" in cells):
                continue
            text = self.key(table, column, cell)
            if column == "group" and "by" in cells:
                text = self.group(table, cells["by"], cell, with_grouping=True)
            elif is_number(cell) and column not in _SELF_EVIDENT:
                is_bare = text == self.digits(show_key(cell))
                text = f"{self.heading(column, table)} {text}" if is_bare else text
            parts.append(text)
        if len(parts) == 1:
            return parts[0]
        return self.translate(", ").join(map(self.text, parts))

    def group(self, table: str, by: Cell, group: Cell, *, with_grouping: bool = False) -> str:
        """One value of a grouping column. A label for `BY:GROUP` goes before one for `GROUP`."""
        if label := self._label_of(f"{show_key(by)}:{show_key(group)}"):
            return label
        text = self.key(table, "group", group)
        if not with_grouping or by in (None, "all"):
            return text
        return f"{self.text(self.key(table, 'by', by))}: {self.text(text)}"

    def words_for(self, name: str, table: str = "") -> str | None:
        """The words for one of our names, if it has any."""
        if table in self.data_tables:
            return None
        own = self.layout.words
        english = own.get(f"{table}.{name}") or own.get(name) or words.WORDS.get(name)
        return english and self.translate(english)

    def labelled(self, term: str) -> str:
        """A caller's name under its label. A term takes the labels of the columns in it."""
        if found := self._label_of(term):
            return found
        if persian.is_period(term) or term.isdecimal():
            return persian.period(term) if self.language == "fa" else term
        if level := _LEVEL.fullmatch(term):
            value = self._label_of(f"{level[1]}:{level[2]}") or self.labelled(level[2])
            return f"{self.text(self.labelled(level[1]))}: {self.text(value)}"
        if not self.display.labels and "`" not in term:
            return term
        try:
            tree = parse_term(term)
        except TermError:
            parts = term.split(":")
            if not any(map(self._label_of, parts)):
                return term
            return ": ".join(self.text(self._label_of(part) or part) for part in parts)
        return self._in_words(tree) or _COLUMN_IN_TERM.sub(self._column_in_term, term)

    def is_coded(self, table: str, column: str) -> bool:
        """Whether a column's values are our own names."""
        return _holds(self.layout.coded, table, column)

    def holds_sentences(self, table: str, column: str) -> bool:
        """Whether a column holds our own text."""
        return table not in self.data_tables and _holds(self.layout.sentences, table, column)

    def measures(self, table: str, column: str, row: Row) -> tuple[str, ...]:
        """Those of our own names in a row that set the unit of one of its cells."""
        if column not in words.IN_UNIT_OF_ROW:
            return ()
        named = ((name, cell) for name, cell in row.items() if isinstance(cell, str))
        return tuple(cell for name, cell in named if self.is_coded(table, name))

    def per_cent_scale(self, table: str, column: str, row: Row | None = None) -> int:
        """What turns a cell into a percentage: 100 for a fraction, 1 if it is one, else 0."""
        names = (column, *self.measures(table, column, row or {}))
        if any(name.endswith("_pct") for name in names):
            return 1
        is_listed = any(_holds(self.layout.percent, table, name) for name in names)
        return 100 * (is_listed or column in words.PERCENT)

    def decimals(self, table: str, column: str) -> int | None:
        """The decimals of a column, where its size does not settle them."""
        own = self.layout.decimals
        return own.get(f"{table}.{column}", own.get(column, words.DECIMALS.get(column)))

    def digits(self, number: str) -> str:
        """A number that stands alone, in this language's digits."""
        return persian.digits(number) if self.language == "fa" else number

    def translate(self, template: str) -> str:
        """A template in this language, or in English if it has no translation."""
        return self.translations.get(template) or template

    def number(self, text: str) -> str:
        """A number inside a sentence, where its sign must stay on its left."""
        text = re.sub(r"(?<!e)-", "−", text)
        if self.language == "fa":  # Broken over two lines, "p = 0.03" would scramble.
            text = text.replace(" ", "\u00a0")
        return self._left_to_right(persian.digits(text)) if self.language == "fa" else text

    def period(self, label: str) -> str:
        """A period inside a sentence."""
        if self.language == "fa" and label[:1].isdecimal():
            return self._left_to_right(persian.period(label))
        return self.text(label)

    def text(self, text: str) -> str:
        """A caller's text inside a sentence, isolated if it may run the other way."""
        if persian.runs_right_to_left(text):
            return persian.RIGHT_TO_LEFT + _balanced(text) + persian.END
        text = persian.without_marks(text)
        if not text:
            return text
        return self._left_to_right(text) if self.language == "fa" else text

    def quote(self, text: str) -> str:
        """A caller's text in this language's quotation marks."""
        short = self.text(text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…")
        return f"«{short}»" if self.language == "fa" else f"'{short}'"

    def label(self, term: str) -> str:
        """A term inside a sentence."""
        if term in words.RESERVED and term not in self.display.labels:
            return self.word(term)
        return self.text(self.labelled(term))

    def word(self, name: str) -> str:
        """One of our names inside a sentence."""
        own = self.layout.words
        scoped = next((key.partition(".")[0] for key in own if key.endswith(f".{name}")), "")
        known = self.words_for(name) or self.words_for(name, scoped)
        return known or self.text(self._label_of(name) or name.replace("_", " "))

    @cached_property
    def _labels_by_spelling(self) -> dict[str, str]:
        return {_spelling(name): label for name, label in self.display.labels.items()}

    def _label_of(self, name: str) -> str | None:
        if not self.display.labels:
            return None
        label = self.display.labels.get(name) or self._labels_by_spelling.get(_spelling(name))
        return self.translate(label) if label and label in self.layout.own_labels else label

    def _with_unit(self, name: str, text: str) -> str:
        unit = self.display.units.get(name)
        return f"{self.text(text)} ({self.text(unit)})" if unit else text

    def _in_words(self, node: Node) -> str | None:
        """Functions of one labelled column, as "log Wage, lag 1"."""
        if isinstance(node, Name):
            return self._label_of(node.column)
        if not isinstance(node, Call) or not (inner := self._in_words(node.argument)):
            return None
        known = {
            ("log", 1): Message("log {x}", x=inner),
            ("diff", 1): Message("change in {x}", x=inner),
            ("lag", node.periods): Message("{x}, lag {k}", x=inner, k=node.periods),
        }.get((node.function, node.periods))
        return known and self.say(known)

    def _column_in_term(self, match: re.Match[str]) -> str:
        column = match[1] or match[2]
        if not column:
            return match[0]
        text = self._label_of(column) or column
        return self.text(text) if persian.runs_right_to_left(text) else text

    def _quoted_code(self, text: str) -> str:
        """Our text with quotation marks in place of the backticks round the name of a field."""
        marks = ("«" + persian.LEFT_TO_RIGHT, persian.END + "»") if self.language == "fa" else "‘’"
        return re.sub(r"`([^`]+)`", lambda code: marks[0] + code[1] + marks[1], text)

    @staticmethod
    def _left_to_right(text: str) -> str:
        return persian.LEFT_TO_RIGHT + text + persian.END


def capitalized(text: str) -> str:
    """Words as a heading. A symbol, such as the p of "p-value", keeps its case."""
    is_word = re.match(r"[a-z]{2}", text) and text != "df"
    return text[0].upper() + text[1:] if is_word else text


def _holds(names: Any, table: str, name: str) -> bool:
    return name in names or f"{table}.{name}" in names


def _spelling(name: str) -> str:
    """The form in which `log( k )` and `log(k)`, or an Arabic and a Persian ی, are one."""
    return fold(name if name.isalnum() else canonical(name))


def _balanced(text: str) -> str:
    """Text whose own isolates cannot close the one that is put round it."""
    depth = 0
    for character in text:
        depth += (character in "\u2066\u2067\u2068") - (character == persian.END)
        if depth < 0:
            break
    return persian.without_marks(text) if depth else text
