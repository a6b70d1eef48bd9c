"""What a stored job holds besides its model, spec, data and seed. Callers never see it."""

from schemas.base import Reply
from schemas.display import Display
from schemas.repeats import Repeat
from schemas.results import DataOrigin
from schemas.schedules import Alert


class Bundle(Reply):
    """Some parts of another job, from `first` up to `stop`."""

    stage: int
    """Which of the job's calls for parts they belong to, from 0."""
    count: int
    """All the parts of that stage."""
    first: int
    stop: int

    def progress(self, of_stage: float) -> float:
        """How far the bundle has come when the stage, computed in order, would have come so far."""
        return (of_stage * self.count - self.first) / (self.stop - self.first)


class Options(Reply):
    """The rest of what a job is to compute."""

    repeat: Repeat | None = None
    display: Display = Display()
    versions: dict[str, list[DataOrigin]] = {}
    """The versions that a `repeat` runs over: under `main`, or in a pipeline under the step."""
    alerts: list[Alert] = []
    bundle: Bundle | None = None
