import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given

from tests.support.economies import LAYOUT, national_table, sector_names
from tests.support.matrices import FEW, SEEDS, analyse, close, refused
from tests.support.stack import ROOT

MODEL, GROUPS = "io.redistribution", ["poor", "rich"]


def roles(seed=0, **changes):
    survey = np.random.default_rng(seed).uniform(1, 2, (5, 2))
    return {
        "main": national_table(seed=seed),
        "spending": pd.DataFrame(survey, sector_names(5), GROUPS),
        "groups": pd.DataFrame({"income_share": [0.4, 0.6], "direct_tax_rate": [0, 0.1]}, GROUPS),
        "transfers": pd.DataFrame({"none": 0, "some": [0.05, -0.05]}, GROUPS),
    } | changes


def test_the_printed_results_of_the_social_security_report():
    folder = ROOT / "examples/io-redistribution"
    job = yaml.safe_load((folder / "job.yaml").read_text())
    data = {role: pd.read_csv(folder / at["file"], index_col=0) for role, at in job["data"].items()}
    result = analyse(MODEL, job["spec"], **data)
    change = result["incomes"].change_pct
    assert round(change["series2", 2, "cons_mid40"], 1) == 7.9
    assert round(change["series3", 2, "cons_mid40"], 2) == -0.34
    assert list(result["groups"].saving_rate.round(3)) == [0.048, 0.237, 0.304]


@FEW
@given(SEEDS)
def test_no_transfer_returns_the_base_and_leakages_never_change(seed):
    result = analyse(MODEL, {"layout": LAYOUT, "steps": 2}, **roles(seed))
    for table in ("outputs", "incomes", "aggregates"):
        close(result[table].change["none"], 0)
    change = result["aggregates"].change["some", 2]
    assert change["output"] > 0
    close(change[["imports", "taxes", "saving", "other_value_added"]].sum(), 0)
    close(result["aggregates"].base["some", 2, "imports"], roles(seed)["main"].imports.sum())


def test_propensities_give_incomes_and_one_group_takes_the_rest():
    groups = pd.DataFrame({"propensity": [1.25, None]}, GROUPS)
    result = analyse(MODEL, {"layout": LAYOUT}, **roles(groups=groups))
    close(result["groups"].saving_rate["poor"], -0.25)
    close(result["groups"].income.sum(), national_table().loc["wages"].sum())
    assert "'poor'" in result.warnings["negative_saving"]


@pytest.mark.parametrize(
    ("role", "columns", "word"),
    [
        ("transfers", {"gift": [0.1, 0]}, "'gift'"),
        ("transfers", {"all": [0.7, -0.7]}, "'rich' turns negative in 'all'"),
        ("groups", {"income_share": [0.4, 0.5]}, "0.9"),
        ("groups", {"propensity": [0.9, 0.8]}, "exactly one"),
        ("groups", {"size": [1, 2]}, "income_share"),
        ("groups", {"income_share": [0.01, 0.99]}, "not productive"),
    ],
)
def test_impossible_groups_and_transfers_are_refused(role, columns, word):
    data = roles(**{role: pd.DataFrame(columns, GROUPS)})
    assert word in refused(MODEL, {"layout": LAYOUT}, **data)


def test_there_must_be_a_step():
    assert "steps" in refused(MODEL, {"layout": LAYOUT, "steps": 0}, **roles())
