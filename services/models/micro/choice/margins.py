"""Average marginal effects, through every term that contains a variable."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from schemas.terms import Node, parse_term
from services.models.core.data.design import CONST, Sample
from services.models.core.data.term_derivatives import depends, derivative
from services.models.micro.choice.probabilities import Cumulative, Effect, Move, Multinomial
from services.models.micro.design import Design


def marginal_effects(
    model: Cumulative | Multinomial, design: Design, sample: Sample, typed: Sequence[str]
) -> Iterator[tuple[str, Effect]]:
    """The effect of each column of the terms that contain no other term."""
    trees = {term: parse_term(term) for term in typed if term != CONST}
    for term, tree in trees.items():
        if any(other != tree and depends(tree, other) for other in trees.values()):
            continue
        columns = sample.expand([term])
        estimated = {name: node for name, node in columns.items() if name in design.terms}
        x = (design.x[:, design.names.index(name)] for name in estimated)
        if not all(((column == 0) | (column == 1)).all() for column in x):
            for name, node in estimated.items():
                yield name, model.along(_slopes(design, sample, node))
            continue
        # The dummies of one C(x) are all 0 at its first level.
        base = dict.fromkeys(columns.values(), 0.0)
        before, before_jacobian = model.after(_holding(design, sample, base))
        for name, node in estimated.items():
            after, jacobian = model.after(_holding(design, sample, base | {node: 1.0}))
            yield name, (after - before, jacobian - before_jacobian)


def _slopes(design: Design, sample: Sample, variable: Node) -> Move:
    rows = sample.rows
    return {
        place: np.broadcast_to(derivative(tree, variable, rows.evaluate), len(rows))[sample.used]
        for place, tree in enumerate(design.terms.values())
        if place and depends(tree, variable)
    }


def _holding(design: Design, sample: Sample, held: Mapping[Node, float]) -> Move:
    evaluate = sample.rows.evaluate.holding(held)
    return {
        place: evaluate(tree)[sample.used] - design.x[:, place]
        for place, tree in enumerate(design.terms.values())
        if place and any(depends(tree, variable) for variable in held)
    }
