"""What every use case works with."""

from functools import cached_property
from typing import Protocol

from services.settings import Settings
from services.store.database import Database


class Bell(Protocol):
    """The way to wake the workers."""

    is_working: bool

    def ring(self, jobs: int = 1) -> None:
        """Wake a worker for each of so many jobs, which must have been committed."""


class Service:
    """One process's settings and its connections to the database and the broker."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.database = Database(settings.database_address)

    @cached_property
    def doorbell(self) -> Bell:
        """The broker's. Celery is slow to import, and a local run never needs it."""
        from services.broker.doorbell import Doorbell

        return Doorbell(self.settings)
