"""What both spatial models do with their rows and their weights."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support.models import run
from tests.support.panels import long_table
from tests.support.places import chessboard, edge_list
from tests.support.windows import check_window

BORDERS = (chessboard(4) > 0).astype(float)
X, Y = np.random.default_rng(0).normal(size=(2, 16, 5))
PANEL = long_table(x=X, y=X + Y).assign(year=lambda table: table.t + 2000)
SPECS = {
    "spatial.regression": {"y": "y", "x": ["x"], "method": "sar"},
    "spatial.autocorrelation": {"variables": ["y"], "permutations": 0},
}
pytestmark = pytest.mark.parametrize("model", SPECS)


def spec_of(model, **options):
    return {"entity": "id", "time": "year"} | SPECS[model] | options


def test_start_and_end_cut_the_sample_and_the_entities_that_lie_outside(model):
    latecomer = PANEL[PANEL.id == 0].tail(1).assign(id=99)
    table = pd.concat([PANEL, latecomer])
    check_window(model, spec_of(model), table, end=2003, neighbours=edge_list(BORDERS))


@pytest.mark.parametrize("normalize", ["row", "spectral", "none"])
def test_the_table_of_neighbours_is_the_normalized_matrix(model, normalize):
    result = run(model, spec_of(model, normalize=normalize), PANEL, neighbours=edge_list(BORDERS))
    divisor = {"row": BORDERS.sum(axis=1)[:, None], "spectral": 1 + 5**0.5, "none": 1}[normalize]
    assert_allclose(
        result["neighbours"].weight.unstack(fill_value=0).sort_index(axis=1), BORDERS / divisor
    )


def test_doubtful_neighbours_are_pointed_out(model):
    borders = BORDERS.copy()
    borders[3] = 0
    result = run(model, spec_of(model), PANEL[PANEL.id < 15], neighbours=edge_list(borders))
    assert "'3'" in result.warnings["islands"]
    assert "'15'" in result.warnings["neighbours_dropped"]
    assert "`symmetric`" in result.warnings["asymmetric_neighbours"]
