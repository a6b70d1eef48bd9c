"""Spatial weights from coordinates, found with a k-d tree so that only near pairs are visited."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from schemas.errors import ModelError
from schemas.names import listing, quoted
from schemas.specs.neighbours import NeighboursSpec
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats, Labels

EARTH_RADIUS = 6371.0
_TIED = 1 + 1e-9  # Equal distances differ by rounding, as on a grid with steps of 0.1.
_CELLS_PER_LINK = 10  # The tree's lists of Python integers, and the arrays made from them.


def distance_weights(
    points: Floats, labels: Labels, spec: NeighboursSpec, context: Context
) -> sparse.csr_array:
    """w_ij = d_ij^-decay for the pairs that the spec keeps, from points (N, 2)."""
    if np.abs(points).max(initial=0) > 1e100:
        raise ModelError(f"The coordinates {listing(spec.location)} are too large. Rescale them.")
    places = _on_sphere(points, labels) if spec.longitude else points
    tree = KDTree(places)
    reach = _reach(tree, spec) * _TIED
    counts = tree.query_ball_point(places, reach, return_length=True)
    what = "cells for pairs of neighbours (set `nearest` or `max_distance`)"
    context.require("max_cells", _CELLS_PER_LINK * counts.sum(), what)
    sources = np.repeat(np.arange(len(places)), counts)
    targets = np.concatenate([np.empty(0, np.int64), *tree.query_ball_point(places, reach)])
    sources, targets = sources[sources != targets], targets[sources != targets]
    distances = np.linalg.norm(places[sources] - places[targets], axis=1)
    if spec.longitude:
        distances = 2 * EARTH_RADIUS * np.arcsin(np.minimum(distances / 2, 1))
    weights = distances ** -(spec.decay or 0.0)
    if (same := np.flatnonzero(np.isinf(weights))).size:
        one, other = quoted(labels[sources[same[0]]]), quoted(labels[targets[same[0]]])
        raise ModelError(
            f"{one} and {other} are at the same place, so their weight is infinite. Move one, or "
            "set `decay` to 0 with `nearest` or `max_distance`.",
            code="invalid_neighbours",
        )
    return sparse.csr_array((weights, (sources, targets)), shape=(len(places), len(places)))


def _reach(tree: KDTree, spec: NeighboursSpec) -> Floats:
    """How far each entity's neighbourhood goes; on the sphere, as a chord."""
    reach = np.full(tree.n, np.inf)
    if spec.nearest:
        if spec.nearest >= tree.n:
            raise ModelError(
                f"`nearest` is {spec.nearest}, and there are only {tree.n} entities. Lower it.",
                code="invalid_neighbours",
            )
        reach = tree.query(tree.data, [spec.nearest + 1])[0][:, 0]  # The first is the point itself.
    if spec.max_distance:
        chord = 2 * np.sin(min(spec.max_distance / EARTH_RADIUS, np.pi) / 2)
        reach = np.minimum(reach, chord if spec.longitude else spec.max_distance)
    return reach


def _on_sphere(degrees: Floats, labels: Labels) -> Floats:
    """Points on the unit sphere, whose chords rank pairs as great circles do."""
    if (outside := (np.abs(degrees) > [360, 90]).any(axis=1)).any():
        raise ModelError(
            f"The longitude or latitude of {listing(labels[outside])} is not in degrees. Use "
            "`coordinates` for a projected map.",
            code="invalid_neighbours",
        )
    east, north = np.radians(degrees).T
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )
