from functools import partial

import numpy as np
import pandas as pd
import pytest

from tests.support.models import refusal, run

score, refused = partial(run, "panel.bank_stability"), partial(refusal, "panel.bank_stability")
SPEC = {"entity": "bank", "time": "year", "profit": "p", "assets": "a", "equity": "e"}


@pytest.fixture
def banks():
    rng = np.random.default_rng(0)
    bank, year = np.indices((40, 10)).reshape(2, -1)
    accounts = {"p": rng.normal(1, 2, 400), "a": rng.uniform(80, 120, 400), "e": 8 + year}
    table = pd.DataFrame({"bank": bank, "year": 1390 + year, "npl": rng.random(400)} | accounts)
    return table.sample(frac=0.85, random_state=0)


@pytest.mark.parametrize(
    ("window", "back", "ahead"), [("full", 99, 99), ("expanding", 99, 0), (4, 3, 0)]
)
def test_each_window_follows_the_calendar(banks, window, back, ahead):
    scores = score(SPEC | {"window": window}, banks)["scores"]
    for row in banks[:80].itertuples():
        own = banks[
            (banks.bank == row.bank) & banks.year.between(row.year - back, row.year + ahead)
        ]
        expected = (row.p + row.e) / row.a / (own.p / own.a).std() if len(own) >= 3 else np.nan
        assert scores.z_score[row.bank, row.year] == pytest.approx(expected, nan_ok=True)


def test_ties_share_a_rank_and_a_steady_return_has_no_score():
    table = {"bank": np.repeat(list("abcd"), 3), "year": [1, 2, 3] * 4, "e": 1}
    table |= {"p": [1, 2, 3, 1, 2, 3, 0.1, 0.3, 0.7, 9, 0, -9], "a": [9] * 6 + [1, 3, 7] + [9] * 3}
    result = score(SPEC, table)
    last = result["scores"].xs(3, level="time")
    assert last.z_rank.dropna().to_dict() == {"a": 1, "b": 1, "d": 3}
    assert "'c'" in result.warnings["undefined_scores"]
    counts = result["periods"].loc[3, ["n_obs", "n_scores", "n_above_mean_z", "n_negative_z"]]
    assert counts.tolist() == [4, 3, 2, 1]
    assert result["entities"].roa_rank.tolist() == [1, 1, 3, 4]


def test_bad_input_is_refused_by_name(banks):
    empty = banks.assign(a=banks.a * (banks.bank != 17))
    assert "'17' in '13" in refused(SPEC, empty).detail
    assert "min_periods" in refused(SPEC | {"window": 2}, banks).detail
    assert "'roa'" in refused(SPEC | {"carry": ["roa"]}, banks.assign(roa=1)).detail


def test_the_scores_feed_a_dynamic_panel_through_the_service(embedded, banks):
    api, spec = embedded.api, SPEC | {"window": 4, "carry": ["npl"]}
    scored = api.run(
        {"model": "panel.bank_stability", "data": {"main": api.upload(banks)}, "spec": spec}
    )
    dynamic = {"entity": "entity", "time": "time", "y": "z_score", "x": ["npl"], "collapse": True}
    source = {"result": scored["id"], "table": "scores"}
    chained = api.run({"model": "panel.gmm", "data": {"main": source}, "spec": dynamic})
    direct = run("panel.gmm", dynamic, score(spec, banks)["scores"].reset_index())
    estimates = {row["term"]: row["estimate"] for row in chained["tables"]["coefficients"]["rows"]}
    assert estimates == pytest.approx(direct["coefficients"].estimate.to_dict())
