"""Where a result came from, and its warnings."""

from pydantic import Field

from baravard.wire.base import Notice, Reply


def _is_absent(value: object) -> bool:
    return value is None


class DataOrigin(Reply):
    """Where a job's table came from. An inline table has only its hash.

    For a whole result, `table` is null and the hash is that of the result's id.
    """

    dataset: str | None = None
    version: int | None = None
    result: str | None = None
    table: str | None = None
    sha256: str
    lineage: "dict[str, DataOrigin] | None" = None
    """For a table of another result: the data behind that result."""
    where: str | None = Field(None, exclude_if=_is_absent)
    """The condition by which rows were kept."""
    input_where: str | None = Field(None, exclude_if=_is_absent)
    """For a step: the pipeline's own condition on that input, which came first."""

    @property
    def is_whole_result(self) -> bool:
        """Whether it is a result, and not a table."""
        return self.result is not None and self.table is None


class Provenance(Reply):
    """What it takes to get the same numbers again."""

    data: dict[str, DataOrigin]
    seed: int
    versions: dict[str, str]
    compute_seconds: float


class ResultWarning(Notice):
    """Why a result may mislead."""

    routine: bool = False
    """Whether it only notes what the method always does, such as losing a row to a lag."""
