"""One attempt's computation, from a claim to an outcome that is ready to store."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from schemas.base import Notice
from schemas.errors import BaravardError, NotFoundError, StorageFullError, UnavailableError
from schemas.limits import Limits
from schemas.pipelines import PIPELINE
from schemas.specs.base import Spec
from services.execution import pipelines
from services.execution.alerts import fired_alerts
from services.execution.envelope import Draft, draft, packed
from services.execution.frames import frames_of
from services.execution.outcomes import HandedBack, Interrupt, Lost, Outcome
from services.execution.packing import pack_part, unpack_part
from services.execution.repeats.running import run_repeat
from services.execution.sharing import Codec, Sharing
from services.execution.task import Task
from services.models.catalogue import find_model
from services.models.core.contract.entry import Model
from services.models.runner import ModelResult, Told, run_model, tell
from services.store import queue
from services.store.database import Store
from services.store.queue import Claim

log = logging.getLogger(__name__)

OUT_OF_MEMORY = Notice(
    code="memory_limit",
    detail="The job needed more memory than the limit max_job_memory_bytes or the machine allows. "
    "Make it smaller, or have the operator raise BARAVARD_MAX_JOB_MEMORY_BYTES.",
)


def compute(
    job: Claim,
    store: Store,
    limits: Limits,
    progress: Callable[[float], None],
    *,
    is_alone: bool = False,
) -> Outcome:
    """How an attempt ends. A process that `is_alone` has no workers to share its parts with."""
    try:
        return _compute(Task(job, store, limits, progress), is_alone=is_alone)
    except Interrupt as interrupt:
        return interrupt.outcome
    except (UnavailableError, StorageFullError):
        return HandedBack()
    except BaravardError as error:
        # A step that was about to be reused may have been deleted. The next attempt computes it.
        is_race = isinstance(error, NotFoundError) and job.model == PIPELINE and job.attempts == 1
        return Lost() if is_race else Notice(code=error.code, detail=error.detail)
    except MemoryError:
        return OUT_OF_MEMORY
    except Exception as error:
        log.exception("job_crashed", extra={"job_id": job.id, "model": job.model})
        return Notice(
            code="internal_error",
            detail=f"The model met a {type(error).__name__} that it should have foreseen. "
            "The worker's log has the cause under this job's id.",
        )


def _compute(task: Task, *, is_alone: bool) -> Outcome:
    bundle, reused = task.options.bundle, dict[str, str]()
    if bundle:
        parent = task.store.ask(queue.request_of, str(task.job.parent_id))
        if parent is None:
            return HandedBack()
        report = task.progress
        task = replace(task, job=parent, progress=lambda done: report(bundle.progress(done)))
    sharing = Sharing(task, bundle, is_alone=is_alone)
    if task.job.model == PIPELINE:
        found, reused = pipelines.advance(task)
    elif task.options.repeat:
        found = run_repeat(task, task.options.repeat, sharing)
    else:
        found = _run_once(task, sharing)
    if bundle:
        raise RuntimeError("The model did not ask for the same parts as it did before.")
    alerts = fired_alerts(task, found)
    return replace(packed(found), reused=reused, alerts=alerts)


def _run_once(task: Task, sharing: Sharing) -> Draft:
    model, context = find_model(task.job.model), task.context()
    spec = model.spec.model_validate(task.job.spec)
    context.spread = partial(sharing.spread, codec=Codec(pack_part, unpack_part))
    data = frames_of(task, spec, context)
    task.tables.clear()  # The model has its own copies, and may need the room.
    result = run_model(model, data, spec, context)
    return draft(task, result, _told(model, result, spec))


def _told(model: Model, result: ModelResult, spec: Spec) -> Told:
    try:
        return tell(model.report, result, spec)
    except Exception:  # The numbers may have taken an hour, and are worth having without words.
        log.exception("findings_failed", extra={"model": model.name})
        return Told()
