"""Running a pipeline: start each step whose inputs are there, wait, and at last merge.

A pipeline is run again whenever one of its steps ends. It keeps no state but its children and the
steps that it reuses, so any attempt can take over from any other.
"""

from dataclasses import replace

from schemas.base import Notice
from schemas.display import Display
from schemas.errors import InputError
from schemas.jobs import UNFINISHED
from schemas.names import listing, quoted
from schemas.pipelines import Step, StepSource
from schemas.results import ResultHead
from services.datasets.chunks import StoredTable
from services.execution.envelope import Draft
from services.execution.fingerprints import step_fingerprint
from services.execution.outcomes import Interrupt, Waiting
from services.execution.pipeline_result import merge_steps
from services.execution.task import Task
from services.jobs import checks
from services.jobs.sources import Input, from_result
from services.jobs.submission import Prepared
from services.models.catalogue import find_model
from services.models.pipeline.spec import PipelineSpec
from services.results.reading import StoredResult
from services.store import family
from services.store.jobs import NewJob


def advance(task: Task) -> tuple[Draft, dict[str, str]]:
    """The pipeline's result and the steps that it has just found computed; or an `Interrupt`."""
    return _Pipeline(task).advance()


class _Pipeline:
    def __init__(self, task: Task) -> None:
        self._task, job = task, task.job
        self._spec = PipelineSpec.model_validate(job.spec)
        self._children = (
            {c.name: c for c in task.store.ask(family.children_of, job.id)}
            if job.n_children
            else {}
        )
        self._reused = task.store.ask(family.reused_steps, job.id) if job.n_children else {}
        succeeded = {name: c.id for name, c in self._children.items() if c.status == "succeeded"}
        self._done = self._reused | succeeded
        self._opened: dict[str, StoredResult] = {}
        self._inputs: dict[tuple[str | None, ...], Input] = {}

    def advance(self) -> tuple[Draft, dict[str, str]]:
        self._require_no_failure()
        started, found = [], {}
        for step in self._spec.steps:
            is_new = step.name not in self._done and step.name not in self._children
            if not (is_new and self._done.keys() >= set(step.needs)):
                continue
            prepared = self._prepare(step)
            fingerprint = step_fingerprint(self._task.job.owner, prepared)
            if head := self._task.store.ask(family.find_step, fingerprint):
                self._take_over(step.name, ResultHead.model_validate_json(head))
                found[step.name] = self._done[step.name]
            else:
                started.append(self._job(step, prepared, fingerprint))
        if len(self._done) == len(self._spec.steps):
            results = {step.name: self._result(step.name).head for step in self._spec.steps}
            return merge_steps(self._task, self._spec, results, {*self._reused, *found}), found
        n_ended = sum(child.status not in UNFINISHED for child in self._children.values())
        progress = len(found) / len(self._spec.steps)
        raise Interrupt(Waiting(started, reused=found, n_ended=n_ended + 1, progress=progress))

    def _require_no_failure(self) -> None:
        for name, child in self._children.items():
            if child.status == "cancelled":
                detail = f"Step {quoted(name)} was cancelled."
                raise Interrupt(Notice(code="part_cancelled", detail=detail))
            if child.error:
                raise _failure(name, Notice.model_validate(child.error))

    def _take_over(self, name: str, head: ResultHead) -> None:
        self._done[name] = head.id
        self._opened[name] = StoredResult(head, self._task.store, self._task.job.owner)

    def _result(self, name: str) -> StoredResult:
        if name not in self._opened:
            self._opened[name] = self._task.result(self._done[name])
        return self._opened[name]

    def _prepare(self, step: Step) -> Prepared:
        task = self._task
        try:
            inputs = {
                role: self._input(source).keeping(source.where)
                for role, source in step.data.items()
            }
        except InputError as error:
            raise _failure(step.name, error) from None
        origins = task.options.versions.get(step.name, [])
        versions = {"main": [replace(inputs["main"], origin=o) for o in origins]} if origins else {}
        # The pipeline's labels serve its steps, but its title and notes are its own.
        words = task.options.display.model_copy(update={"title": None, "notes": []})
        settled = {
            "seed": task.job.seed if step.seed is None else step.seed,
            "display": (step.display or Display()).over(words),
        }
        return Prepared(step.model_copy(update=settled), step.spec, inputs, versions)

    def _input(self, source: StepSource) -> Input:
        key = source.input, source.step, source.table
        if key not in self._inputs:
            self._inputs[key] = self._look_up(source)
        return self._inputs[key]

    def _look_up(self, source: StepSource) -> Input:
        if source.step is None:
            origin = self._task.origins[str(source.input)]
            if origin.is_whole_result:
                return Input(origin, None)
            return Input(origin, StoredTable.open(self._task.store, origin.sha256).shape)
        result = self._result(source.step)
        if source.table is not None and source.table not in result.head.tables:
            raise InputError(
                f"Step {quoted(source.step)} gave no table {quoted(source.table)} with its spec. "
                f"It gave {listing(result.head.tables)}.",
                code="unknown_table",
            )
        return from_result(result, source.table, self._task.limits)

    def _job(self, step: Step, prepared: Prepared, fingerprint: str) -> NewJob:
        """A step's job, now that the columns of its tables can be checked."""
        model, limits = find_model(step.model), self._task.limits
        try:
            specs = checks.read_specs(model, step.spec, step.repeat, limits)
            checks.check_data(model, specs, step.repeat, prepared.inputs, limits)
        except InputError as error:
            raise _failure(step.name, error) from None
        job = prepared.as_job(name=step.name, share=1 / len(self._spec.steps))
        return replace(job, fingerprint=fingerprint)


def _failure(step: str, cause: Notice | InputError) -> Interrupt:
    return Interrupt(Notice(code=cause.code, detail=f"Step {quoted(step)}: {cause.detail}"))
