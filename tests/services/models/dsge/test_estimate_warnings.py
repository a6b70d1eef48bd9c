"""An estimation warns of the same doubts about its model as a solution does."""

import numpy as np
import pandas as pd
import pytest

from tests.support.models import run

NOISE = pd.DataFrame({"y": np.random.default_rng(0).normal(size=30)})
DRIFTS = "steady_state_model; y = 0; p = 0; end; steady(nocheck);"


@pytest.mark.parametrize(
    ("equation", "statement", "code", "cause"),
    [
        ("p = y", "load values", "statement_may_matter", "line 4"),
        ("p = max(0, y)", "", "kink_at_steady_state", "line 2"),
        ("p = p(-1)/2 + 1", DRIFTS, "steady_state_unchecked", "nocheck"),
        ("p = steady_state(p) + y", "", "steady_state_free", "'p'"),
    ],
)
def test_a_doubt_about_the_model_is_named(equation, statement, code, cause):
    source = f"""var y p; varexo e; parameters rho; rho = 0.5;
        model; y = rho*y(-1) + e; {equation}; end;
        shocks; var e; stderr 1; end;
        {statement}
        estimated_params; rho, 0.5; end; varobs y;"""
    result = run("dsge.estimate", {"source": source, "method": "evaluate"}, NOISE)
    assert cause in result.warnings[code]
