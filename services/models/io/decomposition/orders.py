"""The change in a product of factors, shared out among them (Dietzenbacher and Los 1998)."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from services.models.core.numerics.arrays import Floats


@dataclass(frozen=True)
class Effect:
    """A factor's effect, with its least and greatest value over all orders."""

    value: Floats
    least: Floats | None = None
    greatest: Floats | None = None


def decompose(
    product: Callable[..., Floats], start: Mapping[str, Any], end: Mapping[str, Any], method: str
) -> dict[str, Effect]:
    """Take the factors from start to end one at a time, and average over the orders.

    A factor's step depends only on which others have moved before it. So the k! orders need just
    the 2^k mixtures of the two years, and Shapley's weights count the orders behind each.
    """
    names, k = list(start), len(start)
    corners = {
        moved: product(**{x: (end if m else start)[x] for x, m in zip(names, moved, strict=True)})
        for moved in itertools.product((0, 1), repeat=k)
    }
    effects = {}
    for place, name in enumerate(names):
        steps = {
            moved: corners[(*moved[:place], 1, *moved[place + 1 :])] - before
            for moved, before in corners.items()
            if not moved[place]
        }
        stacked = np.array(list(steps.values()))
        if method == "polar":
            forwards = tuple(int(other < place) for other in range(k))
            backwards = tuple(int(other > place) for other in range(k))
            value = (steps[forwards] + steps[backwards]) / 2
        else:
            value = np.array([1 / (k * math.comb(k - 1, sum(moved))) for moved in steps]) @ stacked
        effects[name] = Effect(value, stacked.min(axis=0), stacked.max(axis=0))
    return effects
