"""Baravard: econometric and equilibrium models as jobs over HTTP.

Only the names in `__all__`, and those of `baravard.plugin`, are for other programs to import:

    from baravard import Client

    result = Client().run("panel.regression", frame, {"y": "invest", "x": ["value"]})
    result.table("coefficients")
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from baravard.client import (
        ApiError,
        Batch,
        Client,
        ClientError,
        DatasetVersion,
        Delivery,
        Diff,
        Job,
        JobError,
        ModelInfo,
        ModelSummary,
        Notice,
        Result,
        Schedule,
        WaitTimeoutError,
    )

__all__ = [
    "ApiError",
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
]


def __getattr__(name: str) -> Any:
    """Import the client on first use, so that the command starts without it."""
    if name not in __all__:
        raise AttributeError(f"module 'baravard' has no attribute {name!r}")
    return getattr(importlib.import_module("baravard.client"), name)
