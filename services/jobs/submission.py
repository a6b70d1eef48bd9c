"""Turning a job request into a queued job: check all that can be checked, pin the data, store."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from schemas.datasets import Shape
from schemas.errors import InputError, NotFoundError, TooManyError, pointer_to
from schemas.jobs import DataSource, JobRequest
from schemas.results import DataOrigin
from schemas.specs.base import Spec
from services.datasets.versions import require_version
from services.ingest.reader import read_columns
from services.ingest.table import TypedTable
from services.models.catalogue import find_model
from services.results.reading import open_result
from services.service import Service
from services.store import datasets, jobs
from services.store.base import new_id
from services.store.tables import JobRow
from services.webhooks.guard import check_callback


@dataclass(frozen=True)
class Input:
    """A job's table, pinned. `parquet` is set if it is not in the store yet."""

    origin: DataOrigin
    shape: Shape
    dataset_id: int | None = None
    parquet: bytes | None = None


@dataclass(frozen=True)
class Prepared:
    """A request that has passed every check."""

    request: JobRequest
    spec: Spec
    inputs: dict[str, Input]

    @property
    def origins(self) -> dict[str, Any]:
        """Where each role's table comes from, as it is stored."""
        return {role: given.origin.model_dump() for role, given in self.inputs.items()}


Pins = dict[tuple[object, ...], Input]
"""The stored tables that have been looked up, by their source."""


def prepare(
    service: Service, owner: str, request: JobRequest, pins: Pins | None = None
) -> Prepared:
    """Refuse whatever can be seen to be wrong before computing.

    Requests that share their `pins` get the same version of a dataset, even during an upload.
    """
    try:
        model = find_model(request.model)
    except NotFoundError as error:
        raise InputError.at("/model", error.detail, error.code) from None
    spec = model.read_spec(request.spec, service.limits)
    model.check_roles(request.data)
    if request.callback_url:
        check_callback(str(request.callback_url), service.settings.webhook_networks)
    pins, inputs = {} if pins is None else pins, {}
    for role, source in request.data.items():
        key = source.dataset, source.version, source.result, source.table
        if source.columns is not None or key not in pins:
            pins[key] = _pin(service, owner, role, source)
        inputs[role] = pins[key]
    model.check(spec, {role: given.shape for role, given in inputs.items()}, service.limits)
    return Prepared(request, spec, inputs)


def enqueue(
    service: Service, session: Session, owner: str, new: Sequence[Prepared], **columns: str | None
) -> list[JobRow]:
    """Add jobs to the caller's transaction. Ring the doorbell once that has been committed."""
    waiting, turn = jobs.backlog(session, owner)
    service.limits.require("max_queued_jobs", waiting + len(new), "waiting jobs", TooManyError)
    inputs = (given for prepared in new for given in prepared.inputs.values())
    blobs = {given.origin.sha256: given.parquet for given in inputs if given.parquet}
    for sha256 in sorted(blobs):  # Locks that are always taken in one order cannot deadlock.
        datasets.put_blob(session, sha256, blobs[sha256])
    rows, claims = [], []
    for offset, prepared in enumerate(new):
        spec = prepared.spec.model_dump(mode="json")
        row = job_row(owner, prepared.request, spec=spec, data=prepared.origins, **columns)
        row.turn = turn + offset
        rows.append(row)
        claims += [
            {
                "job_id": row.id,
                "role": role,
                "sha256": pin.origin.sha256,
                "dataset_id": pin.dataset_id,
            }
            for role, pin in prepared.inputs.items()
        ]
    jobs.add_jobs(session, rows, claims)
    return rows


def job_row(owner: str, request: JobRequest, **columns: Any) -> JobRow:
    """The row of a job, with what it takes from its request as it stands."""
    url = request.callback_url and str(request.callback_url)
    taken = {"model": request.model, "seed": request.seed, "labels": request.labels}
    return JobRow(id=new_id(), owner=owner, callback_url=url, **taken, **columns)


def _pin(service: Service, owner: str, role: str, source: DataSource) -> Input:
    try:
        if source.dataset:
            return _stored(service, owner, source.dataset, source.version)
        if source.columns is None:
            return _from_result(service, owner, str(source.result), str(source.table))
        return _fresh(read_columns(source.columns, service.limits))
    except (NotFoundError, InputError) as error:
        if error.code == "unknown_result":
            raise
        field = "dataset" if source.dataset else "table" if source.table else "columns"
        raise InputError.at(pointer_to("data", role, field), error.detail, error.code) from None


def _stored(service: Service, owner: str, name: str, version: int | None) -> Input:
    with service.database.read() as session:
        row = require_version(session, owner, name, version)
    origin = DataOrigin(dataset=name, version=row.version, sha256=row.sha256)
    return Input(origin, Shape.model_validate(row.details), row.dataset_id)


def _from_result(service: Service, owner: str, result_id: str, name: str) -> Input:
    result = open_result(service, owner, result_id)
    columns: dict[str, list[object]] = {column: [] for column in result.table(name).columns}
    for row in result.rows(name):
        for column, values in columns.items():
            values.append(row[column])
    table = read_columns(columns, service.limits)
    return _fresh(table, result=result_id, table=name, lineage=result.head.provenance.data)


def _fresh(typed: TypedTable, **origin: object) -> Input:
    pinned = DataOrigin.model_validate(origin | {"sha256": typed.sha256})
    return Input(pinned, typed.shape, parquet=typed.to_parquet())
