import pandas as pd
import pytest
from hypothesis import given

from schemas.messages import ENGLISH
from tests.support.economies import ACCOUNTS, shuffled, standard_sam
from tests.support.matrices import FEW, SEEDS, analyse, close, refused, same_results

MODEL = "cge.standard"
SHOCKS = [
    {"parameter": "tariff", "set": 0},
    {"parameter": "production_tax", "accounts": ["s1"], "add": 0.1},
    {"parameter": "import_price", "accounts": "s0", "multiply": 1.3},
    {"parameter": "export_price", "multiply": 0.95},
    {"parameter": "productivity", "accounts": ["s2", "s3"], "set": 1.1},
    {"parameter": "endowment", "accounts": "labour", "multiply": 1.05},
    {"parameter": "direct_tax", "accounts": "rich", "add": 0.02},
    {"parameter": "transfer", "multiply": 1.2},
    {"parameter": "foreign_saving", "add": 5},
]
REAL = ["output", "exports", "imports", "consumption", "government", "investment"]


def spec_of(shocks=SHOCKS, **spec):
    return {"accounts": ACCOUNTS, "scenarios": [{"name": "new", "shocks": shocks}]} | spec


def solve(sam, shocks=SHOCKS, **spec):
    return analyse(MODEL, spec_of(shocks, **spec), sam=sam)


def test_the_textbook_s_abolition_of_tariffs():
    """Hosoe, Gasawa and Hashimoto (2010), chapter 6; utility as the GAMS model stdcge gives it."""
    paid = {
        "BRD": {"BRD": 21, "MLK": 17, "CAP": 20, "LAB": 15, "IDT": 5, "TRF": 1, "EXT": 13},
        "MLK": {"BRD": 8, "MLK": 9, "CAP": 30, "LAB": 25, "IDT": 4, "TRF": 2, "EXT": 11},
        "CAP": {"HOH": 50},
        "LAB": {"HOH": 40},
        "IDT": {"GOV": 9},
        "TRF": {"GOV": 3},
        "HOH": {"BRD": 20, "MLK": 30, "GOV": 23, "INV": 17},
        "GOV": {"BRD": 19, "MLK": 14, "INV": 2},
        "INV": {"BRD": 16, "MLK": 15},
        "EXT": {"BRD": 8, "MLK": 4, "INV": 12},
    }
    names = [["CAP", "LAB"], "HOH", "GOV", "INV", "EXT", "IDT", "TRF"]
    accounts = dict(zip(ACCOUNTS, names, strict=True))
    result = solve(pd.DataFrame(paid), SHOCKS[:1], accounts=accounts, numeraire="LAB")
    close(result["households"].utility, [25.508490, 26.092634], 1e-6)


@FEW
@given(SEEDS)
@pytest.mark.parametrize("closure", ["saving_rate", "fixed_demand"])
def test_walras_s_law_holds_and_neither_numeraire_nor_order_matters(closure, seed):
    sam, spec = standard_sam(seed=seed), {"government_closure": closure, "factor_elasticity": 0.6}
    result = solve(sam, **spec)
    assert result.summary["benchmark_error"] < 1e-12
    close(result["macro"][["walras_residual", "solver_residual"]], 0, 1e-10)
    same_results(solve(shuffled(sam), **spec), result)
    other = solve(sam, **spec, numeraire="capital", numeraire_value=250)
    close(other["sectors"], result["sectors"][REAL])
    close(other["households"].equivalent_variation, result["households"].equivalent_variation)
    close(other["factors"].price[:, "capital"], 250)


@pytest.mark.parametrize("shock", SHOCKS, ids=lambda shock: shock["parameter"])
def test_every_shock_moves_output_and_none_returns_the_baseline(shock):
    scenarios = [{"name": "some", "shocks": [shock]}, {"name": "none"}]
    change = solve(standard_sam(), scenarios=scenarios)["sectors"].output_change_pct
    assert change["some"].abs().max() > 1e-3
    close(change["none"], 0)


def test_more_of_everything_scales_quantities_and_leaves_prices():
    double = [{"parameter": x, "multiply": 2} for x in ("endowment", "transfer", "foreign_saving")]
    sectors = solve(standard_sam(), double)["sectors"].loc["new"]
    close(sectors[[f"{name}_change_pct" for name in REAL]], 100)
    close(sectors.composite_price, 1)


def test_a_very_large_shock_is_solved():
    shocks = [
        {"parameter": "tariff", "set": 30},
        {"parameter": "productivity", "accounts": "s0", "set": 20},
    ]
    macro = solve(standard_sam(), shocks, armington_elasticity=12, transformation_elasticity=8)[
        "macro"
    ]
    close(macro.walras_residual, 0)


def test_goods_that_are_only_imported_or_only_exported_keep_their_zeros():
    sam = (
        standard_sam().reindex(labels := [*standard_sam(), "oil", "ore"], columns=labels).fillna(0)
    )
    for to, by in [
        ("oil", "poor"),
        ("world", "oil"),
        ("ore", "world"),
        ("labour", "ore"),
        ("poor", "labour"),
    ]:
        sam.loc[to, by] += 10
    result = solve(sam)
    sectors = result["sectors"].loc["new"]
    assert (sectors.output["oil"], sectors.composite["ore"]) == (0, 0)
    close(sectors.composite_price["oil"], sectors.import_price["oil"])
    close(result["macro"].walras_residual, 0)


