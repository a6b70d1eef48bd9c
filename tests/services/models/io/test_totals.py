"""Totals under any name change no result, and no real line is lost in silence."""

import numpy as np
import pandas as pd
import pytest

from tests.support.economies import LAYOUT, national_table, sector_names, shuffled
from tests.support.matrices import analyse, close, refused, same_results

S = sector_names(5)
DEMAND = ["households", "government", "investment", "exports"]


def leontief(table, **layout):
    return analyse("io.leontief", {"layout": layout}, main=table)


def domestic():
    """Flows, final demand and value added, with nothing named and nothing to check it against."""
    table = national_table().loc[S, [*S, *DEMAND]]
    table.loc["value added", S] = table.sum(axis=1) - table[S].sum()
    return table


def with_sum(table, label, parts, *, before=False, row=False):
    """A column, and perhaps a row, that adds up some others and stands beside them."""
    table = table.copy()
    place = table.columns.get_loc(parts[0] if before else parts[-1]) + (not before)
    table.insert(place, label, table[parts].sum(axis=1))
    return with_sum(table.T, label, parts if row is True else row).T if row else table


def published(intermediate, consumption, final, use):
    table = with_sum(domestic(), intermediate, S, row=True)
    table = with_sum(table, consumption, DEMAND[:2], before=True)
    table = with_sum(table, final, DEMAND)
    return with_sum(table, use, [intermediate, final], row=[intermediate, "value added"])


@pytest.mark.parametrize(
    "names",
    [("_T", "P3", "TFU", "TU"), ("جمع واسطه", "مصرف", "جمع تقاضای نهایی", "کل"), (*"wxyz",)],
)
@pytest.mark.parametrize("blank_corners", [False, True])
def test_nested_totals_are_found_under_any_name(names, blank_corners):
    table = published(*names)
    if blank_corners:
        table.loc[[names[0], names[3]], table.columns.difference(S)] = np.nan
    result = leontief(table)
    same_results(result, leontief(domestic()))
    assert set(result.warnings) == {"totals_dropped"}
    assert [name for name in names if f"'{name}'" not in result.warnings["totals_dropped"]] == []


@pytest.mark.parametrize("seed", range(4))
def test_the_usual_totals_are_found_wherever_they_stand(seed):
    table = shuffled(published(*"wxyz").drop(columns="x"), seed)
    same_results(leontief(table), leontief(domestic()))


def test_a_subtotal_of_sectors_is_no_sector():
    table = with_sum(domestic(), "manufacturing", ["s1", "s2"], row=True)
    table.loc["manufacturing", "manufacturing"] = np.nan
    same_results(leontief(table), leontief(domestic()))


@pytest.mark.parametrize("sign", [1, -1])
def test_totals_before_and_after_imports(sign):
    table = national_table().drop("output")
    padded = with_sum(table, "supply", [*S, *DEMAND])
    padded = padded.assign(imports=sign * table.imports, x=padded.supply - table.imports)
    same_results(leontief(padded, imports="imports"), leontief(table, imports="imports"))


def test_a_named_total_stands_in_for_its_parts():
    table = published(*"wxyz")
    merged = table.loc[domestic().index, [*S, "x", *DEMAND[2:]]]
    same_results(leontief(table, ignore=DEMAND[:2]), leontief(merged))
    named = leontief(table, consumption="x")
    same_results(named, leontief(merged))
    assert "'households' and 'government'" in named.warnings["totals_dropped"]


def test_a_named_column_that_only_equals_a_sum_stays_with_a_warning():
    table = with_sum(domestic(), "tourists", DEMAND[2:]).drop("value added")
    result = leontief(table, exports="tourists")
    close(result.summary["total_output"], table.sum(axis=None))
    assert "'tourists'" in result.warnings["possible_total"]


def test_a_sector_that_equals_a_sum_is_kept_on_evidence_or_else_named():
    table = with_sum(domestic().drop("value added"), "twin", ["s3", "s4"], row=True)
    assert "'twin'" in leontief(table).warnings["totals_dropped"]
    own_demand, one_way = table.copy(), table.copy()
    own_demand.loc["twin", "exports"] += 50
    one_way.loc["twin", "s0"] += 5
    for result in (
        leontief(table, sectors=[*S, "twin"]),
        leontief(table.assign(z=table.sum(axis=1))),
        leontief(table.assign(z=table.sum(axis=1)), output="z"),
        leontief(own_demand),
        leontief(one_way),
    ):
        assert result.summary["n_sectors"] == 6


def test_a_word_for_a_total_does_not_cost_a_real_line_in_silence():
    names = {"s1": "جمع‌آوری زباله", "households": "مصرف کل خانوار"}
    result = leontief(domestic().rename(index=names, columns=names))
    close(result.summary["total_output"], domestic().loc[S].sum(axis=None))
    assert list(result.warnings) == ["possible_total"]
    assert "زباله" not in result.warnings["possible_total"]
    names = {"s1": "Totalizators"}
    lost = leontief(domestic().rename(index=names, columns=names))
    assert "'Totalizators'" in lost.warnings["totals_dropped"]


