"""Rows that are alone in a level of a fixed effect, and so say nothing of the slopes."""

from collections.abc import Iterable

import numpy as np

from services.models.core.data.design import Sample


def drop_singletons(sample: Sample, effects: Iterable[str | list[str]]) -> int:
    """Drop rows that are alone in a level until none is, as in Correia (2015), and count them."""
    sets = [sample.rows.groups(effect) for effect in effects]
    total, lost = 0, None
    while lost != 0:
        lost = 0
        for groups in sets:
            alone = np.bincount(groups.codes[sample.used], minlength=len(groups)) == 1
            if alone.any():
                lost += sample.drop(alone[groups.codes], "singleton")
        total += lost
    return total
