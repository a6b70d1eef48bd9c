"""The scheduler: the chores that come round by the clock. Any number may run at once."""

import asyncio
import logging
import signal
from collections.abc import Awaitable, Callable
from datetime import datetime

from schemas.errors import StorageFullError, UnavailableError
from services.execution.sweep import sweep
from services.operations.retention import tidy
from services.schedules.triggers import start_due_runs
from services.service import Service
from services.settings import Settings
from services.store.base import now
from services.webhooks.courier import Courier

log = logging.getLogger(__name__)

Chore = Callable[[datetime], Awaitable[None]]

_OUTAGE_PAUSE_SECONDS = 1.0


def run_scheduler(settings: Settings) -> None:
    """Do the chores until a signal says to stop."""
    asyncio.run(_do_chores(Service(settings)))


async def _do_chores(service: Service) -> None:
    stopping = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    chores: list[tuple[float, Chore]] = [
        (1.0, lambda moment: asyncio.to_thread(sweep, service, moment)),
        (0.25, lambda moment: asyncio.to_thread(start_due_runs, service, moment)),
        (0.25, Courier(service).dispatch),
        (60.0, lambda moment: asyncio.to_thread(tidy, service, moment)),
    ]
    tasks = [asyncio.create_task(_repeat(*chore)) for chore in chores]
    log.info("scheduler_ready")
    await stopping.wait()
    for task in tasks:
        task.cancel()


async def _repeat(seconds: float, chore: Chore) -> None:
    """Each chore keeps its own time, so that neither a slow one nor a broken one stops the rest."""
    while True:
        try:
            await chore(now())
        except (UnavailableError, StorageFullError):
            await asyncio.sleep(_OUTAGE_PAUSE_SECONDS)
        except Exception:
            log.exception("chore_failed")
        await asyncio.sleep(seconds)
