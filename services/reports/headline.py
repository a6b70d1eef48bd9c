"""The few largest movements between two results, in sentences."""

import heapq
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

from schemas.diffs import Change, RowChange
from schemas.messages import Message
from schemas.results import TableHead
from services.reports.matching import Row, is_forecast
from services.reports.speakers import Speakers

_MOST_OF_A_KIND, _MOST = 3, 5
# These grow with the sample, or follow from another number.
_UNTELLING = (
    *("log_likelihood", "aic", "bic", "hq", "ssr", "small_sample_factor", "statistic", "p_value"),
    *("std_error", "lower", "upper", "ci_lower", "ci_upper"),
)


@dataclass(frozen=True)
class _Movement:
    size: tuple[bool, float]
    table: str
    column: str
    moved: RowChange
    row: Row


@dataclass
class Movements:
    """Keeps the largest changes of each kind while a diff passes over the rows."""

    speakers: Speakers
    _forecasts: list[_Movement] = field(default_factory=list)
    _estimates: list[_Movement] = field(default_factory=list)
    _others: list[_Movement] = field(default_factory=list)

    def note(self, table: str, head: TableHead, moved: RowChange, old: Row) -> None:
        """Take in a row that has changed."""
        numbers = {
            name: c for name, c in moved.columns.items() if isinstance(c.new, float) and c.change
        }
        if is_forecast(table, head) and "value" in numbers:
            size = _relative(numbers["value"], _half_width(old))
            _keep(self._forecasts, _Movement((False, size), table, "value", moved, old))
        elif "estimate" in numbers and "const" not in moved.key.values() and self._is_main(table):
            size = _relative(numbers["estimate"], old.get("std_error"))
            is_flip = bool(moved.significance_flipped)
            _keep(self._estimates, _Movement((is_flip, size), table, "estimate", moved, old))
        elif head.keys and self._is_main(table):
            for column in numbers.keys() - {*_UNTELLING, "estimate"}:
                size = _relative(numbers[column], None)
                _keep(self._others, _Movement((False, size), table, column, moved, old))

    def headline(self, summary: Mapping[str, Change], *, are_paired: bool) -> list[str]:
        """Revised forecasts and moved estimates; failing those, whatever moved by the most."""
        sentences = [
            *((m.table, self._forecast(m)) for m in self._forecasts),
            *((m.table, self._estimate(m)) for m in self._estimates),
        ]
        if not sentences:
            sentences = [
                *self._summary(summary),
                *((m.table, self._other(m)) for m in self._others),
            ]
        say = self.speakers.main.say
        said = [self.speakers.under_step(name, say(text)) for name, text in sentences[:_MOST]]
        if are_paired and self._estimates:
            paired = Message(
                "Both results rest on the same observations, so their own standard errors do not "
                "say whether a change is significant."
            )
            said.append(say(paired))
        return said + [say(text) for text in _sample(summary)]

    def _is_main(self, table: str) -> bool:
        voice, inner = self.speakers.of(table)
        main = {one.table for one in voice.layout.main_tables}
        return not main or inner in {*main, "coefficients"}

    def _amounts(self, movement: _Movement) -> dict[str, Message]:
        change = movement.moved.columns[movement.column]
        where = movement.table, movement.column, movement.row
        return _told_apart(change, lambda value: self.speakers.amount(*where, value))

    def _forecast(self, movement: _Movement) -> Message:
        key = {name: cell for name, cell in movement.moved.key.items() if name != "time"}
        name = self.speakers.row_name(movement.table, key)
        period = movement.moved.key.get("time")
        if period is None or not name:
            return self._other(movement)
        return Message(
            "The forecast of {name} for {period:period} was revised from {old} to {new}.",
            name=name,
            period=period,
            **self._amounts(movement),
        )

    def _estimate(self, movement: _Movement) -> Message:
        moved, amounts = movement.moved, self._amounts(movement)
        name = self.speakers.row_name(movement.table, moved.key)
        if moved.change_in_std_errors is None:
            sentence = Message(
                "The estimate for {name} moved from {old} to {new}.", name=name, **amounts
            )
        else:
            sentence = Message(
                "The estimate for {name} moved from {old} to {new}, by {errors:.2f} of its old "
                "standard errors.",
                name=name,
                errors=abs(moved.change_in_std_errors),
                **amounts,
            )
        if not moved.significance_flipped:
            return sentence
        p_value = moved.columns["p_value"]
        if p_value.new < p_value.old:
            return Message(
                "{sentence} It has become significant ({p:p}).", sentence=sentence, p=p_value.new
            )
        return Message(
            "{sentence} It is no longer significant ({p:p}).", sentence=sentence, p=p_value.new
        )

    def _other(self, movement: _Movement) -> Message:
        voice, inner = self.speakers.of(movement.table)
        return Message(
            "{what} for {name} moved from {old} to {new}.",
            what=voice.heading(movement.column, inner),
            name=self.speakers.row_name(movement.table, movement.moved.key),
            **self._amounts(movement),
        )

    def _summary(self, summary: Mapping[str, Change]) -> Iterator[tuple[str, Message]]:
        moved = [
            name
            for name, change in summary.items()
            if isinstance(change.new, float)
            and change.change
            and self.speakers.of(name)[1] not in _UNTELLING
        ]
        for name in heapq.nlargest(_MOST_OF_A_KIND, moved, lambda n: _relative(summary[n], None)):
            voice, key = self.speakers.of(name)
            amounts = _told_apart(
                summary[name], partial(Speakers(voice).amount, "summary", key, {})
            )
            yield (
                name,
                Message(
                    "{what} moved from {old} to {new}.",
                    what=voice.heading(key, "summary"),
                    **amounts,
                ),
            )


def _told_apart(change: Change, spell: Callable[[float], Message]) -> dict[str, Message]:
    """The old and the new value, with more digits if the usual ones would show no difference."""
    old, new = spell(change.old), spell(change.new)
    if old == new:
        return {
            "old": Message("{value:.6g}", value=change.old),
            "new": Message("{value:.6g}", value=change.new),
        }
    return {"old": old, "new": new}


def _sample(summary: Mapping[str, Change]) -> Iterator[Message]:
    ends = (change for name, change in summary.items() if name.endswith("sample_end"))
    if end := next((change for change in ends if None not in (change.old, change.new)), None):
        yield Message(
            "The sample now ends in {new:period}; it ended in {old:period}.",
            new=end.new,
            old=end.old,
        )


def _keep(largest: list[_Movement], movement: _Movement) -> None:
    largest[:] = heapq.nlargest(_MOST_OF_A_KIND, [*largest, movement], lambda one: one.size)


def _half_width(row: Row) -> float | None:
    lower, upper = row.get("lower"), row.get("upper")
    return (upper - lower) / 2 if isinstance(lower, float) and isinstance(upper, float) else None


def _relative(change: Change, scale: object) -> float:
    """A change against its uncertainty if that is known, and otherwise against its level."""
    against = (
        scale if isinstance(scale, float) and scale > 0 else max(abs(change.old), abs(change.new))
    )
    return abs(change.change or 0) / against
