"""Arrays that carry their exact derivatives, sparsely (forward-mode differentiation).

A model's equations are written once, in ordinary array arithmetic. Given arrays they give values,
and given `Dual` arrays they also give the Jacobian, with no graph to build beforehand.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from services.models.core.numerics.arrays import Floats, Integers

# An array or a Dual. The two share their arithmetic but no type.
Quantity = Any

# An element's derivative is the sum over the last axis of slopes times d(unknown in `columns`).
# Both broadcast against the value, so a price that serves many cells is stored once.
Term = tuple[Integers, Floats]


class Dual:
    """An array and its derivatives with respect to numbered unknowns."""

    __array_ufunc__ = None  # So that NumPy leaves `array * dual` to us.
    __slots__ = ("terms", "value")

    def __init__(self, value: Floats, terms: list[Term]) -> None:
        self.value, self.terms = value, terms

    def __add__(self, other: Quantity) -> "Dual":
        terms = self.terms + other.terms if isinstance(other, Dual) else self.terms
        return Dual(self.value + value_of(other), terms)

    def __mul__(self, other: Quantity) -> "Dual":
        factor = value_of(other)
        product_rule = other._scaled(self.value) if isinstance(other, Dual) else []
        return Dual(self.value * factor, self._scaled(factor) + product_rule)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: Floats | float) -> "Dual":
        power = self.value**exponent
        return Dual(power, self._scaled(exponent * power / self.value))

    def __sub__(self, other: Quantity) -> "Dual":
        return self.__add__(other * -1.0)

    def __rsub__(self, other: Quantity) -> "Dual":
        return (self * -1.0).__add__(other)

    def __truediv__(self, other: Quantity) -> "Dual":
        return self.__mul__(other**-1.0)

    def __rtruediv__(self, other: Quantity) -> "Dual":
        return (self**-1.0).__mul__(other)

    def __getitem__(self, key: Any) -> "Dual":
        def part(array: Any) -> Any:
            return self._spread(array)[key]

        return Dual(self.value[key], [(part(c), part(s)) for c, s in self.terms])

    def sum(self, axis: int | tuple[int, ...] | None = None) -> "Dual":
        """The sum over some axes, or all."""
        n = self.value.ndim
        axes = tuple(range(n)) if axis is None else (axis,) if isinstance(axis, int) else axis
        kept = [a for a in range(n) if a not in axes]
        terms = []
        for columns, slopes in self.terms:
            columns = columns.reshape((1,) * (n + 1 - columns.ndim) + columns.shape)
            # Along an axis where the unknown stays the same, its slopes simply add up.
            same = tuple(a for a in axes if columns.shape[a] == 1)
            slopes = self._spread(slopes).sum(axis=same, keepdims=True)
            terms.append((_gathered(columns, kept, axes), _gathered(slopes, kept, axes)))
        return Dual(self.value.sum(axis=axes), terms)

    def _scaled(self, factor: Floats) -> list[Term]:
        factor = np.asarray(factor)[..., None]
        return [(columns, slopes * factor) for columns, slopes in self.terms]

    def _spread(self, array: Any) -> Any:
        shape = (*self.value.shape, array.shape[-1])
        return array if array.shape == shape else np.broadcast_to(array, shape)


def _gathered(array: Any, kept: list[int], summed: tuple[int, ...]) -> Any:
    """An array with the summed axes merged into its last."""
    moved = array.transpose(*kept, *summed, -1)
    return moved.reshape(*moved.shape[: len(kept)], -1)


def value_of(quantity: Quantity) -> Floats:
    """The numbers without their derivatives."""
    return quantity.value if isinstance(quantity, Dual) else np.asarray(quantity)


def stack(first: Quantity, second: Quantity) -> Quantity:
    """Two quantities along a new first axis."""
    depth = max(value_of(first).ndim, value_of(second).ndim)
    is_first = np.array([1.0, 0.0]).reshape(2, *(1,) * depth)
    return is_first * first + (1 - is_first) * second


def jacobian(blocks: Sequence[Dual], n_unknowns: int) -> sparse.csc_array:
    """The derivatives of some arrays, with a row for each of their elements in turn."""
    rows, columns, slopes, start = [], [], [], 0
    for block in blocks:
        numbers = np.arange(start, start + block.value.size)
        for term_columns, term_slopes in block.terms:
            rows.append(numbers.repeat(term_columns.shape[-1]))
            columns.append(block._spread(term_columns).ravel())
            slopes.append(block._spread(term_slopes).ravel())
        start += block.value.size
    cells = np.concatenate(slopes)
    used = cells != 0
    places = np.concatenate(rows)[used], np.concatenate(columns)[used]
    return sparse.csc_array((cells[used], places), shape=(start, n_unknowns))