def test_a_rough_total_needs_a_name_to_be_dropped():
    rough = domestic()[DEMAND].sum(axis=1) * 1.01
    same_results(leontief(domestic().assign(**{"جمع نهایی": rough})), leontief(domestic()))
    assert "'x'" in leontief(domestic().assign(x=rough)).warnings["possible_total"]


def test_the_only_final_demand_stays_though_it_equals_intermediate_demand():
    table = pd.DataFrame({"a": [20, 10], "b": [30, 40], "demand": [50, 50]}, [*"ab"])
    assert leontief(table).summary["total_output"] == 200


def test_totals_in_side_tables():
    table, spec = national_table(), {"layout": LAYOUT}
    regions = pd.DataFrame(np.outer(table.loc["output", S], [0.2, 0.3, 0.5]), S, [*"abc"])
    endowments = pd.DataFrame(
        [[1, 4, 2, 7], [3, 6, 1, 5]], [*"ab"], ["gdp", *LAYOUT["value_added"], "jobs"]
    )
    padded = regions.assign(nation=regions.sum(axis=1))
    padded.loc["همه"] = padded.sum()
    for role, plain, totalled in (
        ("regions", regions, padded),
        ("endowments", endowments, with_sum(endowments.T, "کشور", [*"ab"]).T),
    ):
        result = analyse("io.factor_content", spec, main=table, **{role: totalled})
        same_results(result, analyse("io.factor_content", spec, main=table, **{role: plain}))
        assert f"`{role}`" in result.warnings["totals_dropped"]


def test_totals_are_not_balanced_unless_they_have_a_target_of_their_own():
    seed = domestic().loc[S, DEMAND]
    rows, columns = seed.sum(axis=1).to_frame("t") * 2, seed.sum().to_frame("t") * 2
    padded = with_sum(with_sum(seed, "x", DEMAND).T, "y", S).T
    padded.loc["y", "x"] = np.nan
    result = analyse("io.balance", {}, main=padded, row_totals=rows, column_totals=columns)
    close(result["table"].to_numpy(), 2 * seed)
    assert "'y' and 'x'" in result.warnings["totals_dropped"]
    columns.loc["x"] = 1.0
    data = {"main": padded.drop("y"), "row_totals": rows, "column_totals": columns}
    assert "x" in analyse("io.balance", {"rescale": "rows"}, **data)["table"]
    data |= {"main": padded.drop("y").assign(x=[1.0, 5, 2, 4, 3])}
    data = {
        role: frame.rename(index={"x": "جمع نهایی"}, columns={"x": "جمع نهایی"})
        for role, frame in data.items()
    }
    assert "possible_total" in analyse("io.balance", {"rescale": "rows"}, **data).warnings
    kept = analyse("io.balance", {"rescale": "rows", "keep": "جمع نهایی"}, **data)
    assert not kept.warnings


def use_table():
    """Two industries make some of each other's product."""
    table = domestic()
    table.loc["value added", ["s0", "s1"]] += [30, -30]
    return table


def test_a_use_table_warns_whether_its_costs_are_rows_or_a_total():
    by_total = use_table().drop("value added")
    by_total.loc["industry output"] = use_table()[S].sum()
    for table in (use_table(), by_total):
        assert "2 sectors" in leontief(table).warnings["not_symmetric"]
    assert not leontief(domestic()).warnings
    assert not leontief(national_table(), imports="imports").warnings
    spec = {"layout": {"value_added": "value added"}}
    assert "use table" in refused("io.leontief", spec, main=use_table())


@pytest.mark.parametrize(
    "cells", [["12", "n.a.", "see note", "see note", "x"], ["12 est.", "3*", "(4)", "5e", "6 est."]]
)
def test_a_column_of_mostly_text_is_refused_and_not_read_as_zeros(cells):
    table = domestic().drop("value added")
    assert "'government'" in refused("io.leontief", {}, main=table.assign(government=cells))
    shocks = pd.DataFrame({"boom": 1.0, "bust": cells}, S)
    assert "'bust'" in refused("io.leontief", {}, main=table, shocks=shocks)


def test_a_holder_of_capital_is_never_skipped_as_text():
    capital = pd.DataFrame({"s0": [1, 2], "s1": ["much", "little"]}, ["s0", "s1"])
    assert "'much'" in refused(
        "io.dynamic", {"layout": LAYOUT}, main=national_table(), capital=capital
    )


def test_the_names_beside_the_codes_become_labels():
    table = domestic().astype(object)
    table.insert(0, "code", [f"Sector {letter}" for letter in "ABCDE"] + [None])
    table.insert(0, "unit", "million")
    table.loc["code"] = [None, "name", *[f"Buyer {letter}" for letter in "ABCDEFGHI"]]
    result = leontief(table)
    same_results(result, leontief(domestic()))
    assert (result.result.labels["s1"], result.result.labels["exports"]) == ("Sector B", "Buyer I")
    merged = analyse("io.leontief", {}, main=table, aggregation=pd.Series({"s2": "s1"}))
    assert ("s0" in merged.result.labels, "s1" in merged.result.labels) == (True, False)


def test_output_that_is_both_a_row_and_a_column_is_no_sector():
    plain = domestic().drop("value added")
    table = plain.assign(P1=plain.sum(axis=1))
    table.loc["P1", S] = table.P1[S]
    same_results(leontief(table), leontief(plain))
