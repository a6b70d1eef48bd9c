import numpy as np
import pytest

from services.models.optimization.supply_chain.metric import Metric
from services.models.optimization.supply_chain.network import SIGNS


@pytest.mark.parametrize("exponent", [1.2, 2, 30])
def test_a_mesh_of_tangents_never_exceeds_the_metric_and_is_close_near_the_plan(exponent):
    rng, origin = np.random.default_rng(0), np.array([100.0, 40, 0.9])
    metric, gaps = Metric(np.array([0.5, 0.3, 0.2]), exponent, origin, origin), np.full(3, 0.1)
    planes = np.array(metric.tangents_near(origin + SIGNS * origin * gaps))
    near = gaps * np.exp(rng.uniform(-0.1, 0.1, (50, 3)) / max(exponent - 1, 1))
    drawn = np.vstack([near, rng.uniform(0, 0.5, (200, 3))])
    exact = np.array([metric(origin + SIGNS * origin * row) for row in drawn])
    bounds = (drawn @ planes.T).max(axis=1)
    assert (bounds <= exact * (1 + 1e-12)).all()
    np.testing.assert_allclose(bounds[:50], exact[:50], rtol=2e-3)
