"""The Celery worker and its one task, the same on the local broker and on Redis."""

import gc
import logging
from functools import cache
from typing import Any

from celery import signals

from services.broker.app import RUN_JOBS, celery_app
from services.execution.pool import Pool
from services.execution.slot import Slot
from services.service import Service
from services.settings import Settings
from workers.redis_guard import guard_reconnects

log = logging.getLogger(__name__)


def run_worker(settings: Settings) -> int:
    """Run jobs until a signal says to stop, and return the exit status.

    Call `prepare_worker` first, so that the slots share what it imports.
    """
    guard_reconnects()
    pool, app = Pool(settings.workers), celery_app(settings)

    @cache
    def slot() -> Slot:
        """This process's slot. It is made after the fork, so that no connection is shared."""
        return Slot(Service(settings), pool)

    def run_jobs() -> None:
        slot().run_jobs()

    app.task(run_jobs, name=RUN_JOBS)
    _on(
        signals.setup_logging, lambda: None
    )  # A receiver here keeps Celery from replacing our logs.
    _on(signals.worker_process_init, slot)
    _on(signals.worker_process_shutdown, lambda: slot().close())
    _on(signals.worker_shutting_down, pool.stop)
    _on(signals.worker_ready, lambda: log.info("worker_ready", extra={"worker": pool.name}))
    worker = app.Worker(
        hostname=pool.name,
        pool="prefork",
        concurrency=pool.slots,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    gc.freeze()  # Or the collector would touch, and so copy, every imported object in each child.
    worker.start()
    return int(worker.exitcode or 0)


def _on(signal: Any, action: Any) -> None:
    signal.connect(lambda **_: action(), weak=False)
