"""`data.prepare`: the operations applied in order, with a log of what each did."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from schemas.errors import InputError, ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows
from services.models.data.prepare.operations import (
    aggregate,
    columns,
    dates,
    derive,
    join,
    reshape,
    rows,
    series,
    stack,
)
from services.models.data.prepare.spec import PrepareSpec, in_operation
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Table

_OPERATIONS: dict[str, Callable[[Table, Any, Step], Table]] = {
    "where": rows.where,
    "sort": rows.sort,
    "distinct": rows.distinct,
    "derive": derive.derive,
    "keep": columns.keep,
    "drop": columns.drop,
    "rename": columns.rename,
    "recode": columns.recode,
    "substring": columns.substring,
    "join": join.join,
    "stack": stack.stack,
    "aggregate": aggregate.aggregate,
    "long": reshape.long,
    "wide": reshape.wide,
    "index": series.index,
    "fill": series.fill,
    "splice": series.splice,
    "calendar": dates.calendar,
    "period": dates.period,
}


def estimate(data: Data, spec: PrepareSpec, context: Context) -> Output:
    """Prepare the role `main`."""
    if unused := sorted(set(data) - spec.roles_read):
        context.warn("role_unused", Message("No operation reads {roles:quoted}.", roles=unused))
    roles = {role: Table.of(frame, context.types.get(role, {})) for role, frame in data.items()}
    table, header = roles["main"], spec.header({r: t.header.types for r, t in roles.items()})
    accounts: dict[str, list[dict[str, Any]]] = {"log": []}
    for number, operation in enumerate(spec.operations, start=1):
        step, n_before = Step(number, roles, header.entity, header.time, context), len(table)
        try:
            # What submission could not know, such as the columns after `wide`, is checked now.
            header = operation.follow(replace(header, types=table.header.types, unseen=None))
            table = _OPERATIONS[operation.op](table, operation, step)
        except (InputError, ModelError) as error:
            code = "invalid_data" if error.code == InputError.code else error.code
            raise ModelError(in_operation(number, operation.op, error.detail), code=code) from None
        if n_before and not len(table):
            step.warn("no_rows", Message("No row is left."))
        sizes = {"op": operation.op, "n_rows": len(table), "n_columns": len(table.columns)}
        for name, listed in {"log": [sizes | step.counts], **step.rows}.items():
            accounts.setdefault(name, []).extend({"operation": number} | row for row in listed)
        context.progress(number / len(spec.operations))

    tables: dict[str, Columns] = {"data": table.stored()}
    summary = {
        "n_rows": len(table),
        "n_columns": len(table.columns),
        "n_rows_read": len(roles["main"]),
    }
    return Output(
        summary,
        tables | {name: from_rows(listed) for name, listed in accounts.items()},
        types={"data": {name: column.kind for name, column in table.columns.items()}},
    )