def plus(*cells):
    sam = standard_sam()
    for to, by, amount in cells:
        sam.loc[to, by] += amount
    return sam


def test_a_sam_is_balanced_only_on_request():
    sam = plus(("s1", "poor", 3))
    assert "+3 for 's1', -3 for 'poor'" in refused(MODEL, spec_of(), sam=sam)
    result = solve(sam, balance=True)
    close(result["sam"].sum(axis=1), result["sam"].sum(axis=0))
    close(result["sam"].loc["s0", "s0"], sam.loc["s0", "s0"])
    assert "sam_balanced" in result.warnings


@pytest.mark.parametrize(
    ("sam", "spec", "word"),
    [
        (plus(("poor", "rich", 1), ("rich", "poor", 1)), spec_of(), "by 'rich' to 'poor'"),
        (plus(("s0", "s0", -500)), spec_of(), "negative"),
        (plus(("s0", "world", 900), ("world", "s0", 900)), spec_of(), "'s0' export more"),
        (standard_sam().drop(columns="s2"), spec_of(), "'s2'"),
        (standard_sam().assign(poor=0), spec_of(balance=True), "'poor'"),
        (standard_sam(), spec_of(armington_elasticity={"s0": 1}), "'s1'"),
        (standard_sam(), spec_of(numeraire="land"), "'land'"),
        (standard_sam(), spec_of(scenarios=[{"name": "baseline"}]), "'baseline'"),
        (standard_sam(), spec_of([{"parameter": "tariff"}]), "exactly one"),
        (standard_sam(), spec_of([{"parameter": "tariff", "accounts": "s9", "set": 0}]), "'s9'"),
        (standard_sam(), spec_of([{"parameter": "endowment", "set": 0}]), "'new' has no solution"),
        (standard_sam(), spec_of([{"parameter": "transfer", "multiply": 8}]), "negative budget"),
        (standard_sam(), spec_of([{"parameter": "foreign_saving", "set": -1e5}]), "'new'"),
    ],
)
def test_what_has_no_equilibrium_is_refused_by_name(sam, spec, word):
    assert word in refused(MODEL, spec, sam=sam)


@pytest.mark.parametrize(
    ("row", "column", "corner"),
    [("Total", "Total", 1), ("جمع", "جمع", 0), ("X", "X", 1), ("paid", "received", 0)],
)
def test_a_sam_s_totals_are_no_account(row, column, corner):
    sam = standard_sam()
    sam[column] = sam.sum(axis=1)
    sam.loc[row] = sam.sum()
    sam.loc[row, column] *= corner
    result = solve(shuffled(sam))
    same_results(result, solve(standard_sam()))
    assert f"'{column}'" in result.warnings["totals_dropped"]


def test_a_sector_with_the_label_of_a_total_can_be_kept():
    def renamed(label):
        return standard_sam().rename(index={"s3": label}, columns={"s3": label})

    assert "possible_total" in solve(renamed("کل خدمات"), []).warnings
    kept = solve(renamed("Total oil"), [], keep="Total oil")
    assert (kept.summary["n_sectors"], kept.warnings) == (4, {})
    assert "'s9'" in refused(MODEL, spec_of(keep="s9"), sam=standard_sam())


def test_the_tables_of_a_scenario_obey_the_accounts():
    sam = standard_sam()
    result = solve(sam)
    sectors, factors = result["sectors"].loc["new"], result["factors"].loc["new"]
    use, macro = result["factor_use"].quantity["new"].unstack(), result["macro"].loc["new"]
    close(use.sum(axis=1), factors.supply)
    close(factors.price @ use, sectors.value_added * sectors.value_added_price)
    home = sectors.domestic_sales * sectors.domestic_price
    close(
        sectors.composite * sectors.composite_price, home + sectors.imports * sectors.import_price
    )
    sales = (home + sectors.exports * sectors.export_price).sum()
    close(sales - sectors.output @ sectors.output_price, macro.production_tax_revenue)
    homes, before = result["households"].loc["new"], result["households"].loc["baseline"]
    spent = (homes.income - homes.direct_tax - homes.saving).sum()
    close(spent, sectors.consumption @ sectors.composite_price)
    close(macro.government_revenue, macro.production_tax_revenue + homes.direct_tax.sum())
    bought = sam.loc[sectors.index, homes.index].sum()
    close(homes.equivalent_variation, (homes.utility / before.utility - 1) * bought)
    close(macro.equivalent_variation, homes.equivalent_variation.sum())
    incomes = sam.loc[["labour", "capital", "production_tax", "tariff"]].sum(axis=None)
    close(result["macro"].real_gdp["baseline"], incomes)


def test_the_findings_say_what_the_tables_show():
    result = solve(standard_sam(), [{"parameter": "transfer", "multiply": 1.2}, SHOCKS[6]])
    said, gdp = " ".join(result.findings), result["macro"].real_gdp
    assert f"GDP changes by {ENGLISH.show(gdp['new'] / gdp['baseline'] - 1, 'pct')}" in said
    change = result["sectors"].output_change_pct["new"] / 100
    assert f"{ENGLISH.show(change.min(), 'pct')} in {change.idxmin()} to" in said
    assert "lose: rich." in said
    unchanged = " ".join(solve(standard_sam(), []).findings)
    assert "GDP changes by 0%" in unchanged
    assert "lose" not in unchanged
    assert "No scenario" in solve(standard_sam(), scenarios=[]).findings[0]
