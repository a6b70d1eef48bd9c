"""Seeded simulations of what no outside program confirms."""

import numpy as np
import pandas as pd
import pytest

from tests.support.models import run
from tests.support.panels import long_table
from tests.support.places import chessboard, edge_list

pytestmark = pytest.mark.slow
SPEC = {"entity": "id", "time": "t", "y": "y", "x": ["x"]}
W = chessboard(8)


def fits(spec, simulate, runs):
    rng = np.random.default_rng(0)
    for _ in range(runs):
        yield run("spatial.regression", SPEC | spec, simulate(rng), neighbours=edge_list(W))


@pytest.mark.parametrize(("method", "name"), [("sar", "rho"), ("sem", "lambda")])
def test_clustered_intervals_cover_under_serial_correlation(method, name):
    def simulate(rng):
        x, u = rng.normal(size=(2, 64, 8)).cumsum(axis=2)
        spread = np.linalg.inv(np.eye(64) - 0.4 * W)
        return long_table(x=x, y=spread @ u + (spread @ x if method == "sar" else x))

    truth, covered = pd.Series({"x": 1, name: 0.4}), {}
    for covariance in ("classical", "cluster"):
        spec = {"method": method, "covariance": covariance, "effects": ["id", "t"]}
        tables = [result["coefficients"] for result in fits(spec, simulate, 300)]
        covered[covariance] = np.mean(
            [truth.between(t.ci_lower, t.ci_upper) for t in tables], axis=0
        )
    print(covered)
    assert covered["cluster"] == pytest.approx([0.95, 0.95], abs=0.04)
    assert covered["classical"].max() < 0.85


def test_the_correction_removes_most_of_the_dynamic_bias():
    def simulate(rng):
        x, y = rng.normal(size=(2, 64, 40))
        for t in range(1, 40):
            y[:, t] = np.linalg.solve(np.eye(64) - 0.2 * W, 0.5 * y[:, t - 1] + x[:, t] + y[:, t])
        return long_table(x=x[:, -11:], y=y[:, -11:])

    bias = {}
    for correction in ("none", "lee_yu"):
        spec = {"method": "sar", "dynamic": "time", "correction": correction}
        taus = [result["coefficients"].estimate.tau for result in fits(spec, simulate, 150)]
        bias[correction] = np.mean(taus) - 0.5
    print(bias)
    assert abs(bias["lee_yu"]) < abs(bias["none"]) / 4
