"""The role `borders`: the regions' polygons, which of them touch, and their outlines for maps."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from schemas.errors import ModelError
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.groups import column_of
from services.models.core.data.matrix import Axis, labels_of
from services.models.core.numerics.arrays import Floats, Integers

_FINEST = 1 / 2_000  # Of the map's width. No page shows finer detail.
_POLYGON, _MULTIPOLYGON = 3, 6  # Shapely's numbers for the two types.


class Borders:
    """The polygons of some regions. A region may have several rows, which are its parts."""

    def __init__(
        self, table: pd.DataFrame, column: str, regions: Iterable[Any], context: Context
    ) -> None:
        import shapely

        self.regions = list(regions)
        names = labels_of(column_of(table, column))
        wanted = Axis(labels_of(pd.Series(self.regions, dtype=object)), "region")
        places = wanted.find(names)
        self.unused = list(dict.fromkeys(np.array(names, object)[places < 0]))
        """The labels of the borders that are none of the regions."""
        if lacking := wanted.where(~np.isin(np.arange(len(wanted)), places)):
            hint = f" It has {listing(self.unused, 5)}, which the data lack." if self.unused else ""
            raise ModelError(
                f"`borders` has no border for {listing(lacking, 20)} in its column "
                f"{quoted(column)}.{hint} Correct the spelling or `border_label`.",
                code="unknown_label",
            )
        rows = np.flatnonzero(places >= 0)
        rows = rows[np.argsort(places[rows], kind="stable")]
        texts = labels_of(column_of(table, "geometry").iloc[rows])
        context.require("max_vertices", sum(text.count(",") for text in texts), "vertices")
        shapes = np.array([_polygons(t, names[row]) for t, row in zip(texts, rows, strict=True)])
        self._polygons, of_shape = shapely.get_parts(shapes, return_index=True)
        self._owners = places[rows][of_shape]

    def contiguity(self, rule: str) -> sparse.csr_array:
        """1 where two regions share a vertex ("queen") or an edge ("rook"), in any of their rings.

        Coordinates must be equal, as in GeoDa and PySAL (Anselin and Rey 2014, chapter 3).
        """
        import shapely

        rings, of_polygon = shapely.get_rings(self._polygons, return_index=True)
        points, of_ring = shapely.get_coordinates(rings, return_index=True)
        owners, shared = self._owners[of_polygon][of_ring], _numbered(points)
        if rule == "rook":
            is_edge = (of_ring[:-1] == of_ring[1:]) & (shared[:-1] != shared[1:])
            ends = np.sort(np.column_stack([shared[:-1], shared[1:]])[is_edge], axis=1)
            owners, shared = owners[:-1][is_edge], _numbered(ends.astype(float))
        shape = len(self.regions), shared.max() + 1
        holds = sparse.csr_array((np.ones(len(owners)), (owners, shared)), shape=shape)
        in_common = holds @ holds.T
        others = in_common - sparse.diags_array(in_common.diagonal())
        return sparse.csr_array(others > 0, dtype=float)

    def outlines(self, key: str = "entity") -> Columns:
        """The table `outlines`, with no more detail than a map can show."""
        import shapely

        west, south, east, north = shapely.total_bounds(self._polygons)
        detail = _FINEST * max(east - west, north - south)
        simple = shapely.simplify(self._polygons, detail)
        shapes = shapely.multipolygons(simple, indices=self._owners)
        decimals = max(0, int(np.ceil(-np.log10(detail))) + 1)
        texts = shapely.to_wkt(shapes, rounding_precision=decimals, output_dimension=2)
        return {key: self.regions, "geometry": texts.tolist()}


def _polygons(text: str, region: str) -> Any:
    """A region's valid polygon or multipolygon."""
    import shapely

    # Nothing else reaches the parser, which would recurse without limit into nested collections.
    is_area = text[:12].upper().startswith(("POLYGON", "MULTIPOLYGON"))
    shape = shapely.from_wkt(text, on_invalid="ignore") if is_area else None
    if shapely.get_type_id(shape) not in (_POLYGON, _MULTIPOLYGON) or shapely.is_empty(shape):
        fault = "is no polygon in WKT"
    elif not shapely.is_valid(shape):
        fault = f"is an invalid polygon: {shapely.is_valid_reason(shape)}"
    else:
        return shape
    raise ModelError(
        f"The border of {quoted(region)} {fault}. Repair it, as with Fix Geometries in QGIS.",
        code="invalid_borders",
    )


def _numbered(pairs: Floats) -> Integers:
    """The same number for equal rows of two columns."""
    return np.unique(pairs[:, 0] + 1j * pairs[:, 1], return_inverse=True)[1]
