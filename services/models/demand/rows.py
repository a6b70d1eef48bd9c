"""A system's observations, made a block at a time so that no further copy of a survey is held."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from services.models.core.numerics.arrays import Floats

_BLOCK_ROWS = 1_500  # A block of a few dozen columns stays in the processor's cache.


def blocks(n_rows: int) -> Iterator[slice]:
    """Stretches that cover some rows."""
    return (slice(start, start + _BLOCK_ROWS) for start in range(0, n_rows, _BLOCK_ROWS))


@dataclass(frozen=True)
class Rows:
    """N rows of outcomes y (N, m) and of regressors z (N, k), times the roots of any weights."""

    n_obs: int
    read: Callable[[slice], tuple[Floats, Floats]]

    @classmethod
    def of(cls, y: Floats, z: Floats) -> "Rows":
        """Rows that are at hand."""
        return cls(len(y), lambda block: (y[block], z[block]))

    def __iter__(self) -> Iterator[tuple[slice, Floats, Floats]]:
        return ((block, *self.read(block)) for block in blocks(self.n_obs))
