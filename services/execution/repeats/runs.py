"""The runs of a `repeat`, each with its spec and its rows of the role `main`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from schemas.base import Cell
from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.repeats import Repeat
from schemas.specs.base import Spec
from services.execution.frames import frame_of
from services.execution.task import Task
from services.models.core.contract.context import Context, Data
from services.models.core.data.groups import Groups, column_of
from services.models.core.data.timeline import Timeline


@dataclass(frozen=True)
class Run:
    """One run of the model."""

    name: Cell
    spec: Spec
    main: Callable[[], pd.DataFrame] | None = None
    """Makes its table, if that is not the job's own. Only the worker that runs it does so."""
    periods: range | None = None
    """For a window: which of the table's periods it has, counted from 0."""


def runs_of(
    task: Task, repeat: Repeat, specs: dict[str, Spec], data: Data, context: Context
) -> Sequence[Run]:
    """The runs in their order."""
    if repeat.vary:
        return [Run(name, spec) for name, spec in specs.items()]
    spec = specs[""]
    if repeat.versions:
        return [
            Run(origin.version, spec, partial(_version, task, origin.sha256, spec))
            for origin in task.options.versions["main"]
        ]
    if repeat.window:
        return _windows(data["main"], repeat.window, repeat, spec, context)
    return _groups(data["main"], repeat, spec, context)


def _version(task: Task, sha256: str, spec: Spec) -> pd.DataFrame:
    return frame_of(task, "main", task.table(sha256).arrow, spec, task.context())


def _groups(frame: pd.DataFrame, repeat: Repeat, spec: Spec, context: Context) -> list[Run]:
    column = str(repeat.by or repeat.leave_out)
    groups = Groups.of(column_of(frame, column))
    context.require("max_runs", len(groups), "runs")
    if not len(groups):
        raise ModelError(f"The column {quoted(column)} is empty.", code="empty_table")
    if repeat.by:
        _report_unplaced(groups, column, context)

    def rows(code: int) -> pd.DataFrame:
        return _take(
            frame, np.flatnonzero(groups.codes == code if repeat.by else groups.codes != code)
        )

    return [
        Run(label, spec, partial(rows, code)) for code, label in enumerate(groups.labels.tolist())
    ]


def _windows(
    frame: pd.DataFrame, length: int, repeat: Repeat, spec: Spec, context: Context
) -> list[Run]:
    """Windows count the periods that the table has, so that each run has as many as the next."""
    time = str(getattr(spec, "time", ""))
    periods = Timeline.of(column_of(frame, time)).periods
    if length > len(periods):
        raise ModelError(
            f"The window has {length:,} periods, and the data only {len(periods):,}.",
            code="too_few_rows",
        )
    lasts = range(len(periods) - 1, length - 2, -repeat.step)[::-1]
    context.require("max_runs", len(lasts), "runs")
    _report_unplaced(periods, time, context)

    def rows(span: range) -> pd.DataFrame:
        inside = (periods.codes >= span.start) & (periods.codes < span.stop)
        return _take(frame, np.flatnonzero(inside))

    labels = periods.labels.tolist()
    spans = [range(0 if repeat.expanding else last - length + 1, last + 1) for last in lasts]
    return [Run(labels[span[-1]], spec, partial(rows, span), span) for span in spans]


def _take(frame: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    is_stretch = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    taken = frame.iloc[rows[0] : rows[-1] + 1] if is_stretch else frame.take(rows)
    taken.index = pd.RangeIndex(len(rows))
    return taken


def _report_unplaced(groups: Groups, column: str, context: Context) -> None:
    if n_rows := int((groups.codes < 0).sum()):
        detail = Message(
            "Rows that are in no run, since they lack {column:quoted}: {n}.",
            column=column,
            n=n_rows,
        )
        context.warn("rows_dropped", detail)
