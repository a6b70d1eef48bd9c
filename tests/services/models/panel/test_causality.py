from functools import partial

import numpy as np
import pytest
from statsmodels.formula.api import ols

from tests.support.models import public_data, refusal, run

examine, refused = (partial(f, "panel.causality") for f in (run, refusal))
SPEC = {"entity": "firm", "time": "year", "variables": ["inv", "value"]}


def test_grunfeld_equals_plm():
    """R plm 2.6-2 pgrangertest."""
    row = examine(SPEC, public_data("plm", "Grunfeld"))["causality"].loc["value", "inv"]
    figures = row[["w_bar", "z_bar", "z_tilde", "p_value"]].tolist()
    assert figures == pytest.approx([3.02262864, 4.52273514, 3.28960013, 0.00100329853])


def test_lags_follow_the_calendar_and_unusable_entities_are_named():
    table = public_data("plm", "Grunfeld")
    table.loc[table.year == 1944, ["inv", "value"]] = np.nan
    table.loc[table.firm == 2, "value"] = 7
    result = examine(SPEC | {"lags": 2}, table.dropna()[:-5])
    terms = "inv.shift(1) + inv.shift(2)", "value.shift(1) + value.shift(2)"
    own = table[table.firm == 1]
    full = ols("inv ~ " + " + ".join(terms), own).fit()
    f = full.compare_f_test(ols("inv ~ " + terms[0], own).fit())[0]
    assert result["entities"].statistic["value", "inv", 1] == pytest.approx(2 * f)
    assert "'2'" in result.warnings["entities_dropped"]
    assert "under 10 complete rows" in result.warnings["entities_dropped"]
    assert refused(SPEC | {"lags": 6}, table).code == "too_few_rows"
