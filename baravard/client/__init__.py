"""The Python client. Import its names from `baravard`."""

from baravard.client.client import Client
from baravard.client.errors import ApiError, ClientError, JobError, WaitTimeoutError
from baravard.client.result import Result
from schemas.base import Notice
from schemas.catalogue import ModelInfo, ModelSummary
from schemas.datasets import DatasetVersion
from schemas.diffs import Diff
from schemas.jobs import Batch, Job
from schemas.schedules import Schedule
from schemas.webhooks import Delivery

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
