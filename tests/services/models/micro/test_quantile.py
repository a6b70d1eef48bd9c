from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog

from tests.support.models import public_data, refusal, run
from tests.support.windows import check_window

quantile = partial(run, "micro.quantile")


def simulated(n):
    rng = np.random.default_rng(0)
    x, rare = rng.lognormal(size=n), (np.arange(n) < 3).astype(int)
    y = x + 50 * rare + (1 + x) * rng.standard_t(2, n)
    return pd.DataFrame({"x": x, "rare": rare, "y": y, "t": 2000 + np.arange(n) % 10})


def test_engel_equals_quantreg():
    """R's quantreg 5.94: rq, summary and anova with se = 'ker'."""
    table = public_data("quantreg", "engel")
    spec = {"y": "foodexp", "x": ["income"], "quantiles": [0.1, 0.25, 0.5, 0.75, 0.9]}
    ran = quantile(spec, table)
    rows = ran["coefficients"]
    assert list(rows.loc[0.1, "income"][:2]) == approx([0.401765753, 0.0398968841], rel=1e-5)
    assert list(rows.loc[0.5, "const"][:2]) == approx([81.4822271, 30.215313], rel=1e-5)
    assert list(ran["fits"].loc[0.9]) == approx([3391.98387, 0.764714606])
    assert list(ran["tests"].iloc[0][:2]) == approx([43.1080231, 4], rel=1e-4)
    assert "at the 10% quantile and 0.686" in ran.findings[0]
    predicted = run("fit.predict", {}, table[:1], fit=ran)["predictions"].prediction
    assert list(predicted) == approx(list(rows.estimate.unstack() @ [1, table.income[0]]))
    test = run("fit.test", {"hypotheses": {"h": "`0.1:income` = `0.9:income`"}}, fit=ran)
    ends = quantile(spec | {"quantiles": [0.1, 0.9]}, table)
    assert test["tests"].statistic.iloc[0] == approx(ends["tests"].statistic.iloc[0])


@pytest.mark.parametrize("y", ["y", "floor(y / 3)", "pos(y)"])
def test_the_loss_is_that_of_the_whole_linear_programme(y):
    table = simulated(2_000)
    ran = quantile({"y": y, "x": ["x", "rare"], "quantiles": [0.01, 0.3, 0.5]}, table)
    values = {"y": table.y, "floor(y / 3)": table.y // 3, "pos(y)": table.y.clip(0)}[y]
    x = table[["x", "rare"]].assign(const=1).T
    for t, loss in ran["fits"].loss.items():
        assert loss == approx(-linprog(-values, A_eq=x, b_eq=[0] * 3, bounds=(t - 1, t)).fun, 1e-10)


def test_what_has_no_errors_is_said():
    table, spec = simulated(200), {"y": "y", "x": ["x"]}
    ran = quantile(spec | {"y": "pos(y - 9)", "quantiles": [0.01, 0.5]}, table)
    assert {"tied_residuals", "few_observations", "test_skipped"} <= set(ran.warnings)
    assert ran["coefficients"].std_error.isna().all()
    ran = quantile({"y": "2 * log(x - 0.2)", "x": ["log(x - 0.2)", "1"]}, table)
    assert {"perfect_fit", "rows_dropped", "terms_dropped"} <= set(ran.warnings)
    assert list(ran["coefficients"].estimate) == approx([0, 2] * 3, abs=1e-9)
    assert list(ran["dropped_rows"].n_rows) == [(table.x <= 0.2).sum()]
    assert list(ran["dropped_terms"].index) == ["1"]
    assert "quantiles" in refusal("micro.quantile", spec | {"quantiles": [1]}, table).detail
    check_window("micro.quantile", spec | {"time": "t"}, table, end=2007)
