from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from schemas.limits import Limits
from services.models.cge.national.model import calibrate
from services.models.cge.national.spec import NationalSpec
from services.models.cge.solver import System
from services.models.core.contract.context import Context
from tests.support.models import refusal, run
from tests.support.national import ACCOUNTS, national_sam

MODEL, HERE = "cge.national", Path(__file__).parent
OIL = yaml.safe_load((HERE / "oil_exporter.yaml").read_text())
SHOCKS = [
    {"parameter": "administered_price", "accounts": "c-0", "multiply": 1.1},
    {"parameter": "tariff", "multiply": 0.5},
    {"parameter": "export_price", "accounts": "c-1", "multiply": 1.05},
    {"parameter": "productivity", "accounts": "a-2", "multiply": 1.03},
    {"parameter": "production_tax", "add": 0.01},
    {"parameter": "government_demand", "multiply": 1.02},
]
REFORM = {"scenarios": [{"name": "reform", "shocks": SHOCKS}]}
MONEY = {"price", "income", "direct_tax", "saving", "spending", "recycled", "sales_tax_revenue"}
MONEY |= {"exchange_rate", "consumer_prices", "gdp", "government_income"}
MONEY |= {"government_saving", "foreign_saving"}
TABLES = ["macro", "activities", "commodities", "factors", "households", "prices"]


def solve(sam, accounts=ACCOUNTS, **spec):
    return run(MODEL, {"accounts": accounts} | spec, sam=sam.reset_index())


def refused(sam, accounts=ACCOUNTS, **spec):
    return refusal(MODEL, {"accounts": accounts} | spec, sam=sam.reset_index()).detail


def levels(table):
    kept = [x for x in table if not x.endswith(("_pct", "_residual"))]
    return table[kept].astype(float)


def assert_same(one, other, tables=TABLES):
    for name in tables:
        np.testing.assert_allclose(levels(one[name]), levels(other[name]), rtol=1e-7, atol=1e-7)


def with_accounts(sam, *labels):
    return sam.reindex(index=[*sam.index, *labels], columns=[*sam.index, *labels], fill_value=0.0)


@pytest.mark.parametrize("name", OIL["jobs"])
def test_an_oil_exporter_agrees_with_a_second_implementation(name):
    job, sam = OIL["jobs"][name], pd.read_csv(HERE / "oil_exporter.csv", index_col=0)
    ran = solve(sam, OIL["accounts"], **job["spec"])
    for row in job["expected"]:
        key = tuple(row["key"]) if len(row["key"]) > 1 else row["key"][0]
        found = ran[row["table"]].loc[key, list(row["values"])]
        assert found.to_dict() == pytest.approx(row["values"], rel=1e-6, abs=1e-6)
    assert "'a-agr'" in ran.warnings["own_consumption_merged"]
    assert "totals_dropped" in ran.warnings
    np.testing.assert_allclose(ran["sam"], sam.fillna(0).iloc[:-1, :-1])
    scenario = job["spec"]["scenarios"][0]["name"]
    change = ran["macro"].real_gdp_change_pct[[scenario]].iloc[-1]
    assert any(f"{abs(change):.2f}"[:3] in text for text in ran.findings if scenario in text)


CLOSURES = list(
    product(
        ["fixed_demand", "fixed_spending"],
        ["saving_driven", "fixed_investment"],
        ["flexible_rate", "fixed_rate"],
        [{}, {"unemployed": "l-0", "sector_specific": "k-0"}],
    )
)


@pytest.mark.parametrize(("seed", "closure"), list(enumerate(CLOSURES)))
def test_every_closure_obeys_walras_homogeneity_and_a_zero_shock(seed, closure):
    government, investment, external, factors = closure
    nothing = [shock | {"multiply": 1, "add": None} for shock in SHOCKS]
    scenarios = [{"name": "nothing", "shocks": nothing, "recycle": "transfers"}]
    scenarios += [
        {"name": str(recycle), "shocks": SHOCKS, "recycle": recycle}
        for recycle in (None, "transfers", "direct_tax")
    ]
    spec = factors | {
        "government_closure": government,
        "investment_closure": investment,
        "external_closure": external,
        "numeraire": ["consumer_prices", "exchange_rate", "l-1"][seed % 3],
        "scenarios": scenarios,
    }
    sam = national_sam(3, 2, seed)
    ran, tripled = solve(sam, **spec), solve(sam, **spec, numeraire_value=3)
    macro = ran["macro"]
    assert ran.summary["benchmark_error"] < 1e-10
    assert macro.walras_residual.abs().max() < 1e-9
    assert abs(macro.real_gdp_change_pct["None"]) > 1e-3
    real_saving = macro.government_saving / macro.consumer_prices
    np.testing.assert_allclose(real_saving.drop("None"), real_saving["baseline"], rtol=1e-7)
    for name in TABLES:
        table = levels(ran[name])
        np.testing.assert_allclose(table.loc["nothing"], table.loc["baseline"], atol=1e-7)
        factor = [3 if column in MONEY else 1 for column in table]
        np.testing.assert_allclose(levels(tripled[name]), table * factor, rtol=1e-7, atol=1e-7)


