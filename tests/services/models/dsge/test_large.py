"""The likelihood of a large model, by its fast methods and by QZ and the full filter."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from services.models.core.contract.context import Context
from services.models.core.numerics import kalman
from services.models.dsge.estimate.posterior import Posterior
from services.models.dsge.estimate.problem import prepare
from services.models.dsge.estimate.spec import EstimateSpec
from services.models.dsge.solution import perturbation


def test_doubling_and_the_low_rank_filter_give_the_direct_likelihood(monkeypatch):
    source = "@#define n = 16\n" + (Path(__file__).parent / "models/many_sectors.mod").read_text()
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 4))).add_prefix("y")
    posterior = Posterior(prepare(data, EstimateSpec(source=source), Context()))
    with monkeypatch.context() as patch:
        patch.setattr(perturbation, "_ordered_qz", None)
        patch.setattr(kalman, "_run", None)
        fast = posterior.log_likelihood(posterior.start)
    monkeypatch.setattr(perturbation, "MANY_ROOTS", np.inf)
    monkeypatch.setattr(kalman, "MANY_STATES", np.inf)
    assert fast == pytest.approx(posterior.log_likelihood(posterior.start), rel=1e-10)
