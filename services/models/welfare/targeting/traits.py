"""The groups that a trait sorts people into."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

import numpy as np

from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups
from services.models.welfare.design import as_text
from services.models.welfare.targeting.spec import CrossedTrait, CutTrait, Trait


def simple_parts(trait: Trait) -> Iterator[str | CutTrait]:
    """The columns and cut numbers that a trait is made of."""
    if isinstance(trait, CrossedTrait):
        for part in trait.cross:
            yield from simple_parts(part)
    else:
        yield trait


def groups_of_trait(trait: Trait, sample: Sample) -> Groups:
    """The groups that occur, labelled as text."""
    crossed = reduce(Groups.cross, (_simple_groups(part, sample) for part in simple_parts(trait)))
    labels = [" & ".join(map(as_text, values)) for values in zip(*crossed.parts, strict=True)]
    return Groups(crossed.codes, (np.array(labels, object),))


def _simple_groups(trait: str | CutTrait, sample: Sample) -> Groups:
    if isinstance(trait, str):
        return sample.groups(trait)
    cuts = list(map(as_text, trait.cuts))
    labels = [f"<{cuts[0]}", *(f"[{low},{high})" for low, high in pairwise(cuts)), f">={cuts[-1]}"]
    codes = np.searchsorted(trait.cuts, sample.values(trait.variable), "right")
    return Groups(codes, (np.array(labels, object),))
