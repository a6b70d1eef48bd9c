"""The prices of imports, worked by hand on an economy that imports all its crude."""

import pandas as pd
import pytest

from tests.support.economies import LAYOUT, national_table, sector_names
from tests.support.matrices import analyse, close, refused

TRADE = {"imports": "imports", "exports": "exports", "consumption": "households"}
TABLE = pd.DataFrame(
    [[0, 60, 0, 0, 0, 60], [0, 0, 30, 70, 20, 20], [0, 0, 0, 150, 50, 0]],
    ["crude", "fuel", "goods"],
    ["crude", "fuel", "goods", "households", "exports", "imports"],
)


def prices(table, layout, **scenario):
    spec = {"layout": layout, "price_scenarios": [{"name": "new", **scenario}]}
    return analyse("io.leontief", spec, main=table)


def test_dearer_crude_reaches_its_buyers():
    """Crude is 0.6 of the cost of fuel. A fifth of the fuel used at home is imported."""
    result = prices(TABLE, TRADE, import_prices={"crude": 1, "fuel": 0.5})
    goods = (24 * 0.6 + 6 * 0.5) / 200
    close(result["prices"].change, [0, 0.6, goods])
    households = result["price_indices"].loc["new", "households"]
    close(households.change, (56 * 0.6 + 150 * goods) / 206)
    close(households.purchaser_change, (56 * 0.6 + 150 * goods + 14 * 0.5) / 220)
    assert "'new'" in result.warnings["final_imports_excluded"]


def test_the_finding_names_a_price_that_was_not_set():
    assert "price of goods most, by 12.0%" in " ".join(
        prices(TABLE, TRADE, prices={"fuel": 1}).findings
    )


def test_the_home_price_of_an_imported_product_warns():
    assert "'crude'" in prices(TABLE, TRADE, prices={"crude": 1}).warnings["imports_not_repriced"]
    for scenario in (
        {"prices": {"fuel": 1}},
        {"prices": {"crude": 1}, "import_prices": {"crude": 1}},
    ):
        assert list(prices(TABLE, TRADE, **scenario).warnings) == ["empty_sectors"]


@pytest.mark.parametrize("imports", ["abroad", "imported_inputs"])
def test_households_pay_for_their_own_imports_and_taxes(imports):
    table = pd.DataFrame({"a": [20, 16, 4], "households": [80, 30, 10]}, ["a", "abroad", "vat"])
    layout = {"imported_inputs": "abroad", "taxes": "vat"}
    result = prices(table, layout, inputs={imports: 0.5, "vat": 0.2})
    change = (0.16 * 0.5 + 0.04 * 0.2) / 0.8
    close(result["price_indices"].iloc[0], [change, (80 * change + 15 + 2) / 120])


def test_all_import_prices_together_are_the_price_of_imported_inputs():
    groups = pd.Series({"s1": "s0"})
    scenarios = [
        {"name": "each", "import_prices": dict.fromkeys({*sector_names(5)} - {"s1"}, 0.3)},
        {"name": "all", "inputs": {"imported_inputs": 0.3}},
    ]
    spec = {"layout": LAYOUT, "price_scenarios": scenarios}
    result = analyse("io.leontief", spec, main=national_table(), aggregation=groups)
    for table in ("prices", "price_indices"):
        close(result[table].loc["each"], result[table].loc["all"])
    assert "no imports were separated" in refused(
        "io.leontief", spec | {"separate_imports": False}, main=national_table(), aggregation=groups
    )
