"""Why some or all of a period's indices are null."""

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats, Labels
from services.models.regional.complexity.index import Complexity


def explain_gaps(
    time: str | None,
    entities: Labels,
    products: Labels,
    present: Floats,
    index: Complexity,
    context: Context,
) -> None:
    """Warn of whatever keeps an entity or a product from having one index."""

    def warn(code: str, fact: Message) -> None:
        dated = Message("In {time:period}: {fact}", time=time, fact=fact)
        context.warn(code, fact if time is None else dated)

    if empty := [*entities[~present.any(axis=1)], *products[~present.any(axis=0)]]:
        warn(
            "empty_dropped",
            Message("These never reach the `threshold`: {empty:quoted}.", empty=empty),
        )
    if index.n_parts > 1:
        warn(
            "disconnected",
            Message(
                "The entities fall into {n} parts that share no product. Only the largest is "
                "scored.",
                n=index.n_parts,
            ),
        )
    if index.tied:
        warn(
            "eigenvalue_tied",
            Message("The second and third eigenvalues coincide, so the indices are not unique."),
        )
    if np.isnan(index.eci).all():
        warn(
            "index_undefined",
            Message("ECI and PCI are null throughout. {cause}", cause=_cause(present, index)),
        )


def _cause(present: Floats, index: Complexity) -> Message:
    if min(present.shape) < 2:
        return Message(
            "They compare entities across products, which takes at least two of each. Add the "
            "other countries or regions, with all their products."
        )
    if not present.any():
        return Message("No product reaches the `threshold` anywhere. Lower it.")
    if np.isnan(index.eigenvalue):
        return Message("No two entities have a product in common, so none can be compared.")
    return Message("All the entities that are linked have the same products, so none ranks higher.")
