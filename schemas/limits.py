"""How much a caller may ask for. The operator sets each as `BARAVARD_MAX_<NAME>`."""

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, PositiveInt

from schemas.errors import BaravardError, InputError

MB = 2**20
DEEPEST_TERM = 150  # Terms are walked recursively, so this much must fit on Python's stack.


class Limits(BaseModel):
    """Ceilings that keep one request from exhausting the service."""

    model_config = ConfigDict(use_attribute_docstrings=True)

    max_upload_bytes: PositiveInt = 512 * MB
    """Bytes in an uploaded file."""
    max_unpacked_bytes: PositiveInt = 1024 * MB
    """Bytes in a compressed file once unpacked."""
    max_upload_memory_bytes: int = Field(8_192 * MB, ge=512 * MB)
    """Bytes of memory in which one API process has all its uploads read."""
    max_json_bytes: PositiveInt = 64 * MB
    """Bytes in a JSON request, inline tables included."""
    max_json_depth: int = Field(32, ge=8, le=200)
    """Levels of nesting in a JSON request."""
    max_rows: PositiveInt = 20_000_000
    """Rows in a table."""
    max_columns: PositiveInt = 20_000
    """Columns in a table."""
    max_cells: PositiveInt = 200_000_000
    """Cells in a table, or in a matrix that a model builds."""
    max_vertices: PositiveInt = 5_000_000
    """Vertices in a file or table of borders."""
    max_term_length: PositiveInt = 2_000
    """Characters in a term."""
    max_term_depth: int = Field(100, ge=1, le=DEEPEST_TERM)
    """Levels of nesting in a term."""
    max_dummies: PositiveInt = 2_000
    """Dummies that a term expands to."""
    max_instruments: PositiveInt = 5_000
    """Instruments in a GMM fit."""
    max_draws: PositiveInt = 2_000_000
    """Bootstrap samples, draws, permutations or replications."""
    max_horizon: PositiveInt = 5_000
    """Periods in a response, a forecast or a simulation."""
    max_result_cells: PositiveInt = 50_000_000
    """Cells in the tables of a result."""
    max_job_seconds: PositiveFloat = 3_600
    """Seconds that a job may run."""
    max_job_memory_bytes: PositiveInt = 8_192 * MB
    """Bytes of memory that a job may hold."""
    max_batch_jobs: PositiveInt = 1_000
    """Jobs in a batch."""
    max_steps: PositiveInt = 100
    """Steps in a pipeline."""
    max_runs: PositiveInt = 20_000
    """Runs in a `repeat`."""
    max_queued_jobs: PositiveInt = 10_000
    """Jobs that one owner may have waiting."""
    max_requests_per_second: PositiveInt = 2_000
    """Requests a second from one owner to one API process."""

    def excess(self, limit: str, amount: float, what: str) -> str | None:
        """The message for `amount` of `what` if it is past the limit named, else None."""
        most = getattr(self, limit)
        if amount <= most:
            return None
        return (
            f"Too many {what}: {int(amount):,}, and the limit {limit} is {int(most):,}. "
            f"Ask for fewer, or have the operator raise BARAVARD_{limit.upper()}."
        )

    def require(
        self, limit: str, amount: float, what: str, error: type[BaravardError] = InputError
    ) -> None:
        """Refuse `amount` of `what` if it is past the limit named."""
        if message := self.excess(limit, amount, what):
            raise error(message, code="limit_exceeded")
