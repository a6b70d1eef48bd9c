"""Waking the workers."""

import logging
import queue
import threading

from kombu import Producer

from services.broker.app import QUEUE, RUN_JOBS, celery_app
from services.settings import Settings

log = logging.getLogger(__name__)

# A woken worker runs jobs until none is left, so messages beyond a few unanswered ones add nothing.
_ENOUGH_UNANSWERED = 8
_MOST_AT_ONCE = 256


class Doorbell:
    """Publishes on a thread of its own, so that a slow or dead broker holds up no request."""

    def __init__(self, settings: Settings) -> None:
        self.is_working = True
        self._app = celery_app(settings)
        self._rings: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._producer: Producer | None = None
        threading.Thread(target=self._publish_forever, name="doorbell", daemon=True).start()

    def ring(self, jobs: int = 1) -> None:
        """Wake a worker for each of so many jobs, which must have been committed."""
        if jobs:
            self._rings.put(jobs)

    def _publish_forever(self) -> None:
        while True:
            count = self._rings.get()
            while not self._rings.empty():
                count += self._rings.get()
            try:
                self._publish(min(count, _MOST_AT_ONCE))
            except Exception as error:  # noqa: BLE001 - each transport fails in ways of its own.
                if self.is_working:
                    log.warning("broker_unreachable", extra={"cause": repr(error)})
                self.is_working = False
                self._disconnect()
            else:
                self.is_working = True

    def _publish(self, count: int) -> None:
        self._producer = self._producer or Producer(self._app.connection_for_write())
        if self._producer.channel.queue_declare(QUEUE).message_count < _ENOUGH_UNANSWERED:
            for _ in range(count):
                self._app.send_task(RUN_JOBS, producer=self._producer, ignore_result=True)

    def _disconnect(self) -> None:
        producer, self._producer = self._producer, None
        if producer:
            producer.__connection__.collect()
