"""Text for people: an English template with parameters, which can be said in another language.

    Message("{term:label} has a coefficient of {estimate} ({p:p}).", term="log(k)", estimate=b, p=p)

| After the colon | Shows |
|---|---|
| nothing | A float to three significant digits, a count, text as it is, or a list of these |
| `label` | A term, column or account, under the label that `display` or the data give it |
| `word` | One of our own names, such as that of a test, in the words that the report has for it |
| `quoted` | A caller's value in quotes; of a list, the first ten |
| `period` | A period or a date |
| `pct` | A fraction as a percentage |
| `level` | A confidence or significance level, as `95%` or `97.5%` |
| `p` | A p-value, as `p = 0.035` or `p < 0.001` |
| anything else | A number, by Python's format specification |

The template must be a literal, so that a test can find it and look for its translation.
"""

import math
import string
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

from schemas.names import quoted

Language = Literal["en", "fa"]

_MOST_LISTED = 10


class Message(str):
    """The English sentence, which remembers what it was made from."""

    template: str
    parameters: dict[str, Any]

    def __new__(cls, template: str, /, **parameters: Any) -> Self:
        """Fill in a template. A parameter is a cell, another message, or a list of these."""
        plain = {name: _plain(value) for name, value in parameters.items()}
        message = super().__new__(cls, ENGLISH.fill(template, plain))
        message.template, message.parameters = template, plain
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.parameters

    def worded(self, text: str) -> Self:
        """The same message under other English text, such as a model's own words give it."""
        message = str.__new__(type(self), text)
        message.template, message.parameters = self.template, self.parameters
        return message

    def to_json(self) -> dict[str, Any]:
        """The form in which it is stored with a result."""
        parameters = {name: _to_json(value) for name, value in self.parameters.items()}
        return {"template": self.template, "parameters": parameters}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """A message as `to_json` left it."""
        parameters = {name: _from_json(value) for name, value in stored["parameters"].items()}
        return cls(stored["template"], **parameters)


class Wording:
    """How messages are said: in English, with no labels. Reports override the small steps."""

    def say(self, message: Message) -> str:
        """A message in this wording."""
        return self.fill(self.translate(message.template), message.parameters)

    def fill(self, template: str, parameters: Mapping[str, Any]) -> str:
        """A template with its parameters in place. Their text is never read as a template."""
        pieces = []
        for literal, name, form, _ in string.Formatter().parse(template):
            pieces.append(literal)
            if name is not None:
                pieces.append(self.show(parameters[name], form or ""))
        return "".join(pieces)

    def show(self, value: Any, form: str = "") -> str:
        """One parameter."""
        if isinstance(value, Message):
            return self.say(value)
        if isinstance(value, list):
            return self._listing(value, form)
        if value is None:
            return "–"
        if form == "period":
            return self.period(str(value))
        if form == "quoted":
            return self.quote(str(value))
        if form in ("label", "word"):
            return self.label(str(value)) if form == "label" else self.word(str(value))
        if isinstance(value, str | bool):
            return self.text(str(value))
        return self.number(_number(value, form))

    def translate(self, template: str) -> str:
        """A template in this language."""
        return template

    def number(self, text: str) -> str:
        """A number that has been written out in English."""
        return text

    def period(self, label: str) -> str:
        """A period's label."""
        return label

    def text(self, text: str) -> str:
        """A caller's text."""
        return text

    def quote(self, text: str) -> str:
        """A caller's text, set off from ours."""
        return quoted(text)

    def label(self, term: str) -> str:
        """A term, under its label if it has one."""
        return self.text(term)

    def word(self, name: str) -> str:
        """One of our own names, in words."""
        return name.replace("_", " ")

    def _listing(self, values: list[Any], form: str) -> str:
        shown = [self.show(value, form) for value in values[:_MOST_LISTED]]
        if len(values) > _MOST_LISTED:
            shown.append(self.fill(self.translate("{n} more"), {"n": len(values) - _MOST_LISTED}))
        if len(shown) < 2:
            return "".join(shown)
        return self.translate(", ").join(shown[:-1]) + self.translate(" and ") + shown[-1]


ENGLISH = Wording()


def _number(value: float, form: str) -> str:
    if form == "p":
        return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
    if form == "level":
        return f"{100 * value:.6g}%"
    if form == "pct":
        is_small = abs(value) < 0.01
        return f"{_significant(100 * value, 2)}%" if is_small else f"{value:,.1%}"
    if form:
        return format(value, form)
    return f"{value:,}" if isinstance(value, int) else _significant(value, 3)


def _significant(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -6 < magnitude < 15:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(digits - 1 - magnitude, 0)}f}"


def _plain(value: Any) -> Any:
    """A parameter in Python's own types, with null for a number that is not finite."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    return [_plain(item) for item in value] if isinstance(value, Iterable) else str(value)


def _to_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_to_json(item) for item in value]
    return value.to_json() if isinstance(value, Message) else value


def _from_json(value: Any) -> Any:
    if isinstance(value, list):
        return [_from_json(item) for item in value]
    return Message.from_json(value) if isinstance(value, dict) else value
