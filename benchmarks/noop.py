"""A Celery task that does nothing but say that it ran: the peer of the load benchmark."""

import os

import redis
from celery import Celery

app = Celery(broker=os.environ["NOOP_BROKER"])
app.conf.update(task_acks_late=True, worker_prefetch_multiplier=1, task_ignore_result=True)
counter = redis.Redis.from_url(os.environ["NOOP_BROKER"])


@app.task(name="noop")
def noop() -> None:
    """Count this run."""
    counter.incr("done")
