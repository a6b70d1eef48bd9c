import pandas as pd
import pytest

from tests.support.models import run


@pytest.mark.parametrize(
    ("last_weeks", "warns"),
    [
        (["2015-W51", "2015-W52"], True),
        (["2015-W52", "2015-W53"], False),
        (["2016-W51", "2016-W52"], False),
    ],
)
def test_a_year_that_lacks_its_53rd_week_warns(last_weeks, warns):
    year = int(last_weeks[0][:4]) + 1
    weeks = [*last_weeks, *(f"{year}-W0{n}" for n in range(1, 6))]
    frame = pd.DataFrame({"week": weeks, "y": [1, 3, 2, 5, 4, 8, 6]})
    ran = run("panel.regression", {"time": "week", "y": "y", "x": ["lag(y)"]}, frame)
    assert ran.summary["n_obs"] == 6
    assert ("week_53_absent" in ran.warnings) == warns
