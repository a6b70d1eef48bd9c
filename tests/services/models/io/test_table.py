"""The reader that all input-output models share, seen through `io.leontief`."""

import numpy as np
import pandas as pd
import pytest

from tests.support.economies import LAYOUT, national_table, sector_names, shuffled
from tests.support.matrices import analyse, close, refused, same_results

S = sector_names(5)
DEMAND = ["households", "government", "investment", "exports"]


def leontief(table, layout=LAYOUT, spec=None, **roles):
    return analyse("io.leontief", {"layout": layout} | (spec or {}), main=table, **roles)


def flows(result):
    return result["matrices"].flow.unstack()


def test_order_totals_text_and_prefixes_change_nothing():
    table = national_table()
    published = table.rename(index={s: f"CPA_{s}" for s in S}, columns={s: f" D{s} " for s in S})
    published["Total use"], published["subtotal"] = published.sum(axis=1), 7.0
    published.loc["TOTAL"] = 1.0
    published = published.astype(object).assign(name="Some product")
    published.loc["unit"] = "million"
    layout = LAYOUT | {"row_prefix": "CPA_", "column_prefix": "D", "ignore": "subtotal"}
    same_results(leontief(shuffled(published), layout), leontief(table))


def test_labels_are_text_and_persian_letters_match_their_arabic_forms():
    table = pd.DataFrame({"01": [1, 2], "كشاورزي": [3, 4], "demand": [6, 4]}, ["01", "کشاورزی"])
    assert list(leontief(table, {})["linkages"].index) == ["01", "کشاورزی"]


def test_coefficients_give_the_same_economy_as_flows():
    table = national_table()
    per_unit = table.drop("output")
    per_unit[S] /= table.loc["output", S]
    layout = LAYOUT | {"coefficients": True, "output": None}
    same_results(leontief(per_unit, layout), leontief(table))


def test_imports_are_shared_out_in_proportion_and_may_be_negative():
    table = national_table()
    x, e, m = table.loc["output", S], table.exports[S], table.imports[S]
    result = leontief(table.assign(imports=-table.imports))
    close(flows(result), table.loc[S, S].mul(1 - m / (x + m - e), axis=0))
    effects = result["multipliers"].effect
    close(effects["value_added"] + effects["taxes"] + effects["imported_inputs"], 1)
    assert result.summary["flows"] == "domestic"
    assert leontief(table, spec={"separate_imports": False}).summary["flows"] == "total"


def test_an_import_matrix_is_subtracted_and_can_stand_in_for_imports():
    table = national_table()
    imported = table.loc[S, ["s1", "households"]] * np.arange(1, 6)[:, None]
    imported = imported.mul(table.imports[S] / imported.sum(axis=1), axis=0)
    named = leontief(table, import_matrix=shuffled(imported))
    close(flows(named).s1, table.s1[S] - imported.s1)
    unnamed = leontief(
        table.drop(columns="imports"), LAYOUT | {"imports": []}, import_matrix=imported
    )
    same_results(named, unnamed)
    assert "unbalanced_table" in leontief(table, import_matrix=imported / 2).warnings


def test_re_exports_leave_no_negative_flows():
    table = national_table()
    table.loc["s0", ["exports", "imports"]] += 1_000
    result = leontief(table)
    assert "'s0'" in result.warnings["re_exports"]
    close(flows(result).loc["s0"], 0)


def test_amounts_are_merged_before_any_ratio():
    table, groups = national_table(), {"s1": "s0", "s3": "new", "s4": "new"}
    merged = (
        table.rename(index=groups, columns=groups).groupby(level=0).sum().T.groupby(level=0).sum().T
    )
    spec = {"separate_imports": False}
    same_results(
        leontief(table, spec=spec, aggregation=pd.Series(groups)), leontief(merged, spec=spec)
    )


def test_a_small_gap_warns_and_output_is_still_reproduced():
    table = national_table()
    table.loc["s2", "households"] += 0.5
    result = analyse("io.decomposition", {"layout": LAYOUT}, start=national_table(), end=table)
    assert "-0.5 in row 's2'" in result.warnings["unbalanced_table"]
    by_demand = result["by_demand"].value
    close(by_demand["discrepancy"], -by_demand["households"])
    close(result["effects"].value, 0)


def test_an_empty_sector_stays_and_disturbs_nothing():
    table = national_table()
    padded = table.assign(idle=0.0)
    padded.loc["idle"] = 0.0
    padded.loc["output", "idle"] = 1e-14
    result = leontief(padded)
    assert "'idle'" in result.warnings["empty_sectors"]
    effects = result["multipliers"].effect
    close(effects, leontief(table)["multipliers"].effect)
    assert (effects["output", "idle"], effects["income", "idle"]) == (1, 0)


def changed(row, column, value):
    table = national_table().astype(object)
    table.loc[row, column] = value(table.loc[row, column]) if callable(value) else value
    return table


@pytest.mark.parametrize(
    ("table", "layout", "words"),
    [
        (changed("s1", "s3", lambda z: z + 50), LAYOUT, ["-50 in row 's1'", "-50 in column 's3'"]),
        (changed("s1", "s3", "n/a"), LAYOUT, ["'s1'", "'s3'", "'n/a'"]),
        (changed("s1", "government", "..."), LAYOUT, ["'government'", "no number"]),
        (changed("s1", "s3", 1e300), LAYOUT, ["too large"]),
        (changed("output", "s2", -5), LAYOUT, ["'s2'", "negative"]),
        (national_table().rename({"co2": "s1 "}), {}, ["'s1'", "more than once"]),
        (national_table(), LAYOUT | {"employment": "job"}, ["'job'", "'jobs'"]),
        (national_table(), LAYOUT | {"exports": "export"}, ["'export'", "'exports'"]),
        (national_table(), LAYOUT | {"ignore": "nothing"}, ["'nothing'"]),
        (national_table(), LAYOUT | {"taxes": "wages"}, ["'wages'", "two uses"]),
        (national_table(), LAYOUT | {"final_demand": DEMAND[:3]}, ["'exports'", "final_demand"]),
        (national_table().loc[S, S], {}, ["not productive"]),
        (national_table().loc[S, [*S, *DEMAND]], {"coefficients": True}, ["not productive"]),
        (national_table()[DEMAND], {}, ["no sectors"]),
        (national_table() * 0, LAYOUT, ["no output"]),
    ],
)
def test_a_bad_table_is_refused_by_name(table, layout, words):
    detail = refused("io.leontief", {"layout": layout}, main=table)
    assert [word for word in words if word not in detail] == []


@pytest.mark.parametrize(
    ("role", "frame", "word"),
    [
        ("shocks", pd.DataFrame({"boom": [1]}, ["s9"]), "'s9'"),
        ("shocks", pd.DataFrame({"boom": [1, 2]}, ["s1", "s1"]), "more than once"),
        ("shocks", pd.DataFrame({"boom": ["up"]}, ["s1"]), "no column of numbers"),
        ("aggregation", pd.Series({"s9": "rest"}), "'s9'"),
        ("aggregation", pd.Series({"s1": "total"}), "'total'"),
        ("import_matrix", pd.DataFrame({"s9": [1]}, ["s1"]), "'s9'"),
    ],
)
def test_a_bad_side_table_is_refused_by_name(role, frame, word):
    assert word in refused(
        "io.leontief", {"layout": LAYOUT}, main=national_table(), **{role: frame}
    )
