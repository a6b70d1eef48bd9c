"""The table `effects` of a model with absorbed effects."""

from collections.abc import Sequence

import numpy as np

from schemas.messages import Message
from schemas.specs.fields import set_name
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.equation import AbsorbedSet
from services.models.core.numerics.arrays import Floats


def effects_table(
    names: Sequence[str | list[str]], absorber: Absorber, remainder: Floats, context: Context
) -> Columns:
    """The effect of each level in `remainder`, which is what the slopes leave of the outcome."""
    return tabulate_effects(names, absorber, absorber.effects(remainder), context)


def tabulate_effects(
    names: Sequence[str | list[str]], absorber: Absorber, effects: list[Floats], context: Context
) -> Columns:
    """The same table, from effects that are already known."""
    if not are_unique(absorber):
        context.warn(
            "effects_not_unique",
            Message(
                "The sets of effects overlap or fall into unconnected parts, so the table "
                "`effects` is one of many solutions. The slopes are not affected."
            ),
        )
    return stack(
        keyed({"level": groups.labels, "estimate": estimates}, effect=set_name(name))
        for name, groups, estimates in zip(names, absorber.sets, effects, strict=True)
    )


def warn_if_rank_is_bound(absorber: Absorber, context: Context) -> None:
    """Say so if the degrees of freedom rest on an upper bound of the effects' rank."""
    if not absorber.rank.exact:
        context.warn(
            "approximate_df",
            Message(
                "The effects have too many levels for their exact rank to be found. An upper "
                "bound is used, so the errors may be slightly too large."
            ),
        )


def are_unique(absorber: Absorber) -> bool:
    """Whether the effects are determined, once each later set starts from 0."""
    return absorber.rank.value >= sum(map(len, absorber.sets)) - (len(absorber.sets) - 1)


def kept_effects(
    names: Sequence[str | list[str]], absorber: Absorber, table: Columns
) -> list[AbsorbedSet]:
    """The table `effects`, as a prediction needs it."""
    ends = np.cumsum([len(groups) for groups in absorber.sets])
    return [
        AbsorbedSet.of(name, groups, table["estimate"][end - len(groups) : end])
        for name, groups, end in zip(names, absorber.sets, ends, strict=True)
    ]
