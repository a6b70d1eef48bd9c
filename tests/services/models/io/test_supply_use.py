import numpy as np
import pandas as pd
import pytest

from tests.support.models import refusal, run

MODEL, PRODUCTS, INDUSTRIES = (
    "io.supply_use",
    ["crops", "goods", "services"],
    ["farms", "factories", "shops"],
)
LAYOUT = {"imports": "imports", "exports": "exports", "value_added": ["wages", "surplus"]}
METHODS = ["product_technology", "industry_technology", "industry_sales", "product_sales"]


def tables():
    supply = [[130, 10, 0, 18], [25, 400, 15, 140], [5, 40, 300, 12]]
    use = [[12, 80, 1, 45, 20], [40, 120, 45, 265, 110], [15, 60, 70, 187, 25]]
    use += [[50, 110, 120, 0, 0], [43, 80, 79, 0, 0]]
    return (
        pd.DataFrame(supply, PRODUCTS, [*INDUSTRIES, "imports"], float),
        pd.DataFrame(
            use, [*PRODUCTS, "wages", "surplus"], [*INDUSTRIES, "households", "exports"], float
        ),
    )


def transform(supply, use, action=run, **spec):
    return action(
        MODEL, {"layout": LAYOUT} | spec, supply=supply.reset_index(), use=use.reset_index()
    )


def test_models_a_and_c_agree_with_mario():
    """Python MARIO 1.3.2, to_iot("A") and to_iot("C"), on these invented tables."""
    a, c = (transform(*tables(), method=method) for method in METHODS[::2])
    crops = [7.592820961, 87.695230697, -2.288051658, 45, 20, -18]
    farms = [13.620624363, 95.299315434, -0.052823226683, 47.707141817, 21.354566199, -17.928824586]
    np.testing.assert_allclose(a["table"].loc["crops"], crops)
    np.testing.assert_allclose(
        a["table"].loc["wages", PRODUCTS], [45.615380881, 100.31752197, 134.06709715]
    )
    np.testing.assert_allclose(c["table"].loc["farms"], farms)
    assert a.summary["n_negative_flows"] == 1
    assert "'services'" in a.warnings["negative_cells"]
    assert "are negative" in a.findings[1]


def test_models_b_and_d_by_hand():
    b, d = (transform(*tables(), method=method) for method in METHODS[1::2])
    assert b["table"].loc["goods", "crops"] == pytest.approx(40 * 130 / 160 + 120 * 10 / 450)
    assert d["table"].loc["shops", "farms"] == pytest.approx(40 * 15 / 440 + 15 * 300 / 345)
    assert "goods, with 47.6%" in b.findings[0]


@pytest.mark.parametrize("method", METHODS)
def test_the_table_balances_and_leontief_reads_it(method):
    supply, use = tables()
    ran = transform(supply, use[::-1], method=method)
    table, sectors = ran["table"], ran["sectors"]
    output = [140, 440, 345] if method.endswith("technology") else [160, 450, 315]
    for sums in (
        table[:3].sum(axis=1),
        table.iloc[:5, :3].sum(),
        table.loc["output"][:3],
        sectors.output,
    ):
        np.testing.assert_allclose(sums, output)
    np.testing.assert_allclose(sectors.inputs, table.iloc[:3, :3].sum())
    leontief = run("io.leontief", {"layout": LAYOUT | {"output": "output"}}, table.reset_index())
    assert leontief.summary["total_output"] == pytest.approx(925)
    assert "unbalanced_table" not in leontief.warnings


def test_a_make_table_with_prefixes_and_totals_gives_the_same():
    supply, use = tables()
    expected = transform(supply, use)["table"]
    supply.insert(3, "all industries", supply[INDUSTRIES].sum(axis=1))
    use.insert(3, "all industries", use[INDUSTRIES].sum(axis=1))
    use["final uses"] = use.households + use.exports
    supply, use = (x.rename(index={p: f"CPA_{p}" for p in PRODUCTS}) for x in (supply, use))
    ran = transform(supply.T, use, make=True, layout=LAYOUT | {"row_prefix": "CPA_"})
    pd.testing.assert_frame_equal(ran["table"], expected)
    assert "'final uses'" in ran.warnings["totals_dropped"]


def test_a_doubtful_total_in_final_demand_is_pointed_out():
    supply, use = tables()
    use["demand"] = 1.005 * (use.households + use.exports)
    ran = transform(supply, use, layout=LAYOUT | {"tolerance": 10})
    assert "'demand'" in ran.warnings["possible_total"]


def test_a_product_that_nobody_makes_is_an_imported_input():
    supply, use = tables()
    supply.loc["oil"], use.loc["oil"] = [0, 0, 0, 12], [0, 9, 0, 3, 0]
    use.loc["surplus", "factories"] -= 9
    table = transform(supply, use, method="industry_sales")["table"]
    assert table.loc["imported_inputs"].tolist()[:5] == [0, 9, 0, 3, 0]
    assert transform(supply, use)["table"].loc["output", "oil"] == 0
    supply.loc["oil"] = [0, 1, 0, 11]
    assert (
        "4 products and 3 industries" in transform(supply, use, refusal, method=METHODS[0]).detail
    )


def test_gaps_and_misspelt_products_are_named():
    supply, use = tables()
    use.loc["goods", "shops"] += 1
    assert "-1 in row 'goods'" in transform(supply, use).warnings["unbalanced_table"]
    use.loc["goods", "shops"] += 20
    assert "-21 in column 'shops'" in transform(supply, use, refusal).detail
    supply, use = tables()
    ran = transform(supply.rename(index={"crops": "crop"}), use, layout={"imports": "imports"})
    assert "'crop'" in ran.warnings["unpaired_products"]
