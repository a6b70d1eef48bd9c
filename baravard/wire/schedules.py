"""A stored schedule."""

from datetime import datetime
from typing import Any

from baravard.wire.base import Reply


class Schedule(Reply):
    """A stored schedule."""

    id: str
    name: str
    job: dict[str, Any]
    on_new_data: bool
    cron: str | None
    timezone: str
    paused: bool
    alerts: list[dict[str, Any]] = []
    next_run_at: datetime | None
    """The next tick of `cron`."""
    created_at: datetime

    def describe_triggers(self) -> str:
        """When it runs, in words."""
        triggers = [
            "on new data" * self.on_new_data,
            self.cron and f"{self.cron} ({self.timezone})",
        ]
        return "paused" if self.paused else " and ".join(filter(None, triggers))
