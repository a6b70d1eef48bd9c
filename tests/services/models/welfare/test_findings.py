"""The findings say what the tables show, on both sides of each verdict."""

import numpy as np
import pandas as pd
import pytest

from tests.support.models import run
from tests.support.surveys import SPECS, survey

EIGHT = pd.DataFrame({"y": [2, 4, 6, 12, 8, 12, 16, 20], "g": [*"aaaabbbb"], "n": 1})


def said(model, spec, frame=EIGHT):
    return " ".join(run(model, spec, frame).findings)


def test_poverty_by_hand():
    """Four are poor, by 80%, 60%, 40% and 20% of the line."""
    result = run("welfare.poverty", {"y": "y", "line": 10, "by": ["g"], "size": "n"}, EIGHT)
    rate, gap, groups = result.findings
    assert result.told.subject == ["Poverty in y, measured against a line of 10."]
    assert rate.startswith("The poverty rate is 50.0% (95% interval 5.3% to 94.7%)")
    assert "by 50.0% of it on average, which makes a poverty gap of 25.0%" in gap
    assert "highest where g = a, at 75.0%" in groups
    assert "lowest where g = b, at 25.0%" in groups
    assert "may be sampling error" in groups
    assert "beyond sampling error" in said(
        "welfare.poverty", {"y": "y", "line": 10, "by": ["g"]}, pd.concat([EIGHT] * 9)
    )
    assert said("welfare.poverty", {"y": "y", "line": 1}).startswith("Nobody")


def test_the_extremes_of_many_groups_get_no_test():
    spec = SPECS["welfare.poverty"] | {"by": ["region"]}
    assert "sampling error" not in said("welfare.poverty", spec, survey(300))


def test_inequality_by_hand():
    """The fifths hold 2 + 0.6 * 4 and 20 + 0.6 * 16. The groups' means are 6 and 14."""
    text = said("welfare.inequality", {"y": "y", "by": ["g"]})
    y, means = EIGHT.y.to_numpy() / 10, np.array([0.6, 1.4])
    assert f"Gini coefficient is {np.abs(y[:, None] - y).mean() / 2:.3f} (" in text
    assert f"top fifth has {29.6 / 4.4:.2f} (" in text
    assert f"for {np.mean(means * np.log(means)) / np.mean(y * np.log(y)):.1%} of the Theil" in text
    assert "undefined" in said("welfare.inequality", {"y": "y - 10"})


def test_mpi_by_hand():
    """Three are deprived in both respects, and one in the second alone."""
    indicators = [{"name": "low", "deprived": "y < 7"}, {"name": "modest", "deprived": "y < 9"}]
    text = said("welfare.mpi", {"indicators": indicators, "cutoffs": [1, 0.5], "by": ["g"]})
    assert "poverty rate is 50.0% (" in text
    assert (
        "deprived in 87.5% of them, which makes a multidimensional poverty index of 0.438" in text
    )
    assert "than modest: 57.1% of it, with 50.0% of the weight" in text
    assert "highest where g = a, at 0.750" in text
    assert said("welfare.mpi", {"indicators": [{"deprived": "y < 0"}]}).startswith("Nobody")


def test_the_multidimensional_gini_speaks_of_the_last_period():
    model, spec = "welfare.multidimensional_gini", {"variables": ["x", "y"], "time": "region"}
    result = run(model, spec, survey(300))
    index = result["measures"].estimate.xs("gini_multidimensional", level="measure").to_numpy()
    last, first, largest, errors = result.findings
    assert (
        f"Gini in 2 is {index[2]:.3f}, beside a Gini of {result.summary['gini_total']:.3f}" in last
    )
    assert first == f"In 0 it was {index[0]:.3f}."
    assert f"than x: {result['variables'].contribution[2].max():.1%}" in largest
    assert "no standard errors" in errors
    assert "no index" in said(model, {"variables": ["y < 10", "y > 10"]})


@pytest.mark.parametrize(
    ("budget", "words"),
    [
        (3, "from 50.0% to 25.0%, which is 50.0% of"),
        (0.1, "No plan that was found lowers"),
        (0, "nothing to target"),
    ],
)
def test_targeting_by_hand(budget, words):
    """By group, 24 lifts two of the four poor. Knowing their incomes, it would lift all."""
    spec = {"y": "y", "line": 10, "budget": budget, "traits": ["g"], "measures": ["headcount"]}
    assert words in said("welfare.targeting", spec)
