"""What the client raises."""

from typing import Any

from baravard.wire.errors import BaravardError, Problem
from baravard.wire.jobs import Batch, Job


class ClientError(BaravardError):
    """The base of the client's errors, each with a `code` and a `detail`."""

    code = "client_error"

    def __reduce__(self) -> tuple[Any, ...]:
        """Survive the way back from a process pool, whatever the constructor takes."""
        return type(self).__new__, (type(self),), vars(self) | {"args": self.args}


class ApiError(ClientError):
    """The service refused a request. `status`, `code`, `detail` and `errors` are its own."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail, code=problem.code, errors=problem.errors)
        self.status = problem.status


class JobError(ClientError):
    """A job failed or was cancelled."""

    def __init__(self, job: Job) -> None:
        detail = job.error.detail if job.error else f"The job {job.id} was cancelled."
        super().__init__(detail, code=job.error.code if job.error else "cancelled")
        self.job = job


class WaitTimeoutError(ClientError, TimeoutError):
    """A job or a batch had not ended in time. It goes on, and can be waited for again."""

    def __init__(self, job: Job | Batch) -> None:
        kind = type(job).__name__.lower()
        super().__init__(f"The {kind} {job.id} is still {job.status}.", code="wait_timeout")
        self.job = job
