import numpy as np
import pandas as pd
import pytest
import shapely

from schemas.limits import Limits
from tests.support.borders import squares
from tests.support.models import refusal, run

MODEL = "spatial.autocorrelation"
SPEC = {"entity": "region", "variables": ["x"], "permutations": 0}
MAIN = pd.DataFrame({"region": range(36), "x": np.arange(36.0) ** 3})


@pytest.mark.parametrize(("contiguity", "reach"), [("queen", 2), ("rook", 1)])
def test_neighbours_on_a_chessboard_move_as_the_piece_does(contiguity, reach):
    borders = squares(range(36), 6)
    ran = run(MODEL, SPEC | {"contiguity": contiguity}, MAIN, borders=borders[::-1])
    distance = {
        (i, j): (i // 6 - j // 6) ** 2 + (i % 6 - j % 6) ** 2 for i, j in np.ndindex(36, 36)
    }
    assert set(ran["neighbours"].index) == {pair for pair, d in distance.items() if 0 < d <= reach}
    outlines = shapely.from_wkt(ran["outlines"].geometry.sort_index())
    assert shapely.equals(outlines, shapely.from_wkt(borders.geometry)).all()
    assert [f.value for f in ran.result.figures if f.kind == "map"] == ["moran", "quadrant"]


def test_holes_and_parts_count_and_a_region_may_be_an_island():
    enclave = shapely.box(1, 1, 2, 2)
    shapes = [shapely.box(0, 0, 3, 3) - enclave, enclave, shapely.box(9, 9, 10, 10)]
    shapes += [shapely.box(20, 20, 21, 21), shapely.box(3, 0, 4, 3), shapely.box(30, 0, 31, 1)]
    borders = pd.DataFrame({"name": [0, 1, 2, 3, 2, 99], "geometry": shapely.to_wkt(shapes)})
    ran = run(MODEL, SPEC | {"border_label": "name"}, MAIN[:4], borders=borders)
    assert set(ran["neighbours"].index) == {(0, 1), (1, 0), (0, 2), (2, 0)}
    assert "3" in ran.warnings["islands"]
    assert "99" in ran.warnings["neighbours_dropped"]


def test_bad_borders_are_refused_by_name():
    borders = squares(range(36), 6)
    assert "no border for '35'" in refusal(MODEL, SPEC, MAIN, borders=borders[:35]).detail
    small = Limits(max_vertices=50)
    assert refusal(MODEL, SPEC, MAIN, borders=borders, limits=small).code == "limit_exceeded"
    for text in ("POLYGON ((0 0, 1 1, 1 0, 0 1, 0 0))", "POINT (0 0)", "POLYGON (("):
        borders.loc[7, "geometry"] = text
        error = refusal(MODEL, SPEC, MAIN, borders=borders)
        assert error.code == "invalid_borders"
        assert "'7'" in error.detail
