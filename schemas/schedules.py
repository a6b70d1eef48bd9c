"""Schedules: a job that is submitted again when its data change, or by the clock."""

from datetime import UTC, datetime
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field, model_validator

from baravard.wire.schedules import Schedule as Schedule
from schemas.base import Contract, Page
from schemas.jobs import Condition, JobRequest
from schemas.names import quoted, unknown


def next_tick(cron: str, timezone: str, after: datetime) -> datetime | None:
    """The first moment after `after` that a cron expression names in a time zone.

    As in Debian's cron, a fixed time that a clock change skips or repeats comes exactly once.
    """
    ticks = CronSim(cron, after.astimezone(ZoneInfo(timezone)))
    return next((moment for tick in ticks if (moment := tick.astimezone(UTC)) > after), None)


def _cron(expression: str) -> str:
    try:
        if next_tick(expression, "UTC", datetime.now(UTC)):
            return expression
        fault = "it never comes"
    except (CronSimError, ValueError) as error:
        fault = str(error).lower()
    raise ValueError(f"{quoted(expression)} is no cron expression such as '0 6 * * MON': {fault}")


def _timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(unknown("time zone", name, sorted(available_timezones()))) from None
    return name


Name = Annotated[str, Field(min_length=1, max_length=200)]
Cron = Annotated[str, Field(max_length=200), AfterValidator(_cron)]
Timezone = Annotated[str, Field(max_length=100), AfterValidator(_timezone)]


class Alert(Contract):
    """A condition on each run's result, whose name the run's job lists when it holds."""

    name: Name
    table: Name | None = None
    """Default: the summary."""
    when: Condition
    """A term over a row, with `old_<column>` for the same row of the run before."""


def _distinct(alerts: list[Alert]) -> list[Alert]:
    if len({alert.name for alert in alerts}) < len(alerts):
        raise ValueError("Two alerts have the same name")
    return alerts


Alerts = Annotated[list[Alert], Field(max_length=100), AfterValidator(_distinct)]


class ScheduleRequest(Contract):
    """A job, and when to run it."""

    name: Name
    job: JobRequest
    """Its `callback_url`, if any, gets a webhook for each run."""
    on_new_data: bool = True
    """Run when a dataset that the job names without a version gets a new one."""
    cron: Cron | None = None
    """Minute, hour, day of the month, month and day of the week, on the Gregorian calendar."""
    timezone: Timezone = "UTC"
    """In which `cron` is read, such as `Asia/Tehran`."""
    paused: bool = False
    alerts: Alerts = []
    """Each fires if it holds in any row."""

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        follows = any(source.dataset and not source.version for source in self.job.data.values())
        if not (self.cron or (self.on_new_data and follows)):
            raise ValueError(
                "The schedule would never run. Give it `cron`, or `on_new_data` with a dataset "
                "that has no `version`"
            )
        return self


class ScheduleChange(Contract):
    """The fields of a schedule to replace. The others stay as they are."""

    name: Name | None = None
    job: JobRequest | None = None
    on_new_data: bool | None = None
    cron: Cron | None = None
    timezone: Timezone | None = None
    paused: bool | None = None
    alerts: Alerts | None = None


class HistoryPage(Page[dict[str, Any]]):
    """Rows from a schedule's runs, each with its run's `result`, `finished_at` and `versions`."""