def test_the_jacobian_is_that_of_the_equations():
    spec = NationalSpec(accounts=ACCOUNTS, sector_specific="k-0", unemployed="l-0")
    economy, _ = calibrate({"sam": national_sam(2, 2).reset_index()}, spec, Context(0, Limits()))
    system, p = System(economy), economy.benchmark | {"recycle_direct_tax": np.array(1.0)}
    point, direction = np.random.default_rng(0).normal(0, 0.01, (2, system.size))
    ahead, behind = (system.residuals(point + h * direction, p) for h in (1e-4, -1e-4))
    np.testing.assert_allclose(
        system.jacobian(point, p) @ direction, (ahead - behind) / 2e-4, atol=1e-8
    )


def test_the_baseline_grows_evenly_and_capital_follows_investment():
    dynamics = {"periods": 3, "growth": 0.02, "depreciation": 0.1}
    ran = solve(national_sam(3, 2), **REFORM, dynamics=dynamics, sector_specific="k-0")
    output = ran["activities"].output["baseline"].unstack()
    np.testing.assert_allclose(output / output.loc[0], np.outer(1.02 ** np.arange(3), [1, 1, 1]))
    capital, investment = ran["factors"].supply["reform"][:, "k-0"], ran["macro"].investment
    added = 0.12 * capital[0] * investment["reform"] / investment["baseline", 0]
    np.testing.assert_allclose(capital[1:], (0.9 * capital + added)[:-1])


def test_peps_layout_of_exports_and_margins_gives_the_same_economy():
    sam = national_sam(3, 2)
    pep = with_accounts(sam, "x-1", "unused")
    activities, commodities = ([x for x in sam if x.startswith(kind)] for kind in ("a-", "c-"))
    for account, payer in (("margin", "c-0"), ("export_margin", "c-1")):
        bought = sam.loc[commodities, account] * sam.loc[account, payer] / sam.loc[account].sum()
        pep.loc[commodities, account] -= bought
        pep.loc[commodities, "x-1" if account == "export_margin" else payer] += bought
        pep.loc[account, payer] = 0
    net = sam.loc["c-1", "world"] - sam.loc[["export_margin", "export_tax"], "c-1"].sum()
    pep.loc[activities, "x-1"] = net * sam.loc[activities, "c-1"] / sam.loc[activities, "c-1"].sum()
    pep.loc[activities, "c-1"] -= pep.loc[activities, "x-1"]
    for to, by, new in (
        ("export_tax", "c-1", ("export_tax", "x-1")),
        ("c-1", "world", ("x-1", "world")),
    ):
        pep.loc[new], pep.loc[to, by] = sam.loc[to, by], 0
    assert_same(solve(pep, ACCOUNTS | {"exports": {"x-1": "c-1"}}, **REFORM), solve(sam, **REFORM))


def test_a_sector_may_be_both_activity_and_commodity_and_re_export():
    payments = {
        "goods": {"goods": 10, "labour": 40, "capital": 30, "world": 40},
        "transit": {"labour": 5, "world": 30},
        "labour": {"family": 45},
        "capital": {"family": 30},
        "family": {"goods": 50, "transit": 10, "state": 5, "saving": 10},
        "state": {"goods": 5},
        "saving": {"goods": 20},
        "world": {"goods": 35, "transit": 25, "saving": 10},
    }
    sam = pd.DataFrame(payments).loc[list(payments)].fillna(0)
    accounts = {"activities": ["goods", "transit"], "commodities": ["goods", "transit"]}
    accounts |= {"labour": "labour", "capital": "capital", "households": "family"}
    accounts |= {"government": "state", "investment": "saving", "world": "world"}
    shocks = [{"parameter": "import_price", "multiply": 1.1}]
    ran = solve(sam, accounts, scenarios=[{"name": "dear", "shocks": shocks}])
    assert "'transit'" in ran.warnings["re_exports"]
    assert ran["activities"].output["baseline"].tolist() == pytest.approx([80, 5])
    trade = ran["commodities"].loc[
        ("baseline", "transit"), ["domestic_sales", "exports", "imports"]
    ]
    assert trade.tolist() == pytest.approx([0, 5, 10])
    assert abs(ran["macro"].walras_residual["dear"]) < 1e-10
    assert ran["households"].equivalent_variation["dear", "family"] < 0


def test_a_sam_is_balanced_on_request():
    sam = national_sam(3, 2)
    sam.loc["c-0", "h-0"] *= 1.05
    assert "does not balance" in refused(sam)
    ran = solve(sam, balance=True)
    assert "'h-0'" in ran.warnings["sam_balanced"]
    assert ran.summary["benchmark_error"] < 1e-10


def test_bad_input_is_refused_by_name():
    sam = national_sam(3, 2)
    assert "'firms' have no part to play" in refused(sam, ACCOUNTS | {"enterprises": []})
    assert "both `labour` and `capital`" in refused(sam, ACCOUNTS | {"capital": ["k-*", "l-0"]})
    assert "no value for 'c-1'" in refused(sam, armington_elasticity={"c-0": 1, "c-2": 3})
    assert "'l-0'" in refused(
        sam,
        unemployed="l-0",
        scenarios=[{"name": "x", "shocks": [{"parameter": "endowment", "add": 1}]}],
    )
    devaluation = [{"name": "x", "shocks": [{"parameter": "exchange_rate", "set": 2}]}]
    assert "external_closure" in refused(sam, scenarios=devaluation)
    levy = [
        {"name": "levy", "shocks": [{"parameter": "direct_tax", "accounts": "h-1", "add": 0.2}]}
    ]
    assert "'h-1' cannot pay for subsistence" in refused(sam, frisch=-10, scenarios=levy)
    sam.loc["h-0", "a-0"] = 7
    assert "no flow for the 7 paid by 'a-0' to 'h-0'" in refused(sam)
