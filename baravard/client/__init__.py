"""The Python client. Import its names from `baravard`."""

from baravard.client.client import Client
from baravard.client.errors import ApiError, ClientError, JobError, WaitTimeoutError
from baravard.client.result import Result

__all__ = ["ApiError", "Client", "ClientError", "JobError", "Result", "WaitTimeoutError"]
