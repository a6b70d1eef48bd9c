"""The spec of `welfare.poverty`."""

from schemas.specs.fields import Term
from services.models.welfare.specs import AnyLine, MappedSpec


class PovertySpec(MappedSpec):
    """Poverty by income or spending."""

    y: Term
    """Income or spending."""
    line: AnyLine
    """In the units of the scaled y: a number, a line to estimate, or a term for each row."""
