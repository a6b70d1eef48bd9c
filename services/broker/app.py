"""Celery's configuration, the same for those who publish and those who consume."""

import os
import ssl
from typing import Any

from celery import Celery

from services.settings import Settings

QUEUE = "baravard"
RUN_JOBS = "baravard.run_jobs"
_TIMEOUT_SECONDS = 2


def celery_app(settings: Settings) -> Celery:
    """A Celery application on Redis, or else on the local transport."""
    # Celery puts these above any configuration, and reads them anew at each use. They are meant
    # for some other application on the host, as is the one that its fix-up for Django looks for.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        os.environ.pop(name, None)
    app = Celery("baravard", set_as_current=False, fixups=[])
    app.conf.update(
        task_default_queue=QUEUE,
        task_serializer="json",
        accept_content=["json"],
        task_ignore_result=True,
        # A busy worker must not sit on a message that an idle one could answer.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        # A message that cannot be sent is made up for by the sweep, so nobody waits to retry.
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=60,
        **_transport(settings),
    )
    return app


def _transport(settings: Settings) -> dict[str, Any]:
    if settings.broker_url is None:
        return {
            "broker_url": "local://localhost",
            "broker_transport": "services.broker.local:Transport",
            "broker_transport_options": {"folder": str(settings.data_dir.resolve() / "broker")},
        }
    url = settings.broker_url.get_secret_value()
    # Kombu's default is to check nothing. Options in the URL replace these, and then the Redis
    # client's own defaults hold, which are the same.
    checks = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
    return {
        "broker_url": url,
        "broker_use_ssl": checks if url.startswith("rediss") else False,
        "broker_transport_options": {
            "max_retries": 0,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_connect_timeout": _TIMEOUT_SECONDS,
        },
    }
