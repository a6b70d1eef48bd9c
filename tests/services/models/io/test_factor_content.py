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
