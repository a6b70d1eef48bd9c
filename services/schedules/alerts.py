"""Checking a schedule's alerts against what its job can give."""

from collections.abc import Sequence

from schemas.errors import InputError
from schemas.jobs import JobRequest
from schemas.limits import Limits
from schemas.names import unknown
from schemas.pipelines import PIPELINE
from schemas.repeats import Repeat
from schemas.schedules import Alert
from schemas.terms import Name, parse_term, walk
from services.jobs.checks import RUNS_TABLE, check_condition
from services.jobs.pipelines import tables_of
from services.models.catalogue import find_model
from services.models.pipeline.spec import PipelineSpec

Declared = dict[str | None, list[str] | None]
"""The columns of each table, and under None the summary's keys. None where the data name some."""


def check_alerts(alerts: Sequence[Alert], job: JobRequest, limits: Limits) -> None:
    """Refuse an alert that names a table or a column which no run can have."""
    declared = _of_job(job) if alerts else {}
    for position, alert in enumerate(alerts):
        if alert.table not in declared:
            detail = unknown("table", alert.table, filter(None, declared))
            raise InputError.at(f"/alerts/{position}/table", detail, "unknown_table")
        pointer, columns = f"/alerts/{position}/when", declared[alert.table]
        check_condition(alert.when, None, pointer, limits)
        known = [*(columns or []), *(f"old_{column}" for column in columns or [])]
        for node in walk(parse_term(alert.when)):
            if isinstance(node, Name) and columns is not None and node.column not in known:
                raise InputError.at(
                    pointer, unknown("column", node.column, known), "unknown_column"
                )


def _of_job(job: JobRequest) -> Declared:
    if job.model != PIPELINE:
        return _of_model(job.model, job.repeat)
    spec = PipelineSpec.model_validate(job.spec)
    declared, summary = _of_model(PIPELINE, None), []
    for step in spec.steps:
        if step.name in (spec.show or []):
            own = _of_model(step.model, step.repeat)
            summary += [f"{step.name}.{key}" for key in own.pop(None) or []]
            declared |= {f"{step.name}.{table}": columns for table, columns in own.items()}
    return declared | {None: summary}


def _of_model(name: str, repeat: Repeat | None) -> Declared:
    model = find_model(name)
    declared: Declared = {None: ["n_runs", "n_failed"] if repeat else list(model.summary)}
    for table in tables_of(name, repeat):
        info = model.tables.get(table)
        if info is None or table == RUNS_TABLE:
            declared[table] = ["run", "status", "error", *model.summary]
        else:
            own = [*(["run"] if repeat else []), *info.keys, *info.columns]
            declared[table] = None if info.further_columns else own
    return declared
