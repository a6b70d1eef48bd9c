"""Every model that reads a table reports the table's faults."""

import pandas as pd
import pytest

from tests.support.economies import LAYOUT, national_table, regional_accounts, sector_names
from tests.support.matrices import analyse

S = [*sector_names(5), "idle"]


def faulty_table():
    table = national_table()
    table.insert(5, "idle", 0.0)
    table.loc["idle"] = 0.0
    table.loc["s0", ["exports", "imports"]] += 1_000
    table.loc["surplus", ["s1", "s2"]] += [10, -10]
    table["TU"] = table.loc[S].drop(columns="imports").sum(axis=1)
    table["جمع موجودی"] = pd.Series([0.01, 0.03, 0.02], S[:3])
    return table


GROUPS = pd.DataFrame({"income_share": [1.0], "none": 0}, ["households"])
ROLES = {
    "leontief": {},
    "semi_closed": {},
    "factor_content": {},
    "decomposition": {"end": faulty_table()},
    "dynamic": {"capital": pd.DataFrame(50.0, S[:5], S[:5])},
    "redistribution": {"groups": GROUPS, "transfers": GROUPS[["none"]]},
    "regionalize": {"region": regional_accounts(national_table()).reindex(S, fill_value=0)},
}


@pytest.mark.parametrize("model", ROLES)
def test_each_fault_is_named(model):
    spec = {"layout": LAYOUT | {"tolerance": 0.2}}
    named = {
        "unbalanced_table": "in column 's1'",
        "empty_sectors": "'idle'",
        "not_symmetric": "2 s",
    }
    named |= {"totals_dropped": "'TU'", "possible_total": "موجودی"}
    if model != "factor_content":
        spec["separate_imports"], named["re_exports"] = True, "'s0'"
    role = "start" if model == "decomposition" else "main"
    warnings = analyse(f"io.{model}", spec, **{role: faulty_table()}, **ROLES[model]).warnings
    assert [code for code, words in named.items() if words not in warnings.get(code, "")] == []
