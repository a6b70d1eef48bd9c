"""Operations on time and along it."""

from dataclasses import replace
from typing import Literal, Self

from pydantic import model_validator

from schemas.periods import Calendar
from schemas.specs.fields import Column, ColumnSet, columns_of
from services.models.data.prepare.header import Header, require_type
from services.models.data.prepare.specs.base import NewName, Operation, SomeColumns


class Index(Operation):
    """Names the entity and the time from here on, as after an `aggregate` or a `rename`."""

    op: Literal["index"]
    entity: ColumnSet | None = None
    """Without it the rows are one series."""
    time: Column | None = None
    """Without it rows are taken in order."""

    def follow(self, header: Header) -> Header:
        """The columns stay."""
        header.select(columns_of(self.entity), "/entity")
        header.select(columns_of(self.time), "/time")
        return replace(header, entity=tuple(columns_of(self.entity)), time=self.time)


class Fill(Operation):
    """Fills the missing cells between an entity's first and last value. It adds no rows."""

    op: Literal["fill"]
    columns: SomeColumns
    """Each is filled on its own."""
    method: Literal["previous", "linear"] = "previous"
    """The last value before, or the straight line in time between the values on both sides."""

    def follow(self, header: Header) -> Header:
        """Interpolated columns become numbers."""
        header.require_index("")
        header.select(self.columns, "/columns")
        for name in self.columns if self.method == "linear" else []:
            header.kind(name, "/columns", numeric=True)
            header = header.adding(name, "number")
        return header


class Splice(Operation):
    """Extends a series backwards by an older one, scaled to it at their first common period."""

    op: Literal["splice"]
    old: Column
    """The series on the old base."""
    new: Column
    """The series to extend, whose own values stay."""
    into: NewName | None = None
    """Default: `new` itself."""

    def follow(self, header: Header) -> Header:
        """With the spliced column."""
        header.require_index("")
        header.kind(self.old, "/old", numeric=True)
        header.kind(self.new, "/new", numeric=True)
        return header.adding(self.into or self.new, "number")


class ChangeCalendar(Operation):
    """Gives dates in the other calendar. Months and years have no exact counterpart."""

    op: Literal["calendar"]
    column: Column
    """A column of dates."""
    to: Calendar
    """Dates that are already in it stay."""
    into: NewName | None = None
    """Default: the column itself."""

    def follow(self, header: Header) -> Header:
        """With a column of dates."""
        require_type(header, self.column, ("date", "integer", "digits"), "/column", "dates")
        return header.adding(self.into or self.column, "date")


class MakePeriod(Operation):
    """Makes a column of periods or dates from columns of their parts."""

    op: Literal["period"]
    year: Column
    """Years from 1200 to 1500 are Jalali."""
    quarter: Column | None = None
    """From 1 to 4."""
    month: Column | None = None
    """From 1 to 12, instead of `quarter`."""
    day: Column | None = None
    """With `month`, for dates."""
    into: NewName
    """The new column."""

    @model_validator(mode="after")
    def _require_parts(self) -> Self:
        if bool(self.quarter) == bool(self.month) or (self.day and not self.month):
            raise ValueError("Give `quarter`, or `month`, or `month` and `day`")
        return self

    @property
    def parts(self) -> dict[str, str]:
        """The columns that were given, from the year down."""
        given = {"year": self.year, "quarter": self.quarter, "month": self.month, "day": self.day}
        return {part: column for part, column in given.items() if column}

    def follow(self, header: Header) -> Header:
        """With the new column."""
        for part, column in self.parts.items():
            header.kind(column, f"/{part}", numeric=True)
        return header.adding(self.into, "date" if self.day else "period")
