"""The order of rows, the units of a variable and the labels of entities change nothing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_series_equal

from tests.support.models import public_data, run

BASE = {"entity": "firm", "time": "year", "y": "log(emp)", "x": ["wage", "lag(capital)"]}
METHODS = ["fixed", "random", "pooled", "between", "first_difference"]
VARIANTS = [
    *(("panel.regression", {"method": method}) for method in METHODS),
    ("panel.regression", {"effects": ["firm", ["sector", "year"]], "covariance": "driscoll_kraay"}),
    ("panel.gmm", {"endogenous": ["wage"], "time_effects": True}),
    ("panel.gmm", {"method": "system", "transformation": "orthogonal", "predetermined": ["wage"]}),
]


@pytest.mark.parametrize(("model", "options"), VARIANTS)
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32), power=st.integers(-9, 9))
def test_order_units_and_labels(model, options, seed, power):
    rng = np.random.default_rng(seed)
    frame = public_data("plm", "EmplUK").sample(frac=0.95, random_state=rng).sort_index()
    names = rng.permutation(frame.firm.max() + 1)
    changed = frame.assign(firm=[f"f{names[n]}" for n in frame.firm], wage=frame.wage * 10.0**power)
    before = run(model, BASE | options, frame)
    after = run(model, BASE | options, changed.sample(frac=1, random_state=rng))

    rescaled = after["coefficients"].estimate * (10.0**power) ** (
        after["coefficients"].index == "wage"
    )
    assert_series_equal(rescaled, before["coefficients"].estimate, rtol=1e-6, check_names=False)
    for table in ("coefficients", "tests"):
        assert_series_equal(after[table].statistic, before[table].statistic, rtol=1e-6)
