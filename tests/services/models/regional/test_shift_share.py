import numpy as np
import pandas as pd
import pytest

from tests.support.matrices import close, same_results
from tests.support.models import public_data, refusal, run

MODEL = "regional.shift_share"
SPEC = {"entity": "state", "sector": "asset", "time": "year", "y": "capital"}


@pytest.fixture(scope="module")
def capital():
    states = public_data("plm", "Produc")
    return states.melt(["state", "year"], ["hwy", "water", "util", "pc"], "asset", "capital")


def small(*amounts):
    keys = pd.MultiIndex.from_product([[*"ABC"], [*"xy"], [1, 2]], names=["state", "asset", "year"])
    return pd.DataFrame(
        {"capital": amounts or [10, 20, 30, 30, 20, 20, 20, 40, 10, 20, 10, 20]}, keys
    ).reset_index()


def test_the_capital_of_the_american_states(capital):
    """Vermont from 1970 to 1986, as R's REAT 3.0.3 gives it."""
    result = run(MODEL, SPEC, capital)
    vermont = result["entities"].loc["VERMONT", ["national", "mix", "competitive"]]
    close(vermont, [3599.66808, -298.526041, -105.132035], 1e-5)


@pytest.mark.parametrize("method", ["classic", "dynamic"])
def test_effects_add_up_and_shifts_cancel_over_the_nation(capital, method):
    spec = SPEC | {"method": method, "start": 1975, "end": 1980}
    result = run(MODEL, spec, capital)
    sectors = result["sectors"]
    close(
        sectors.national + sectors.mix + sectors.competitive,
        sectors.end_value - sectors.start_value,
    )
    close(sectors.change, sectors.end_value - sectors.start_value)
    close(sectors.competitive.groupby("sector").sum(), 0, 1e-7)
    close(result["steps"].mix.groupby("entity").sum(), result["entities"].mix)
    assert len(result["steps"]) == 48 * {"classic": 1, "dynamic": 5}[method]
    nation = capital.groupby(["asset", "year"], as_index=False).capital.sum().assign(state="US")
    everything = pd.concat([capital, nation]).sample(frac=1, random_state=0)
    same_results(run(MODEL, spec | {"nation": "US"}, everything), result)


def test_the_spatial_split_by_hand_with_an_island():
    neighbours = {"state": ["A", "C"], "neighbour": ["B", None]}
    sectors = run(MODEL, SPEC | {"symmetric": True}, small(), neighbours=neighbours)["sectors"]
    close(sectors.loc["A"][["national", "neighbourhood", "local"]], [[5, -5, 10], [15, 15, -30]])
    close(sectors.local["C"], sectors.competitive["C"])
    close(sectors.allocation["A", "x"], 5 * (1 - 0.4 / 0.25))
    placed = small().assign(east=np.repeat([0, 1, 9], 4), north=0)
    spec = SPEC | {"coordinates": ["east", "north"], "max_distance": 2}
    close(run(MODEL, spec, placed)["sectors"], sectors)


def test_absent_cells_are_zero_and_repeated_rows_add_up():
    result = run(MODEL, SPEC, pd.concat([small()[1:], small()[1:2]]))
    new = result["sectors"].loc["A", "x"]
    assert (new.change, new.competitive) == (40, 40)
    assert np.isnan(new.allocation)
    assert set(result.warnings) == {"cells_filled", "rows_summed", "zero_base"}


@pytest.mark.parametrize(
    ("table", "spec", "word"),
    [
        (small(*[1] * 11, -1), {}, "-1 for 'C', 'y', '2'"),
        (small(*[0, 1] * 6), {}, "total is 0"),
        (small(0, *[1] * 11), {"nation": "A"}, "'x'"),
        (small(), {"nation": "Z"}, "'Z'"),
        (small(), {"start": 0}, "no period '0'"),
        (small(), {"start": 2}, "two periods"),
        (small(), {"y": "1 / (capital - 10)"}, "inf"),
    ],
)
def test_what_has_no_growth_rate_is_refused(table, spec, word):
    assert word in refusal(MODEL, SPEC | spec, table).detail


def test_a_national_total_is_no_region_and_all_assets_no_sector(capital):
    capital = capital[capital.year < 1973]
    every = capital.groupby(["state", "year"], as_index=False).capital.sum().assign(asset="all")
    padded = pd.concat([capital, every])
    nation = padded.groupby(["asset", "year"], as_index=False).capital.sum().assign(state="US")
    for spec in (SPEC, SPEC | {"nation": "US"}):
        result = run(MODEL, spec, pd.concat([padded, nation]))
        same_results(result, run(MODEL, SPEC, capital))
        assert list(result.warnings) == ["totals_dropped"]
    assert (
        "'جمع صنعت'"
        in run(MODEL, SPEC, capital.replace("pc", "جمع صنعت")).warnings["possible_total"]
    )


def test_rates_and_quotients_by_hand():
    """The nation grows by half: x from 40 to 60, and y from 60 to 90."""
    result = run(MODEL, SPEC, small())
    rates = result["entities"].loc[
        "A", ["growth", "mix_rate", "competitive_rate", "net_shift_rate"]
    ]
    close(rates, [0.25, 0, -0.25, -0.25])
    close(result["location_quotients"].loc["A", "y", 1], [1.25, True, 6])
    close(result["location_quotients"].loc["A", "x", 1], [0.625, False, 0])
    assert (result.summary["national_growth"], result.summary["sample_end"]) == (0.5, 2)


def test_terms_that_look_along_time_stay_within_a_region_and_sector():
    table = small().assign(year=lambda rows: 5 * rows.year)
    result = run(MODEL, SPEC | {"y": "rolling_mean(capital, 1) + 0 * cumsum(capital)"}, table)
    close(result["sectors"], run(MODEL, SPEC, small())["sectors"])


def test_faults_of_rows_and_neighbours_are_reported():
    neighbours = {"state": ["A", "C", "Z"], "neighbour": ["B", None, "A"]}
    table = pd.concat([small(), small()[:1].assign(asset=None)])
    warnings = run(MODEL, SPEC, table, neighbours=neighbours).warnings
    assert "'Z'" in warnings["neighbours_dropped"]
    assert "'B' and 'C'" in warnings["islands"]
    assert {"asymmetric_neighbours", "rows_dropped"} < set(warnings)


def test_the_findings_name_the_fastest_and_the_slowest():
    said = " ".join(run(MODEL, SPEC, small()).findings)
    assert "changed by 50.0%" in said
    assert "highest in C, at 100.0%" in said
    assert "lowest in A, at 25.0%: its mix of sectors accounts for 0.0" in said
    assert "own performance for -25.0" in said
    assert "In 1 of the 3 regions" in said
    assert "only region is B" in run(MODEL, SPEC | {"nation": "A"}, small()[:8]).findings[1]
