import numpy as np
import pandas as pd
from hypothesis import given

from tests.support.economies import LAYOUT, national_table, sector_names
from tests.support.matrices import FEW, SEEDS, analyse, close, refused

MODEL, S, SPEC = "io.factor_content", sector_names(5), {"layout": LAYOUT}


def two_regions(table):
    output, share = table.loc["output", S], np.linspace(0.1, 0.7, 5)
    return pd.DataFrame({"north": output * share, "south": output * (1 - share)})


@FEW
@given(SEEDS)
def test_content_is_what_the_nation_has_less_what_it_uses(seed):
    table = national_table(seed=seed)
    result = analyse(MODEL, SPEC, main=table, regions=two_regions(table))
    factors, per_unit = result["factors"], table[S] / table.loc["output", S]
    needed = np.linalg.solve(np.eye(5) - per_unit.loc[S], (table.exports - table.imports)[S])
    close(factors.net_content, per_unit.loc[["wages", "surplus", "jobs"]] @ needed)
    close(factors.net_content, factors.endowment - factors.domestic_content)
    close(result["regions"].predicted_content.groupby("factor").sum(), 0)
    close(result["regional_content"].content.groupby("factor").sum(), factors.net_content)


def test_uniform_inflation_scales_payments_but_not_jobs():
    table = national_table()
    data = {"main": table, "regions": two_regions(table)}
    nominal = analyse(MODEL, SPEC, **data)
    real = analyse(MODEL, SPEC, **data, prices=pd.DataFrame({"start": 1, "end": 2}, S))
    close(real["factors"].net_content / nominal["factors"].net_content, [0.5, 0.5, 1])
    close(real["regions"].endowment_share, nominal["regions"].endowment_share)


def test_observed_endowments_make_their_own_nation():
    endowments = pd.DataFrame({"gdp": [1, 3], "jobs": [40, 60]}, ["north", "south"])
    data = {"main": national_table(), "endowments": endowments}
    regions = analyse(MODEL, SPEC | {"factors": "jobs"}, **data)["regions"]
    assert list(zip(regions.predicted_content, regions.abundant, strict=True)) == [
        (15, True),
        (-15, False),
    ]
    assert "'wages'" in refused(MODEL, SPEC, **data)


def test_a_table_without_trade_or_an_unknown_factor_is_refused():
    table = national_table()
    assert "'imports'" in refused(MODEL, {"layout": LAYOUT | {"imports": []}}, main=table)
    assert "'land'" in refused(MODEL, SPEC | {"factors": ["land"]}, main=table)


def test_every_column_by_hand():
    """L = [[1.25, 0.25], [0, 1]], so a unit of demand takes 0.5 and 0.2 of work."""
    table = pd.DataFrame(
        [[20, 40, 30, 20, 10], [0, 0, 210, 30, 40], [40, 20, *[None] * 3], [5, 90, *[None] * 3]],
        ["a", "b", "work", "land"],
        ["a", "b", "home", "exports", "imports"],
    )
    layout = {"exports": "exports", "imports": "imports", "satellites": ["work", "land"]}
    regions = pd.DataFrame({"north": [100, 50], "south": [0, 200]}, [*"ab"])
    spec = {"layout": layout, "factors": ["work", "land"]}
    result = analyse(MODEL, spec, main=table, regions=regions)
    close(result["trade"], [[20, 10, 10], [30, 40, -10]])
    close(result["requirements"].loc["work"], [[0.4, 0.5, 5], [0.1, 0.2, -2]])
    close(result["factors"].loc["work"], [60, 16, 13, 3, 57, 3 / 57, 1, True])
    close(result["factors"].loc["land", ["rank", "abundant"]], [2, False])
    close(result["regions"].loc["north", "work"], [45, 0.75, 0.5, 15, True])
    close(result["regional_content"].content["north", "work", "b"], -0.5)
    assert "'b'" in result.warnings["regions_exceed_nation"]
    assert "allocated_by_output" in result.warnings


def test_deflation_that_leaves_no_value_added_warns():
    prices = pd.DataFrame({"start": 1, "end": [20, 1, 1, 1, 1]}, S)
    result = analyse(MODEL, SPEC, main=national_table(), prices=prices)
    assert "'s0'" in result.warnings["negative_value_added"]
    years = {"start": national_table(), "end": national_table(), "prices": prices}
    result = analyse("io.decomposition", SPEC | {"price_base": "start"}, **years)
    assert "'s0'" in result.warnings["negative_value_added"]
