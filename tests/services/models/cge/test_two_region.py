import numpy as np
import pytest
from hypothesis import given

from schemas.messages import ENGLISH
from tests.support.economies import COMPLETE, shuffled, two_region_sam
from tests.support.matrices import FEW, SEEDS, analyse, close, refused, same_results

MODEL = "cge.two_region"
HUB = {"name": "hub", "region": "north", "transport_cut": 0.2}
SPEC = {"transport": "s0", "increasing_returns": ["s1"], "complete": COMPLETE, "scenarios": [HUB]}


def solve(sam, **spec):
    return analyse(MODEL, SPEC | spec, sam=sam)


@FEW
@given(SEEDS)
def test_walras_s_law_holds_and_neither_price_level_nor_order_matters(seed):
    sam = two_region_sam(seed=seed)
    result = solve(sam)
    assert result.summary["benchmark_error"] < 1e-12
    close(result["macro"][["walras_residual", "solver_residual"]], 0, 1e-10)
    same_results(solve(shuffled(sam)), result)
    dearer, nominal = solve(sam, numeraire_value=40), ["price", "capital_price"]
    close(dearer["sectors"], result["sectors"].drop(columns=nominal))
    close(dearer["sectors"], 40 * result["sectors"][nominal])
    close(dearer["regions"].equivalent_variation, result["regions"].equivalent_variation)


@FEW
@given(SEEDS)
def test_a_zero_cut_returns_the_sam_and_the_regions_sum_to_the_nation(seed):
    sam = two_region_sam(seed=seed)
    result = solve(sam, scenarios=[HUB, HUB | {"name": "none", "transport_cut": 0}])
    sectors = result["sectors"]
    close(
        sectors.sales["none"], [sam.loc[":".join(key)].sum() for key in sectors.sales["none"].index]
    )
    close(sectors.price["none"], 1)
    jobs = sectors.employment.groupby("scenario").sum()
    close(result["macro"].employment_ratio, jobs / jobs["baseline"])


def test_a_completed_sam_balances_and_runs_as_it_is():
    result = solve(two_region_sam())
    sam = result["sam"]
    close(sam.sum(axis=1), sam.sum(axis=0))
    close(sam.loc["north:government", "north:household"], 0.1 * sam["north:household"].sum())
    close(sam.loc["south:government", "south:capital"], 0.2 * sam["south:capital"].sum())
    same_results(solve(sam, complete=None), result)
    assert "`complete`" in refused(MODEL, SPEC, sam=sam)


def test_cheaper_transport_helps_its_region_and_shrinks_transport():
    result = solve(two_region_sam())
    sectors = result["sectors"].loc["hub"]
    assert result["regions"].equivalent_variation["hub", "north"] > 0
    assert sectors.output_ratio["north", "s0"] < 1 < sectors.firms_ratio["north", "s1"]
    assert np.isnan(sectors.firms_ratio["north", "s2"])
    q = sectors.sales_ratio["north", "s1"]
    close(sectors.firms_ratio["north", "s1"], (q / (q + (1 - q) / 6.2)) ** 5.2)


def test_without_fixed_costs_returns_are_constant():
    plain, varied = (
        solve(two_region_sam(), increasing_returns=[]),
        solve(two_region_sam(), fixed_cost_share=0),
    )
    close(varied["regions"], plain["regions"])


def test_each_choice_of_routes_is_another_experiment():
    choices = [{}, {"routes": "origin"}, {"routes": "destination"}, {"exports": True}]
    scenarios = [HUB | {"name": str(number)} | choice for number, choice in enumerate(choices)]
    transport = solve(two_region_sam(), scenarios=scenarios)["sectors"].sales
    assert transport["3", "north", "s0"] < transport["0", "north", "s0"]
    assert transport["1", "north", "s0"] < transport["2", "north", "s0"]
    assert transport["2", "south", "s0"] < transport["1", "south", "s0"]


def test_a_sector_without_output_only_resells_imports():
    sam = two_region_sam()
    sam["north:s2"] = 0.0
    for sector in sam.index[sam.index.str.contains(r":s\d")]:
        payee = "world" if sector == "north:s2" else f"{sector.partition(':')[0]}:capital"
        sam.loc[payee, sector] += sam.loc[sector].sum() - sam[sector].sum()
    result = solve(sam)
    resold = result["sectors"].loc["hub", "north", "s2"]
    close(resold[["output", "price", "imports"]], [0, 1, resold.sales])
    assert resold[["output_ratio", "capital_price"]].isna().all()
    close(result["macro"].walras_residual, 0)


def only_transport_exported():
    sam = two_region_sam()
    sam.loc[["north:s1", "north:s2", "north:s3"], "world"] = 0
    return sam


@pytest.mark.parametrize(
    ("sam", "spec", "word"),
    [
        (only_transport_exported(), {}, "for 'north:s1'"),
        (only_transport_exported(), {"balance": True}, "'world' buy transport from 'north'"),
        (two_region_sam().drop(index="south:s3", columns="south:s3"), {}, "'south:s3'"),
        (two_region_sam().rename({"south:s3": "east:s3"}), {}, "two regions"),
        (two_region_sam().rename({"south:s3": "s3"}), {}, "<region>:<account>"),
        (two_region_sam(), {"complete": None}, "does not balance"),
        (two_region_sam(), {"transport": "rail"}, "'rail'"),
        (two_region_sam(), {"scenarios": [HUB | {"region": "west"}]}, "'west'"),
        (two_region_sam(), {"scenarios": [HUB | {"transport_cut": -1_000}]}, "'hub'"),
    ],
)
def test_what_has_no_equilibrium_is_refused_by_name(sam, spec, word):
    assert word in refused(MODEL, SPEC | spec, sam=sam)


def test_totals_gaps_and_the_closure_are_reported():
    sam = two_region_sam()
    padded = sam.assign(TU=sam.sum(axis=1))
    padded.loc["TU"] = padded.sum()
    result = solve(padded)
    same_results(result, solve(sam))
    assert set(result.warnings) == {"totals_dropped", "employment_not_conserved"}
    sam.loc["north:s2", "world"] += 1
    assert "+1 for 'north:s2'" in solve(sam, balance=True).warnings["sam_balanced"]
    names = {f"{region}:s3": f"{region}:کل خدمات" for region in ("north", "south")}
    assert "possible_total" in solve(two_region_sam().rename(index=names, columns=names)).warnings


def test_the_findings_say_what_the_tables_show():
    result = solve(two_region_sam())
    north = result["regions"].loc["hub", "north"]
    output, jobs = (ENGLISH.show(north[x] - 1, "pct") for x in ("output_ratio", "employment_ratio"))
    assert f"north changes by {output}, employment by {jobs}," in result.findings[0]
    assert f"of {ENGLISH.show(north.equivalent_variation)} in income" in result.findings[0]
