"""A table indexed by entity and time, with its terms: the start of nearly every model."""

from functools import cached_property

from schemas.terms import Node, parse_term
from services.models.core.data.index import PanelIndex
from services.models.core.data.terms import Evaluator
from services.models.core.numerics.arrays import Floats


class Observations(PanelIndex):
    """Indexed rows on which terms are evaluated, each only once."""

    @cached_property
    def known(self) -> dict[Node, Floats]:
        """The terms that have been evaluated."""
        return {}

    @property
    def evaluate(self) -> Evaluator:
        """Gives a parsed term's values. Were it kept, the cycle would keep the columns too."""
        return Evaluator(self, self.known)

    def values(self, term: str) -> Floats:
        """A term in every row: NaN where an input is missing, inf where it has no finite value.

        The array is shared with later calls, so do not write to it.
        """
        return self.evaluate(parse_term(term))
