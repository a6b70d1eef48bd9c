import numpy as np
import pandas as pd
import pytest

from tests.support.borders import squares
from tests.support.models import refusal, run

MODEL = "welfare.incidence"
FOUR = pd.DataFrame(
    {"y": [100, 240, 300, 1000], "fuel": [10, 40, 0, 200], "food": [50, 100, 100, 100]}
    | {"n": [2, 2, 1, 1], "w": [1, 1, 2, 2], "region": list("abab")}
)
SPEC = {"y": "y", "items": {"fuel": "fuel", "food": "food"}, "line": 110}
SPEC |= {"size": "n", "weight": "w", "equivalence_scale": "per_capita", "n_quantiles": 2}
PRICES = pd.DataFrame({"item": ["fuel", "food"], "change": [1.0, 0.1]})
DESIGN = {"strata": "region", "cluster": "psu", "line": 60, "n_quantiles": 5}
CASH = [{"name": "cash", "transfer": 8, "poorest": 2}]


def survey(n=1_200):
    rng, psu = np.random.default_rng(0), np.arange(n) // 6
    size = rng.integers(1, 6, n)
    y = size * np.exp(4.5 + rng.normal(0, 0.3, n)[psu] + rng.normal(0, 0.4, n))
    shares = {"fuel": y * rng.uniform(0, 0.15, n), "food": y * rng.uniform(0.2, 0.5, n)}
    design = {"psu": psu, "region": psu % 4, "w": rng.uniform(1, 3, n)}
    return pd.DataFrame({"y": y, "n": size} | shares | design)


def test_four_households_worked_by_hand():
    scenarios = [{"name": "none"}, {"name": "cash", "recycle": 0.5, "poorest": 1}]
    spec = SPEC | {
        "elasticities": {"fuel": -0.5},
        "revenue_items": ["fuel"],
        "scenarios": scenarios,
    }
    ran = run(MODEL, spec, FOUR, prices=PRICES)
    # The losses are 0.75 fuel + 0.1 food = 12.5, 40, 10 and 160. The revenue is 0.5 fuel.
    assert ran["budget"].loc["cash"].tolist() == [225, 112.5, 112.5, 28.125, 4]
    assert ran["budget"].loc["none"].tolist() == [225, 0, 225, 0, 0]
    assert ran["effects"].estimate.sort_index()["cash", "all", "all"].to_dict() == pytest.approx(
        {"first_order_loss": 505 / 8, "loss": 392.5 / 8, "transfer": 112.5 / 8, "net_gain": -35}
        | {"loss_share": 392.5 / 2940, "net_gain_share": -280 / 2940, "losers": 0.5}
    )
    assert ran["effects"].estimate["cash", "quantile", "1", "net_gain"] == pytest.approx(15)
    assert ran["items"].loc["none", "fuel"].tolist() == pytest.approx([1, 450 / 2940])
    headcount = ran["measures"].loc["none", "all", "all", "headcount"]
    assert headcount[["before", "after", "change"]].tolist() == [0.25, 0.5, 0.25]
    assert "100% of people lose" in ran.findings[0].replace(".0%", "%")
    assert "from 25% to 50%" in ran.findings[1].replace(".0%", "%")


def test_before_and_after_are_poverty_and_inequality_of_the_two_distributions():
    main, design = survey(), SPEC | DESIGN | {"by": ["region"], "equivalence_scale": "square_root"}
    ran = run(MODEL, design | {"scenarios": [{"name": "cash", "transfer": 8}]}, main, prices=PRICES)
    measures = ran["measures"].loc["cash"]
    shared = {k: v for k, v in design.items() if k not in ("items", "n_quantiles", "line")}
    for column, y in (("before", "y"), ("after", "y - fuel - 0.1*food + 8*n")):
        poverty = run("welfare.poverty", shared | {"y": y, "line": 60}, main)["measures"].estimate
        poverty = poverty.drop("watts", level="measure")
        np.testing.assert_allclose(measures[column][poverty.index], poverty, atol=1e-12)
        gini = run("welfare.inequality", shared | {"y": y}, main).summary["gini"]
        assert measures[column]["all", "all", "gini"] == pytest.approx(gini)


def test_paired_errors_agree_with_the_bootstrap():
    spec, main = SPEC | DESIGN | {"scenarios": CASH}, survey()
    linearized, drawn = (run(MODEL, spec | {"bootstrap": n}, main, prices=PRICES) for n in (0, 600))
    for table in ("effects", "measures"):
        errors = [
            ran[table].std_error.sort_index()["cash", "all", "all"] for ran in (linearized, drawn)
        ]
        np.testing.assert_allclose(*errors, rtol=0.09)  # Three errors of an error from 600 draws
    row = linearized["measures"].loc["cash", "all", "all", "gini"]
    assert row.ci_upper - row.change == pytest.approx(1.9721 * row.std_error, rel=1e-4)  # t(196)
    assert row.p_value < 1e-6


def test_a_bridge_weighs_the_sectors_of_each_scenario():
    prices = pd.DataFrame({"scenario": [*"ppqq"], "sector": [*"stst"], "change": [1, 0.2, 0, 0.4]})
    bridge = pd.DataFrame({"item": "fuel", "sector": [*"st"], "share": [3, 1]})
    spec = SPEC | {"by": ["region"]}
    ran = run(MODEL, spec, FOUR, prices=prices, bridge=bridge, borders=squares("ba", 2))
    assert ran["items"].change.tolist() == pytest.approx([0.8, 0, 0.1, 0])
    assert "'food'" in ran.warnings["items_unpriced"]
    assert "2 0" in ran["outlines"].geometry["a"]
    assert "2 0" not in ran["outlines"].geometry["b"]
    assert (
        "'t', which have no price"
        in refusal(MODEL, SPEC, FOUR, prices=prices[:3], bridge=bridge).detail
    )
    doubled = pd.concat([prices, prices])
    assert refusal(MODEL, SPEC, FOUR, prices=doubled, bridge=bridge).code == "duplicate_label"


def test_doubtful_input_is_warned_of():
    main = pd.concat([FOUR, FOUR[:1].assign(y=np.nan)]).assign(psu=[1, 2, 1, 3, 1])
    spec = SPEC | {"items": {"fuel": "10*fuel"}, "elasticities": {"fuel": -2}}
    ran = run(
        MODEL, spec | {"strata": "region", "cluster": "psu", "by": ["psu"]}, main, prices=PRICES
    )
    assert set(ran.warnings) == {
        *("rows_dropped", "items_exceed_spending", "negative_demand"),
        *("single_cluster_stratum", "single_cluster_group", "test_skipped"),
    }
    recycled = spec | {"scenarios": [{"name": "cash", "recycle": 1}]}
    assert "no revenue to recycle" in refusal(MODEL, recycled, FOUR, prices=PRICES).detail
