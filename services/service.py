"""What every use case works with."""

from functools import cached_property

from services.broker.doorbell import Doorbell
from services.settings import Settings
from services.store.database import Database


class Service:
    """One process's settings and its connections to the database and the broker."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.database = Database(settings.database_address)

    @cached_property
    def doorbell(self) -> Doorbell:
        """The way to wake the workers."""
        return Doorbell(self.settings)
