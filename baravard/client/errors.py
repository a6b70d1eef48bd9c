"""What the client raises."""

from schemas.errors import BaravardError, Problem
from schemas.jobs import Job


class ClientError(BaravardError):
    """The base of the client's errors, each with a `code` and a `detail`."""

    code = "client_error"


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
    """A job had not ended in the time allowed. It goes on, and can be waited for again."""

    def __init__(self, job: Job) -> None:
        super().__init__(f"The job {job.id} is still {job.status}.", code="wait_timeout")
        self.job = job
