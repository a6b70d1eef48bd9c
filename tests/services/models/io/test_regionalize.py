import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from tests.support.economies import (
    LAYOUT,
    national_table,
    regional_accounts,
    sector_names,
    shuffled,
)
from tests.support.matrices import FEW, SEEDS, analyse, close, refused, same_results

MODEL, S = "io.regionalize", sector_names(5)
METHODS = ["slq", "cilq", "flq", "charm", "charm_two_region", "charm_ras"]


def regionalize(table, region, **spec):
    return analyse(MODEL, {"layout": LAYOUT} | spec, main=table, region=region)


def test_a_two_region_example_worked_by_a_second_implementation():
    cells = [[20, 60, 10, 120, 20, 30], [30, 150, 50, 250, 100, 80], [10, 60, 40, 190, 10, 10]]
    table = pd.DataFrame(cells, [*"abc"], [*"abc", "home", "exports", "imports"])
    region = pd.DataFrame({"output": [10, 90, 30]}, [*"abc"])
    spec = {"layout": {"exports": "exports", "imports": "imports"}, "method": "charm_two_region"}
    trade = regionalize(table, region, **spec)["trade"]
    close(trade.sales_to_rest, [0.9, 26.166667, 0.966667], 1e-6)
    close(trade.purchases_from_rest, [16.242857, 9.166667, 10.633333], 1e-6)
    smaller = regionalize(table, region, **spec, technology="slq")["sectors"]
    close(smaller.value_added, [8.846154, 41.4, 22.307692], 1e-6)


def test_the_quotients_cap_the_national_coefficients():
    table = national_table()
    jobs, region = table.loc["jobs", S], regional_accounts(table)[["employment"]]
    slq = (region.employment / jobs * jobs.sum() / region.employment.sum()).to_numpy()
    cilq = np.where(np.eye(5), slq, np.outer(slq, 1 / slq))
    flq = cilq * np.log2(1 + region.employment.sum() / jobs.sum()) ** 0.3
    national = (table.loc[S, S] / table.loc["output", S]).to_numpy()
    for method, quotients in {"slq": slq[:, None], "cilq": cilq, "flq": flq}.items():
        result = regionalize(
            table, region, method=method, size="employment", separate_imports=False
        )
        close(result["matrices"].coefficient.unstack(), national * np.minimum(1, quotients))


@FEW
@given(SEEDS)
@pytest.mark.parametrize("method", ["charm_two_region", "charm_ras"])
def test_the_two_regions_balance_and_sum_to_the_nation(method, seed):
    table = national_table(seed=seed)
    region = regional_accounts(table, seed)
    result = regionalize(table, region, method=method, demand_share={"government": 0.15})
    sheet, trade = result["table"].fillna(0), result["trade"]
    sectors, outputs = sheet.index[:10], sheet.loc["output"].iloc[:10]
    close(sheet.loc[sectors].sum(axis=1), outputs)
    close(sheet.drop("output")[sectors].sum(), outputs)
    summed = (
        sheet.drop("output").rename(columns=lambda x: x.split(":")[-1]).sum().groupby(level=0).sum()
    )
    close(summed, table.drop(index=["jobs", "co2", "output"], columns="imports").sum())
    close(sheet.loc["imported_inputs"].sum(), table.imports.sum())
    close(sheet.loc["value_added"].sum(), table.loc[["wages", "surplus"]].sum(axis=None))
    close(result["sam"].sum(axis=1)[sectors], result["sam"].sum(axis=0)[sectors])
    if method == "charm_ras":
        close(result["sectors"].value_added, region.value_added)
    else:
        net = trade.exports - trade.imports + trade.sales_to_rest - trade.purchases_from_rest
        close(trade.use + net, region.output)


@FEW
@given(SEEDS)
def test_charm_balances_each_product_and_gives_the_nation_its_own_trade(seed):
    table = national_table(seed=seed)
    region = regional_accounts(table, seed).assign(final_demand=20.0)
    trade = regionalize(table, region, method="charm")["trade"]
    close(trade.use + trade.exports - trade.imports, region.output)
    close(trade.final_demand, 20)
    whole = regionalize(table, table.loc[["output"], S].T, method="charm")["trade"]
    close(whole, table.loc[S, ["exports", "imports"]])


