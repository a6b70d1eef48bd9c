"""Schedules and their runs."""

from typing import Annotated, Any

from fastapi import Query, Response
from starlette.concurrency import run_in_threadpool

from api.access import Reader, Writer
from api.dependencies import PageWanted, Patience, TheRenderers, TheService, TheWaiter, router
from api.media import (
    AnyFormat,
    HistoryFormat,
    WantedDisplay,
    WantedExport,
    WantedHistory,
    WantedLanguage,
    offering,
    respond,
)
from api.routes.results import read_result
from schemas.base import Page
from schemas.jobs import Job
from schemas.results import Result
from schemas.schedules import HistoryPage, Schedule, ScheduleChange, ScheduleRequest
from services.jobs import requests
from services.schedules import editing, triggers
from services.schedules.history import History
from services.schedules.history_page import history_csv, history_page

routes = router("/v1/schedules", "schedules")


@routes.post("", status_code=201)
def create_schedule(
    body: ScheduleRequest, response: Response, service: TheService, owner: Writer
) -> Schedule:
    """Run a job whenever its data get a new version, on a cron expression, or both."""
    schedule = editing.create(service, owner, body)
    response.headers["Location"] = f"/v1/schedules/{schedule.id}"
    return schedule


@routes.get("")
def list_schedules(paging: PageWanted, service: TheService, owner: Reader) -> Page[Schedule]:
    """Schedules, newest first."""
    return editing.list_schedules(service, owner, paging)


@routes.get("/{schedule_id}")
def read_schedule(schedule_id: str, service: TheService, owner: Reader) -> Schedule:
    """One schedule."""
    return editing.read(service, owner, schedule_id)


@routes.patch("/{schedule_id}")
def edit_schedule(
    schedule_id: str, body: ScheduleChange, service: TheService, owner: Writer
) -> Schedule:
    """Pause, resume or edit a schedule."""
    return editing.edit(service, owner, schedule_id, body)


@routes.delete("/{schedule_id}", status_code=204)
def delete_schedule(schedule_id: str, service: TheService, owner: Writer) -> None:
    """Delete a schedule. Its runs and their results stay."""
    editing.delete(service, owner, schedule_id)


@routes.post("/{schedule_id}/runs", status_code=202)
async def run_schedule(
    schedule_id: str,
    response: Response,
    service: TheService,
    owner: Writer,
    waiter: TheWaiter,
    patience: Patience,
) -> Job:
    """Run a schedule now."""
    job = await run_in_threadpool(triggers.run_now, service, owner, schedule_id)
    response.headers["Location"] = f"/v1/jobs/{job.id}"
    return await waiter.wait(owner, job, patience)


@routes.get("/{schedule_id}/runs")
def list_runs(
    schedule_id: str, paging: PageWanted, service: TheService, owner: Reader
) -> Page[Job]:
    """A schedule's runs, newest first."""
    schedule = editing.read(service, owner, schedule_id)
    return requests.list_jobs(service, owner, paging, schedule_id=schedule.id)


@routes.get("/{schedule_id}/history", response_model=HistoryPage, responses=offering(HistoryFormat))
async def read_history(
    schedule_id: str,
    kind: WantedHistory,
    paging: PageWanted,
    service: TheService,
    owner: Reader,
    renderers: TheRenderers,
    language: WantedLanguage,
    table: Annotated[str | None, Query(description="Default: the summaries.")] = None,
) -> Page[dict[str, Any]] | Response:
    """A table's rows from every successful run, oldest first. CSV and the page are not paged."""
    history = await run_in_threadpool(History.open, service, owner, schedule_id, table)
    if kind == "json":
        return await run_in_threadpool(history.page, table, paging)
    if kind == "csv":
        return respond(await run_in_threadpool(history_csv, history, table), kind, "history")
    return respond(await renderers.render(history_page, history, table, language), kind)


@routes.get("/{schedule_id}/latest", response_model=Result, responses=offering(AnyFormat))
async def read_latest_result(
    schedule_id: str,
    kind: WantedExport,
    service: TheService,
    owner: Reader,
    renderers: TheRenderers,
    language: WantedLanguage,
    display: WantedDisplay,
) -> Response:
    """The result of the successful run on the newest data."""
    result_id = await run_in_threadpool(editing.latest_result_id, service, owner, schedule_id)
    return await read_result(result_id, kind, service, owner, renderers, language, display)
