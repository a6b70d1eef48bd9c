"""`join`: rows matched by their keys, with an account of those that found no partner."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.numerics.arrays import Integers, Mask
from services.models.data.prepare.keys import Keys, key_labels
from services.models.data.prepare.operations.unmatched import report_unmatched
from services.models.data.prepare.specs.tables import Join
from services.models.data.prepare.step import Step
from services.models.data.prepare.table import Table, concatenated


def join(left: Table, operation: Join, step: Step) -> Table:
    """The left rows in their order, each with its partners in theirs; then the right's others."""
    right, n_left = step.roles[operation.role], len(left)
    # Both sides' keys are numbered together: the left rows, and beneath them the right ones.
    columns = {a: concatenated([left[a], right[b]]) for a, b in operation.pairs.items()}
    keys = Keys.of(list(columns.values()), n_left + len(right))
    known = np.logical_and.reduce([column.present for column in columns.values()])
    left_codes, right_codes = keys.codes[:n_left], keys.codes[n_left:]
    on_left = np.bincount(left_codes, minlength=keys.n_groups)
    on_right = np.bincount(right_codes[known[n_left:]], minlength=keys.n_groups)
    if not operation.many and (on_right > 1).any():
        raise _repeated(operation, right, Keys(right_codes, keys.n_groups), on_right > 1)

    n_partners = on_right[left_codes]
    matched = np.concatenate([n_partners > 0, (on_left * on_right > 0)[right_codes]])
    copies = n_partners if operation.how == "inner" else np.maximum(n_partners, 1)
    others = np.flatnonzero(~matched[n_left:] & (operation.how == "outer"))
    taken = operation.taken(right.header)
    step.require_size(int(copies.sum()) + len(others), len(left.columns) + len(taken))
    report_unmatched(operation, Table(columns), keys, matched, n_left, step)

    left_rows, right_rows = _pairs(left_codes, copies, right_codes, on_right)
    joined = left
    if len(others) or not (copies == 1).all():
        joined = left.take(np.concatenate([left_rows, np.full(len(others), -1)]))
    if operation.how == "outer":
        for name, column in columns.items():
            joined = joined.adding(name, column.take(np.append(left_rows, n_left + others)))
    added = right.select(taken).take(np.append(right_rows, others))
    return Table(joined.columns | {new: added.columns[old] for old, new in taken.items()})


def _pairs(
    left_codes: Integers, copies: Integers, right_codes: Integers, on_right: Integers
) -> tuple[Integers, Integers]:
    """The left and the right row behind each joined row; -1 where there is no right one."""
    usable = np.flatnonzero(on_right[right_codes] > 0)
    by_key = np.append(usable[np.argsort(right_codes[usable], kind="stable")], -1)
    starts = np.where(on_right > 0, np.cumsum(on_right) - on_right, -1)
    if on_right.max(initial=0) <= 1:
        left_rows = np.flatnonzero(copies)
        return left_rows, by_key[starts][left_codes[left_rows]]
    left_rows = np.repeat(np.arange(len(copies)), copies)
    partner = np.arange(len(left_rows)) - (np.cumsum(copies) - copies)[left_rows]
    return left_rows, by_key[starts[left_codes[left_rows]] + partner]


def _repeated(operation: Join, right: Table, keys: Keys, repeats: Mask) -> ModelError:
    names = list(operation.pairs.values())
    examples = key_labels([right[name] for name in names], keys.first_rows[repeats][:5])
    return ModelError(
        f"The key {listing(names)} repeats in the role {quoted(operation.role)} for "
        f"{int(repeats.sum()):,} of its values, such as {listing(examples)}, so the join would "
        "multiply rows. Add the column that tells them apart to `on`, aggregate that table first, "
        "or set `many` to true.",
        code="duplicate_rows",
    )
