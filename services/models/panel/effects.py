"""The table `effects` of a model with absorbed effects."""

from collections.abc import Sequence

from schemas.specs.fields import set_name
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.estimation.absorb import Absorber
from services.models.core.numerics.arrays import Floats


def effects_table(
    names: Sequence[str | list[str]], absorber: Absorber, remainder: Floats, context: Context
) -> Columns:
    """The effect of each level in `remainder`, which is what the slopes leave of the outcome."""
    sets = absorber.sets
    if absorber.rank.value < sum(map(len, sets)) - (len(sets) - 1):
        context.warn(
            "effects_not_unique",
            "The sets of effects overlap or fall into unconnected parts, so the table `effects` "
            "is one of many solutions. The slopes are not affected.",
        )
    return stack(
        keyed({"level": groups.labels, "estimate": estimates}, effect=set_name(name))
        for name, groups, estimates in zip(names, sets, absorber.effects(remainder), strict=True)
    )
