"""A job's tables as its model gets them: DataFrames, less the rows that `where` removes."""

import pandas as pd
import pyarrow as pa

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.specs.base import Spec
from services.execution.task import Task
from services.models.core.contract.context import Context
from services.models.core.data.selection import rows_where


def frames_of(task: Task, spec: Spec, context: Context) -> dict[str, pd.DataFrame]:
    """The table of each role."""
    return {role: frame_of(task, role, t.arrow, spec, context) for role, t in task.tables.items()}


def frame_of(task: Task, role: str, table: pa.Table, spec: Spec, context: Context) -> pd.DataFrame:
    """One table. In the role `main`, a condition's lags follow the spec's `entity` and `time`."""
    frame, origin = table.to_pandas(use_threads=False), task.origins[role]
    entity, time = (
        getattr(spec, name, None) if role == "main" else None for name in ("entity", "time")
    )
    for condition in filter(None, (origin.input_where, origin.where)):
        # Through Arrow, so that a column whose gaps have gone is again one of whole numbers.
        table = table.filter(rows_where(frame, condition, context, entity, time))
        frame = table.to_pandas(use_threads=False)
        if frame.empty:
            hints = [w.detail for w in context.warnings if w.code == "unknown_label"]
            detail = f"No row of the role {quoted(role)} meets {quoted(condition)}."
            raise ModelError(" ".join([detail, *hints]), code="empty_table")
    return frame
