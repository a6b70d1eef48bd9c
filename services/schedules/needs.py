"""Which versions of its datasets a schedule's next run will read."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from schemas.jobs import JobRequest
from schemas.pipelines import PIPELINE, Step
from schemas.repeats import Repeat
from services.store import schedules
from services.store.tables import ScheduleRow


def previous_versions(session: Session, schedule_id: str) -> dict[str, int]:
    """By dataset, the newest version that the last successful run read."""
    versions: dict[str, int] = {}
    for origin in schedules.data_of_latest_success(session, schedule_id).values():
        if name := origin["dataset"]:
            versions[name] = max(origin["version"], versions.get(name, 0))
    return versions


def needs_version(session: Session, schedule: ScheduleRow, dataset: str, version: int) -> bool:
    """Whether a schedule reads a version for another reason than that it is the latest."""
    job = JobRequest.model_validate(schedule.job)
    named = {role: source.version for role, source in job.data.items() if source.dataset == dataset}
    if version in named.values():
        return True
    if (
        "previous" in named.values()
        and previous_versions(session, schedule.id).get(dataset) == version
    ):
        return True
    wanted = [repeat.versions or [] for role, repeat in _repeats(job) if role in named]
    return any(numbers == "all" or version in numbers for numbers in wanted)


def _repeats(job: JobRequest) -> Iterator[tuple[str | None, Repeat]]:
    """Each `repeat` in a job, with the name in the job's `data` that it runs over."""
    if job.repeat:
        yield "main", job.repeat
    for step in map(Step.model_validate, job.spec["steps"] if job.model == PIPELINE else []):
        if step.repeat and "main" in step.data:
            yield step.data["main"].input, step.repeat
