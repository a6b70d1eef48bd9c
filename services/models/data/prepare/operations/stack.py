"""`stack`: tables beneath one another."""

import numpy as np

from schemas.messages import Message
from services.models.data.prepare.header import Header
from services.models.data.prepare.specs.tables import Stack
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Series, Table, became_text, concatenated


def stack(table: Table, operation: Stack, step: Step) -> Table:
    """The rows so far, then those of each role."""
    roles = ["main", *operation.roles]
    parts = [table, *(step.roles[role] for role in operation.roles)]
    header = Header(table.header.types, {role: t.header.types for role, t in step.roles.items()})
    names = list(operation.model_copy(update={"source": None}).follow(header).types)
    lengths = [len(part) for part in parts]
    step.require_size(sum(lengths), len(names) + bool(operation.source))

    pieces: dict[str, list[Series]] = {name: [] for name in names}
    for role, part in zip(roles, parts, strict=True):
        lacking = dict.fromkeys(name for name in names if part.header.own(name) not in part.columns)
        blank = Series.of_cells([None]).take(np.full(len(part) * bool(lacking), -1))
        for name in names:
            pieces[name].append(blank if name in lacking else part[name])
        if lacking:
            detail = Message(
                "The rows from {role:quoted} lack {columns:quoted}, which are missing there.",
                role=role,
                columns=list(lacking),
            )
            step.warn("columns_unmatched", detail)
    columns = {name: concatenated(pieces[name]) for name in names}
    warn_of_mixed_types([name for name in names if became_text(pieces[name], columns[name])], step)
    if operation.source:
        sources = np.repeat(np.arange(len(roles)), lengths)
        columns[operation.source] = Series.of(roles, "text").take(sources)
    return Table(columns)


def warn_of_mixed_types(names: list[str], step: Step) -> None:
    """Warn of the columns in which values of different types met."""
    if names:
        detail = Message(
            "Values of different types meet in {columns:quoted}, so all of them became text.",
            columns=names,
        )
        step.warn("types_mixed", detail)
