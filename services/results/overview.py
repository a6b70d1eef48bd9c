"""Gathering what the page at the root shows."""

from schemas.datasets import DatasetVersion
from schemas.errors import ConflictError, NotFoundError
from schemas.messages import Language
from schemas.schedules import Schedule
from services.datasets import versions
from services.jobs import requests
from services.models.catalogue import summaries
from services.paging import Paging
from services.reports.overview import DatasetState, Overview, ScheduleState
from services.results.envelopes import said_head
from services.results.reading import open_result
from services.results.steps import steps_of
from services.results.telling import general_voice, model_voice, told, voice_of
from services.schedules import editing
from services.service import Service

_FINDINGS, _RUNS, _VERSIONS, _PREVIEW_ROWS = 2, 8, 8, 5
# A preview opens the stored table, so only the newest few datasets of a modest size get one.
_PREVIEWS, _MOST_CELLS = 20, 2_000_000


def overview(service: Service, owner: str, language: Language) -> Overview:
    """An owner's schedules, recent jobs and datasets."""
    schedules = editing.list_schedules(service, owner, Paging(100)).items
    datasets = versions.list_datasets(service, owner, Paging(200)).items
    datasets.sort(key=lambda version: version.created_at, reverse=True)
    return Overview(
        general_voice(language),
        {m.name: model_voice(m.name, language).sentence(m.title) for m in summaries()},
        [_schedule(service, owner, schedule, language) for schedule in schedules],
        requests.list_jobs(service, owner, Paging(30)).items,
        [_dataset(service, owner, latest, place) for place, latest in enumerate(datasets)],
    )


def _schedule(
    service: Service, owner: str, schedule: Schedule, language: Language
) -> ScheduleState:
    runs = requests.list_jobs(service, owner, Paging(_RUNS), schedule_id=schedule.id).items
    try:
        latest = open_result(service, owner, editing.latest_result_id(service, owner, schedule.id))
        voice = voice_of((source := told(latest)).head, language)
        head = said_head(source, voice, steps_of(latest, language))
    except (NotFoundError, ConflictError):
        return ScheduleState(schedule, [], runs)
    return ScheduleState(schedule, head.findings[:_FINDINGS], runs)


def _dataset(service: Service, owner: str, latest: DatasetVersion, place: int) -> DatasetState:
    history, preview = [latest], []
    try:
        if latest.version > 1:
            history = versions.list_versions(service, owner, latest.name, Paging(_VERSIONS)).items
        if place < _PREVIEWS and latest.n_rows * len(latest.columns) <= _MOST_CELLS:
            first = Paging(_PREVIEW_ROWS)
            preview = versions.list_rows(service, owner, latest.name, latest.version, first).items
    except NotFoundError:  # It has just been deleted.
        return DatasetState([latest], [])
    return DatasetState([v for v in history if v.version <= latest.version] or [latest], preview)
