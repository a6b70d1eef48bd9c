"""`calendar` and `period`: columns of dates and periods made from others."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.periods import JALALI_YEARS, Calendar, Frequency, make_period, parse_period
from services.models.core.data.calendars import date_of
from services.models.data.prepare.keys import Keys
from services.models.data.prepare.specs.series import ChangeCalendar, MakePeriod
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table, label_of

_LAST_PART = {"quarter": 4, "month": 12, "day": 12}


def calendar(table: Table, operation: ChangeCalendar, step: Step) -> Table:
    """With the same days in the calendar wanted."""
    encoded = table[operation.column].values.dictionary_encode()
    dates = [_converted(label_of(cell), operation) for cell in encoded.dictionary.to_pylist()]
    column = Series(Series.of(dates, "date").values.take(encoded.indices), "date")
    return table.adding(operation.into or operation.column, column)


def period(table: Table, operation: MakePeriod, step: Step) -> Table:
    """With the period of each row that has all its parts."""
    frequency: Frequency = "day" if operation.day else "month" if operation.month else "quarter"
    keys = Keys.of([table[name] for name in operation.parts.values()], len(table))
    firsts = table.select(operation.parts.values()).take(keys.first_rows)
    parts = np.column_stack([firsts.numbers(name) for name in operation.parts.values()])
    labels = [None if np.isnan(row).any() else _label(frequency, row.tolist()) for row in parts]
    levels = Series.of(labels, "date" if operation.day else "period")
    return table.adding(operation.into, levels.take(keys.codes))


def _converted(label: str, operation: ChangeCalendar) -> str:
    date = parse_period(label)
    if date is None or date.frequency != "day":
        detail = f"The column {quoted(operation.column)} holds {quoted(label)}, which is no date."
        raise ModelError(detail, code="invalid_time")
    if date.calendar == operation.to:
        return date.label
    if not _is_recognizable(date.ordinal, operation.to):
        detail = f"{quoted(label)} lies outside the Jalali years 1200 to 1500."
        raise ModelError(detail, code="invalid_time")
    return date_of(date.ordinal, operation.to).label


def _is_recognizable(ordinal: int, calendar: Calendar) -> bool:
    """A date's calendar is told by its year, so another Jalali year would be read as Gregorian."""
    try:
        return calendar == "gregorian" or date_of(ordinal, calendar).year in JALALI_YEARS
    except ValueError:
        return False


def _label(frequency: Frequency, parts: list[float]) -> str:
    year, number, day = [*map(int, parts), 1][:3]
    is_plausible = 1000 <= year <= 9999 and 1 <= number <= _LAST_PART[frequency] and 1 <= day <= 31
    is_whole = all(part.is_integer() for part in parts)
    if is_plausible and is_whole and (made := make_period(frequency, year, number, day)):
        return made.label
    shown = ", ".join(map(label_of, parts))
    raise ModelError(
        f"There is no {frequency} with the parts {shown}. A year needs four digits.",
        code="invalid_time",
    )
