"""The rows and the terms on which a Poisson estimate exists."""

from collections.abc import Sequence

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import Node, Number
from services.models.core.contract.context import Context
from services.models.core.data.design import CONST, Sample
from services.models.core.data.groups import Groups
from services.models.core.data.singletons import drop_singletons
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.poisson.separation import PositiveRows
from services.models.panel.poisson.spec import PoissonSpec


def select(
    sample: Sample, spec: PoissonSpec, inside: Mask, context: Context
) -> tuple[dict[str, Node], dict[str, str]]:
    """Drop rows until the estimate exists. Gives the terms kept, and why each other one went."""
    _refuse_negative(sample, spec.y, inside)
    _drop_uninformative(sample, spec)
    terms = ({} if spec.effects else {CONST: Number(1.0)}) | sample.expand(spec.x)
    if not spec.effects:
        sample.refuse_other_constant(terms)
    dropped: dict[str, str] = {}
    separated = 0
    while len(sample) and terms:
        x, sets = sample.matrix(terms.values()), [sample.groups(s) for s in spec.effects or []]
        positive = PositiveRows(sample.values(spec.y), x, sets)
        if not positive.identified.all():
            lost = _unidentified(list(terms), x, sets)
            dropped |= dict.fromkeys(lost, "separated") if separated else lost
            terms = {name: tree for name, tree in terms.items() if name not in lost}
        found = np.zeros(len(sample.used), bool)
        found[sample.used] = positive.separated(context)
        if not found.any():
            break
        separated += sample.drop(found, "separated")
        _drop_uninformative(sample, spec)
    if separated:
        context.warn(
            "separation",
            Message(
                "The regressors and effects predict {n} zeros perfectly, so no finite estimate "
                "fits those rows. They were dropped, with any term that varied only there.",
                n=separated,
            ),
        )
    return terms, dropped


def _refuse_negative(sample: Sample, term: str, inside: Mask) -> None:
    y = sample.rows.values(term)
    if (bad := np.flatnonzero(sample.rows.indexed & inside & np.isfinite(y) & (y < 0))).size:
        raise ModelError(
            f"A Poisson outcome cannot be negative, and {quoted(term)} is in {len(bad):,} "
            f"of the rows, the first being {sample.rows.describe(bad[0])}. "
            "Give y in levels, not in logs."
        )


def _drop_uninformative(sample: Sample, spec: PoissonSpec) -> None:
    """Drop the levels whose y is always 0, and singletons, until neither is left."""
    positive = sample.rows.values(spec.y) > 0
    sets = [sample.rows.groups(effect) for effect in spec.effects or [[]]]
    while len(sample):
        for groups in sets:
            empty = np.bincount(groups.codes[sample.used & positive], minlength=len(groups)) == 0
            if empty.any():
                sample.drop(empty[groups.codes], "all_zero")
        if not spec.drop_singletons or not drop_singletons(sample, spec.effects or []):
            return


def _unidentified(names: Sequence[str], x: Floats, sets: Sequence[Groups]) -> dict[str, str]:
    return dependent_columns(names, Absorber(sets).demean(x) if sets else x, x)
