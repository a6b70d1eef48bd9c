"""Which of a schedule's alerts a run sets off."""

from collections.abc import Iterable

import pandas as pd

from schemas.errors import ModelError, NotFoundError
from schemas.messages import Message
from schemas.names import quoted
from schemas.schedules import Alert
from services.execution.envelope import Draft
from services.execution.task import Task
from services.models.core.contract.context import Context
from services.models.core.data.selection import rows_where
from services.reports.matching import Row, keyed_rows, matching_keys
from services.results.reading import StoredResult
from services.store import schedules


def fired_alerts(task: Task, found: Draft) -> list[str]:
    """The names of the alerts that hold. One that cannot be judged adds a warning to the result."""
    if not (task.options.alerts and task.job.schedule_id):
        return []
    previous_id = task.store.ask(schedules.latest_success, task.job.schedule_id, task.job.number)
    fired, failures = [], Context()
    for alert in task.options.alerts:
        context = Context(limits=task.limits)
        try:
            previous = task.result(previous_id) if previous_id else None
            frame = _rows_with_old(alert, task, found, previous)
            if len(frame) and rows_where(frame, alert.when, context).any():
                fired.append(alert.name)
            causes = [warning.detail for warning in context.warnings]
        except (ModelError, NotFoundError) as error:
            causes = [error.detail]
        for cause in causes:
            detail = Message(
                "The alert {name:quoted} may not work: {cause}", name=alert.name, cause=cause
            )
            failures.warn("alert_failed", detail)
            found.head.messages[str(detail)] = detail.to_json()
    found.head.warnings += failures.warnings
    return fired


def _rows_with_old(
    alert: Alert, task: Task, found: Draft, previous: StoredResult | None
) -> pd.DataFrame:
    """The new rows, each with the `old_` cells of the same row in the run before."""
    if alert.table is None:
        columns = list(found.head.summary)
        pairs = [(found.head.summary, previous.head.summary if previous else {})]
    else:
        columns, pairs = _table_pairs(alert.table, task, found, previous)
    cells = {name: [new.get(name) for new, _ in pairs] for name in columns}
    cells |= {f"old_{name}": [old.get(name) for _, old in pairs] for name in columns}
    return pd.DataFrame(cells)


def _table_pairs(
    table: str, task: Task, found: Draft, previous: StoredResult | None
) -> tuple[list[str], list[tuple[Row, Row]]]:
    if table not in found.head.tables:
        raise ModelError(f"The result has no table {quoted(table)}.", code="unknown_table")
    head = found.head.tables[table]
    rows: Iterable[Row] = (
        found.own.rows(table)
        if table in found.own.heads
        else StoredResult(found.head, task.store, task.job.owner).rows(table)
    )
    keys = matching_keys(table, [head])
    old = (
        dict(keyed_rows(previous.head, previous.rows(table), keys))
        if previous and table in previous.head.tables
        else {}
    )
    return head.columns, [
        (row, old.get(key, {})) for key, row in keyed_rows(found.head, rows, keys)
    ]
