"""The findings say what the tables show, on both sides of each verdict."""

import numpy as np
import pytest

from tests.support.models import run
from tests.support.panels import long_table
from tests.support.places import chessboard, columbus, edge_list

W = chessboard(6)
X, NOISE = np.random.default_rng(2).normal(size=(2, 36, 6))


def regression(y, **options):
    spec = {"entity": "id", "time": "t", "y": "y", "x": ["x"]} | options
    result = run("spatial.regression", spec, long_table(y=y, x=X), neighbours=edge_list(W))
    return result, " ".join(result.findings)


def spread(rho, values):
    return np.linalg.solve(np.eye(36) - rho * W, values)


@pytest.mark.parametrize(
    ("rho", "words"), [(0.6, "move together"), (-0.6, "opposite"), (0, "cannot be told from zero")]
)
def test_the_sign_of_rho_and_the_impacts(rho, words):
    result, said = regression(spread(rho, X + NOISE), method="sar")
    direct, indirect, _ = result["impacts"].estimate
    assert f"of {direct:#.3g} (" in said.partition("itself")[0]
    assert f"and of {indirect:#.3g} (" in said
    assert f"is {result.summary['rho']:#.3g} (" in said
    assert words in said


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (X + spread(0.7, NOISE), {"method": "ols"}, ["this model ignores", "coefficient of x"]),
        (X + NOISE, {"method": "slx"}, ["no sign of spatial", "do not speak against random"]),
        (X + spread(0.7, NOISE), {"method": "sdm"}, ["lag model would be too", "error model may"]),
        (spread(0.7, 2 * X + NOISE), {"method": "sdm"}, ["lag model may", "error model would be"]),
        (X + NOISE + 4 * X.mean(axis=1)[:, None], {"method": "sem"}, ["fixed effects are needed"]),
        (X + NOISE, {"method": "sar", "dynamic": "time"}, ["In the long run"]),
    ],
)
def test_what_the_diagnostics_mean(y, options, words):
    said = regression(y, **options)[1]
    assert [phrase for phrase in words if phrase not in said] == []


def test_clusters_of_crime_are_named():
    result = run("spatial.autocorrelation", {"entity": "id", "variables": ["crime"]}, **columbus())
    local = result["local"].xs(("crime", "all"))
    first, high, *_ = result.findings
    assert first.startswith("Moran's I of crime is 0.500 (p < 0.001): neighbours are more alike")
    named = local.index[local.significant & (local.quadrant == "high_high")]
    assert high.parameters["places"] == [str(place) for place in named]


@pytest.mark.parametrize(("rho", "words"), [(-0.95, "differ more"), (0, "cannot be told")])
def test_a_chessboard_pattern_and_no_pattern(rho, words):
    spec = {"entity": "id", "time": "t", "variables": ["x"], "permutations": 0}
    data = long_table(x=spread(rho, NOISE))
    result = run("spatial.autocorrelation", spec, data, neighbours=edge_list(W))
    assert words in result.findings[0]
    assert f"in 5 is {result.summary['moran_i']:#.3g}" in result.findings[0]
    moran = result["global"].xs("moran", level="measure")
    assert (
        f"in {((moran.p_value < 0.05) & (moran.statistic > 0)).sum()} of the 6"
        in result.findings[-1]
    )