def test_under_fabrication_there_is_nothing_left_to_fit():
    table = national_table()
    fitted, plain = (
        regionalize(table, regional_accounts(table), method=method, technology="fabrication")
        for method in ("charm_ras", "charm_two_region")
    )
    same_results(fitted, plain)


@pytest.mark.parametrize("method", METHODS)
def test_order_changes_nothing_and_an_absent_sector_buys_nothing(method):
    table = national_table()
    region = regional_accounts(table)
    region.loc["s3"] = 0
    result = regionalize(table, region, method=method)
    same_results(regionalize(shuffled(table), shuffled(region), method=method), result)
    close(result["matrices"].coefficient[:, "s3"], 0)


def test_a_sector_with_the_name_of_an_account_costs_the_sam():
    table = national_table()
    named = [frame.rename({"s1": "capital"}) for frame in (table, regional_accounts(table))]
    result = regionalize(named[0].rename(columns={"s1": "capital"}), named[1], method="charm_ras")
    assert "sam" not in result
    assert "'capital'" in result.warnings["account_name_clash"]


@pytest.mark.parametrize(
    ("spec", "change", "word"),
    [
        ({}, lambda region: region * 20, "exceeds the nation's"),
        ({}, lambda region: region.drop("s2"), "'s2'"),
        ({}, lambda region: -region, "negative"),
        ({}, lambda region: region * 0, "no output"),
        ({"technology": "given"}, lambda region: region, "'technology'"),
        ({"method": "slq", "delta": 0.2}, lambda region: region, "`delta`"),
        ({"method": "charm", "layout": {}}, lambda region: region, "'exports'"),
        ({"method": "charm", "demand_share": {"exports": 0.1}}, lambda region: region, "'exports'"),
        ({"method": "charm_ras"}, lambda r: r.assign(value_added=r.output * 1.1), "cannot reach"),
    ],
)
def test_an_impossible_region_is_refused(spec, change, word):
    table = national_table()
    region = change(regional_accounts(table))
    assert word in refused(MODEL, {"layout": LAYOUT} | spec, main=table, region=region)


def test_the_region_s_multipliers_come_from_its_own_flows():
    table = national_table()
    region = regional_accounts(table)
    result = regionalize(table, region)
    sectors, flows = result["sectors"], result["matrices"].flow.unstack()
    leontief = np.linalg.inv(np.eye(5) - flows / region.output)
    ghosh = np.linalg.inv(np.eye(5) - flows.div(region.output, axis=0))
    close(result["matrices"].leontief.unstack(), leontief)
    close(sectors.output_multiplier, leontief.sum(axis=0))
    close(sectors.backward_index, 5 * leontief.sum(axis=0) / leontief.sum())
    close(sectors.forward_index, 5 * ghosh.sum(axis=1) / ghosh.sum())
    close(sectors.output_share, region.output / table.loc["output", S])
    close(sectors.value_added_observed, region.value_added)


def test_a_region_that_uses_more_inputs_than_the_nation_warns():
    table = national_table()
    region = regional_accounts(table).assign(technology=[1, 1, 12, 1, 1])
    result = regionalize(table, region, method="charm_two_region", technology="given")
    assert "'s2'" in result.warnings["negative_cells"]


@pytest.mark.parametrize("method", METHODS[:4])
def test_leontief_finds_the_regions_multipliers_in_its_table(method):
    table = national_table()
    result = regionalize(table, regional_accounts(table), method=method)
    rows = ["imported_inputs", "taxes", "value_added", "output"]
    read = analyse(
        "io.leontief", {"layout": dict(zip(rows, rows, strict=True))}, main=result["table"]
    )
    assert "unbalanced_table" not in read.warnings
    close(
        read["multipliers"].effect.xs("output", level="measure"),
        result["sectors"].output_multiplier,
    )
    close(result["table"].loc["value_added", S], result["sectors"].value_added)
