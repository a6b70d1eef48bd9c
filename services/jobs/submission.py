"""Turning a job request into a queued job: check all that can be checked, pin the data, store."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row
from sqlalchemy.orm import Session

from schemas.display import Display
from schemas.errors import InputError, TooManyError
from schemas.jobs import JobRequest
from schemas.pipelines import Step
from schemas.plans import Options
from schemas.schedules import Alert
from services.jobs import checks
from services.jobs.pipelines import check_pipeline
from services.jobs.sources import Input, Sources
from services.models.pipeline.spec import PipelineSpec
from services.service import Service
from services.store import jobs
from services.store.jobs import NewJob, Pin
from services.webhooks.guard import check_callback


@dataclass(frozen=True)
class Prepared:
    """A request or a step that has passed every check."""

    request: JobRequest | Step
    spec: dict[str, Any]
    inputs: Mapping[str, Input]
    versions: Mapping[str, Sequence[Input]]

    def as_job(self, alerts: Sequence[Alert] = (), **columns: Any) -> NewJob:
        """The job to store."""
        labels = {n: label for given in self.inputs.values() for n, label in given.labels.items()}
        options = Options(
            repeat=self.request.repeat,
            display=(self.request.display or Display()).over(
                Display.model_construct(labels=labels)
            ),
            versions={name: [one.origin for one in found] for name, found in self.versions.items()},
            alerts=list(alerts),
        )
        stored = {
            "spec": self.spec,
            "data": {role: given.origin.model_dump() for role, given in self.inputs.items()},
            "options": options.model_dump(mode="json", exclude_defaults=True) or None,
        }
        held = dict(self.inputs) | {
            f"{name}@{one.origin.version}": one
            for name, found in self.versions.items()
            for one in found
        }
        return NewJob(
            columns=request_columns(self.request) | stored | columns,
            tables={n: Pin(i.origin.sha256, i.dataset_id) for n, i in held.items() if i.shape},
            results={n: str(i.origin.result) for n, i in held.items() if i.shape is None},
            blobs=[given.blob for given in self.inputs.values() if given.blob],
        )


def prepare(request: JobRequest, sources: Sources) -> Prepared:
    """Refuse whatever can be seen to be wrong before computing."""
    limits, repeat = sources.service.limits, request.repeat
    model = checks.require_model(request.model)
    if repeat and model.spec is PipelineSpec:
        raise InputError.at("/repeat", "A pipeline cannot be repeated. Give `repeat` to its steps.")
    specs = checks.read_specs(model, request.spec, repeat, limits)
    model.check_roles(request.data)
    if repeat:
        checks.check_repeat(model, specs, repeat, request.data)
    if request.callback_url:
        check_callback(str(request.callback_url), sources.service.settings.webhook_networks)
    inputs = {role: sources.pin(role, source) for role, source in request.data.items()}
    versions = {}
    if isinstance(pipeline := specs.get(""), PipelineSpec):
        versions = check_pipeline(pipeline, inputs, sources)
    else:
        checks.check_data(model, specs, repeat, inputs, limits)
    if repeat and repeat.versions:
        versions = {"main": sources.versions(inputs["main"], repeat)}
    return Prepared(request, checks.spec_to_store(specs, request.spec), inputs, versions)


def enqueue(
    service: Service, session: Session, owner: str, new: Sequence[NewJob], **columns: str | None
) -> Sequence[Row[Any]]:
    """Add jobs to the caller's transaction. Ring the doorbell once that has been committed."""
    waiting, turn = jobs.backlog(session, owner)
    service.limits.require("max_queued_jobs", waiting + len(new), "waiting jobs", TooManyError)
    return jobs.add_jobs(session, new, turn, owner=owner, **columns)


def request_columns(request: JobRequest | Step) -> dict[str, Any]:
    """What a job's row takes from its request as it stands."""
    return {
        "model": request.model,
        "seed": request.seed,
        "labels": request.labels,
        "callback_url": request.callback_url and str(request.callback_url),
    }
