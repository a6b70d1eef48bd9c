"""When each entity was first treated, and what both methods make of that."""

from dataclasses import dataclass, field

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.design import Sample
from services.models.core.estimation.equation import Equation
from services.models.core.estimation.inference import Estimates
from services.models.core.numerics.arrays import Floats

BASE = -1
"""The event time against which the others are measured."""


@dataclass(frozen=True)
class Effects:
    """What a method found. The names of the estimates are their keys."""

    event_study: Estimates
    event_times: list[int]
    overall: Estimates
    coefficients: Estimates
    equation: Equation
    cohorts: Estimates | None = None
    tables: dict[str, Columns] = field(default_factory=dict)


def first_treated(sample: Sample, treatment: str, context: Context) -> Floats:
    """For each of the table's entities, its cohort's step on the calendar; infinite if it has none.

    It is read from every row with a known treatment, so that a missing y cannot move a cohort.
    Entities that are treated from their first row leave the sample.
    """
    rows, treated = sample.rows, sample.require_indicator(treatment)
    owners, positions, used = rows.entities.codes, rows.positions, sample.used
    cohorts, starts = np.full((2, len(rows.entities)), np.inf)
    np.minimum.at(cohorts, owners[used & treated], positions[used & treated].astype(float))
    np.minimum.at(starts, owners[used], positions[used].astype(float))
    reverted = np.flatnonzero(used & ~treated & (positions > cohorts[owners]))
    if reverted.size:
        raise ModelError(
            f"The treatment {quoted(treatment)} switches off for "
            f"{listing(rows.entities.labels[np.unique(owners[reverted])])}, as for "
            f"{rows.describe(reverted[0])}. It must stay 1 once it starts: leave those entities "
            "out, or let it mean 'treated by now'."
        )
    always = np.isfinite(cohorts) & (cohorts == starts)
    if always.any():
        detail = Message(
            "Left out, being treated from their first row: {entities:quoted}.",
            entities=rows.entities.labels[always],
        )
        context.warn("entities_dropped", detail)
        sample.used = used & ~always[owners]
    if not np.isfinite(cohorts[~always]).any():
        raise ModelError(
            f"No entity goes from 0 to 1 in {quoted(treatment)}, so there is no change to measure. "
            "It should be 0 before an entity's treatment starts.",
            code="not_identified",
        )
    return np.asarray(cohorts)
