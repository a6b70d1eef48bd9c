"""The rows that a term selects, as `where` and alerts use it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from schemas.terms import Node, looks_along_time, parse_term
from services.models.core.contract.context import Context
from services.models.core.data.observations import Observations
from services.models.core.data.term_labels import warn_of_unknown_labels
from services.models.core.numerics.arrays import Floats, Mask

Entity = str | Sequence[str] | None


def rows_where(
    frame: pd.DataFrame, term: str, context: Context, entity: Entity = None, time: str | None = None
) -> Mask:
    """The rows in which a term is a number other than 0: not missing, and not undefined."""
    tree = parse_term(term)
    warn_of_unknown_labels([tree], [frame], context)
    values = term_values(frame, tree, entity, time)
    selected: Mask = np.isfinite(values) & (values != 0)
    return selected


def term_values(
    frame: pd.DataFrame, tree: Node, entity: Entity = None, time: str | None = None
) -> Floats:
    """A term in every row. Only one that looks along time needs each period once in an entity."""
    if len(frame) and looks_along_time(tree):
        return Observations(frame, entity, time).evaluate(tree)
    return Observations(frame).evaluate(tree)
