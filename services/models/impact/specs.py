"""Fields that the impact models share."""

from schemas.specs.fields import Column, ColumnSet, Term
from schemas.specs.time import TimeSpec


class ImpactSpec(TimeSpec):
    """An outcome that is followed in several entities, before and after a treatment."""

    entity: ColumnSet
    """The column, or columns, that identify a unit."""
    time: Column
    """The period."""
    y: Term
    """The outcome."""
