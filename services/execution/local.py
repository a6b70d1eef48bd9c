"""The service inside one process: a database in memory, no broker, and no other worker.

Its jobs go through the same checks, queue and plans as anyone's.
"""

from collections.abc import Callable
from functools import partial

from pydantic import SecretStr

from schemas.limits import Limits
from services.execution.compute import compute
from services.execution.outcomes import record
from services.service import Service
from services.settings import Settings
from services.store import queue
from services.store.queue import Claim
from services.store.tables import METADATA

Watcher = Callable[[Claim, float], None]
"""Is told of the job in hand, and how far it has come."""


class _NoBell:
    is_working = True

    def ring(self, jobs: int = 1) -> None:
        """There is nobody to wake."""


def local_service(limits: Limits) -> Service:
    """An empty service that touches no file, and no setting of the environment but its limits."""
    service = Service(Settings.model_construct(database_url=SecretStr("sqlite://"), **dict(limits)))
    service.doorbell = _NoBell()
    METADATA.create_all(service.database.engine, checkfirst=False)
    return service


def work_off(service: Service, watch: Watcher = lambda job, progress: None) -> None:
    """Run jobs in this process until none is waiting."""
    database, settings = service.database, service.settings
    while job := database.change(queue.claim, settings.lease_seconds, short_only=False):
        watch(job, 0)
        outcome = compute(job, database, service.limits, partial(watch, job), is_alone=True)
        database.change(record, job, outcome, settings.max_attempts)
