"""The service inside one process: a database in memory, no broker, and no other worker.

Its jobs go through the same checks, queue and plans as anyone's.
"""

from collections.abc import Callable
from functools import partial

from pydantic import SecretStr
from sqlalchemy import event
from sqlalchemy.engine import ExceptionContext

from schemas.limits import Limits
from schemas.pipelines import PIPELINE
from services.execution.compute import compute
from services.execution.outcomes import record
from services.execution.watchdog import GiveUp, Watchdog
from services.models.catalogue import find_model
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
    event.listen(service.database.engine, "handle_error", _keep_connection)
    METADATA.create_all(service.database.engine, checkfirst=False)
    return service


def load_model(name: str) -> None:
    """Import a model, which compiles its loops the first time on a machine."""
    if name != PIPELINE:
        find_model(name).load()


def work_off(
    service: Service, watch: Watcher = lambda job, progress: None, give_up: GiveUp | None = None
) -> None:
    """Run jobs in this process until none is waiting, each within the limits on time and memory."""
    database, settings, limits = service.database, service.settings, service.limits
    while job := database.change(queue.claim, settings.lease_seconds, short_only=False):
        watch(job, 0)
        load_model(job.model)  # Before the clock starts.
        attempt = partial(compute, job, database, limits, partial(watch, job), is_alone=True)
        outcome = Watchdog(limits, give_up).run(attempt)
        database.change(record, job, outcome, settings.max_attempts)


def _keep_connection(context: ExceptionContext) -> None:
    """SQLAlchemy drops a connection that is interrupted, and this one holds the whole database."""
    context.is_disconnect = False
