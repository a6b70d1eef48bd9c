"""The spec of `welfare.poverty`."""

from schemas.specs.fields import Term
from schemas.specs.welfare.common import EstimatedLine, Positive, ScaledSpec


class PovertySpec(ScaledSpec):
    """Poverty by income or spending."""

    y: Term
    """Income or spending."""
    line: Positive | EstimatedLine | Term
    """In the units of the scaled y: a number, a line to estimate, or a term for each row."""
