"""Baravard: econometric and equilibrium models as jobs over HTTP.

Only the names in `__all__`, and those of `baravard.plugin`, are for other programs to import:

    from baravard import Client

    result = Client().run("panel.regression", frame, {"y": "invest", "x": ["value"]})
    result.table("coefficients")

`baravard.run` takes the same arguments, and computes in this process with no service.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from baravard.client.asynchronous import AsyncClient
    from baravard.client.client import Client
    from baravard.client.errors import ApiError, ClientError, JobError, WaitTimeoutError
    from baravard.client.result import Result
    from baravard.notebook import run
    from baravard.wire.base import Notice
    from baravard.wire.catalogue import ModelInfo, ModelSummary
    from baravard.wire.datasets import DatasetVersion
    from baravard.wire.diffs import Diff
    from baravard.wire.jobs import Batch, Job
    from baravard.wire.schedules import Schedule
    from baravard.wire.webhooks import Delivery

__all__ = [
    "ApiError",
    "AsyncClient",
    "Batch",
    "Client",
    "ClientError",
    "DatasetVersion",
    "Delivery",
    "Diff",
    "Job",
    "JobError",
    "ModelInfo",
    "ModelSummary",
    "Notice",
    "Result",
    "Schedule",
    "WaitTimeoutError",
    "run",
]

_HOMES = {
    "client.asynchronous": ["AsyncClient"],
    "client.client": ["Client"],
    "client.errors": ["ApiError", "ClientError", "JobError", "WaitTimeoutError"],
    "client.result": ["Result"],
    "notebook": ["run"],
    "wire.base": ["Notice"],
    "wire.catalogue": ["ModelInfo", "ModelSummary"],
    "wire.datasets": ["DatasetVersion"],
    "wire.diffs": ["Diff"],
    "wire.jobs": ["Batch", "Job"],
    "wire.schedules": ["Schedule"],
    "wire.webhooks": ["Delivery"],
}


def __getattr__(name: str) -> Any:
    """Import a name on first use, so that the command and the service start without the client."""
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"baravard.{module}"), name)
    raise AttributeError(f"module 'baravard' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
