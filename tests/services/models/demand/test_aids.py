import numpy as np
import pandas as pd
import pytest
from linearmodels.system import SUR

from tests.support.demand import (
    ALPHA0,
    GOODS,
    NAMES,
    PLANTED,
    PRICES,
    SPENDING,
    assert_obeys_theory,
    assert_same,
    households,
    quaids_shares,
)
from tests.support.models import refusal, run

ELASTICITIES = ["expenditure_elasticities", "price_elasticities"]
QUAIDS = {"method": "quadratic", "alpha0": ALPHA0, "scale_prices": False}
FORMS = [{}, {"price_index": "stone"}, {"price_index": "tornqvist"}]
FORMS += [{"method": "translog"}, {"method": "quadratic"}]
SURVEY = households()


def aids(table=SURVEY, **options):
    return run("demand.aids", {"goods": GOODS, "x": ["size"]} | options, table)


def planted(ran):
    return [PLANTED[term][NAMES.index(good)] for good, term in ran["coefficients"].index]


def test_the_linear_system_agrees_with_linearmodels():
    shares, log_prices = SURVEY[SPENDING].div(SURVEY["budget"], axis=0), np.log(SURVEY[PRICES])
    x = log_prices.iloc[:, :3].sub(log_prices["p_other"], axis=0).assign(const=1)
    x["real"] = np.log(SURVEY["budget"]) - (shares.to_numpy() * log_prices).sum(axis=1)
    model = SUR({name: (shares[f"x_{name}"], x) for name in NAMES[:3]})
    rows = [{f"{a}_p_{b}": 1, f"{b}_p_{a}": -1} for a in NAMES[:3] for b in NAMES[:3] if a < b]
    model.add_constraints(pd.DataFrame(rows, columns=model.param_names).fillna(0))
    peer = model.fit(iterate=True, tol=1e-12, cov_type="robust")
    ours = aids(x=[], price_index="stone", scale_prices=False, covariance="robust")["coefficients"]
    ours = ours.drop("other", level="equation").drop("price:other", level="term")
    np.testing.assert_allclose(ours["estimate"], peer.params, rtol=1e-6)
    np.testing.assert_allclose(ours["std_error"], peer.std_errors, rtol=1e-6)


def test_quaids_recovers_planted_coefficients():
    ran = aids(households(noise=1e-6), **QUAIDS)
    np.testing.assert_allclose(ran["coefficients"]["estimate"], planted(ran), atol=2e-6)
    assert ran["tests"].loc["no_quadratic", "p_value"] < 1e-9
    assert "symmetry_lr" not in ran["tests"].index


@pytest.mark.parametrize("impose", ["none", "symmetry"])
def test_quaids_elasticities_are_the_derivatives_of_demand(impose):
    ran = aids(**QUAIDS, impose=impose)
    fitted = ran["coefficients"]["estimate"].unstack().loc[NAMES]
    point = np.log(SURVEY[[*PRICES, "budget"]].mean()).to_numpy()

    def shares(at):
        return quaids_shares(fitted, at[None, :4], at[4], [SURVEY["size"].mean()])[0]

    slopes = np.array([shares(point + h) - shares(point - h) for h in 1e-5 * np.eye(5)]).T / 2e-5
    slopes /= ran["shares"][["mean"]].to_numpy()
    marshallian = ran["price_elasticities"]["estimate"].xs("marshallian").to_numpy().reshape(4, 4)
    np.testing.assert_allclose(marshallian, slopes[:, :4] - np.eye(4), atol=1e-8)
    np.testing.assert_allclose(ran["expenditure_elasticities"]["estimate"], 1 + slopes[:, 4])


def test_quaids_errors_allow_for_the_coefficients_inside_the_indices():
    """With the same regressors and no restrictions, V = J^-1 (S kron Z'Z) J^-T and J = Z'D."""
    table = aids(**QUAIDS, impose="none")["coefficients"]
    terms, free = list(table.loc["food"].index), table["estimate"].to_numpy()[:-8]
    log_prices, log_budget = np.log(SURVEY[PRICES]).to_numpy(), np.log(SURVEY["budget"]).to_numpy()

    def by_term(values):
        rows = values.reshape(3, 8)
        last = (np.array(terms) == "const") - rows.sum(axis=0)
        return dict(zip(terms, np.vstack([rows, last]).T, strict=True))

    def shares(values):
        return quaids_shares(by_term(values), log_prices, log_budget, SURVEY["size"])[:, :3]

    c = by_term(free)
    g = np.column_stack([c[f"price:{name}"] for name in NAMES])
    slopes = c["const"] + np.outer(SURVEY["size"], c["size"]) + log_prices @ g.T / 2
    u = log_budget - ALPHA0 - (slopes * log_prices).sum(axis=1)
    squared = u**2 / np.exp(log_prices @ c["expenditure"])
    z = np.column_stack([log_prices, np.ones_like(u), u, squared, SURVEY["size"]])
    moves = [(shares(free + h) - shares(free - h)).T @ z / 2e-6 for h in 1e-6 * np.eye(24)]
    bread = np.linalg.inv(np.reshape(moves, (24, 24)).T)
    residuals = SURVEY[SPENDING[:3]].to_numpy() / SURVEY[["budget"]].to_numpy() - shares(free)
    covariance = bread @ np.kron(residuals.T @ residuals / len(z), z.T @ z) @ bread.T
    np.testing.assert_allclose(table["std_error"].iloc[:-8], np.diag(covariance) ** 0.5, rtol=1e-6)


@pytest.mark.slow
def test_quaids_intervals_cover_and_tests_have_their_size():
    fits = [aids(households(seed=seed), **QUAIDS) for seed in range(400)]
    tables, truth = [ran["coefficients"] for ran in fits], planted(fits[0])
    coverage = np.mean([(t["ci_lower"] < truth) & (truth < t["ci_upper"]) for t in tables])
    size = np.mean([ran["tests"].loc["homogeneity_and_symmetry", "p_value"] < 0.05 for ran in fits])
    print(f"coverage {coverage:.3f}, size {size:.3f}")
    assert 0.93 < coverage < 0.97
    assert 0.02 < size < 0.09


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_theory_holds_whatever_the_order_of_goods_and_the_units_of_prices(form):
    ran = aids(**form)
    g = ran["coefficients"]["estimate"].unstack().loc[NAMES, [f"price:{n}" for n in NAMES]]
    np.testing.assert_allclose(g, g.T, atol=1e-14)
    np.testing.assert_allclose(g.sum(axis=1), 0, atol=1e-14)
    assert_obeys_theory(ran)
    other = aids(SURVEY.assign(p_fuel=SURVEY["p_fuel"] * 1e4), goods=GOODS[::-1], **form)
    assert_same(ran, other, ["coefficients", *ELASTICITIES])
    assert_same(ran, other, ["equations"], ["r_squared", "sigma_error"])


@pytest.mark.parametrize("form", FORMS[2:], ids=str)
def test_a_weight_of_2_is_a_doubled_row(form):
    weighted = aids(weight="weight", **form)
    repeated = aids(SURVEY.loc[SURVEY.index.repeat(SURVEY["weight"])], **form)
    assert_same(weighted, repeated, ["coefficients", *ELASTICITIES], ["estimate"])
    assert_same(weighted, repeated, ["shares"], ["mean", "median"])


@pytest.mark.parametrize(("field", "divisor"), [("quantity", "p_{}"), ("share", "budget")])
def test_quantities_and_shares_give_what_spending_gives(field, divisor):
    goods = [{"name": n, "price": f"p_{n}", field: f"x_{n}/{divisor.format(n)}"} for n in NAMES]
    total = "budget" if field == "share" else None
    assert_same(aids(), aids(goods=goods, total=total), ["coefficients"])


def test_a_separate_group_is_fitted_as_if_it_were_the_whole_data():
    options = {"method": "translog", "weight": "weight", "cluster": "village"}
    grouped = aids(by=["area"], x=["size", "C(area)"], **options)
    alone = aids(SURVEY[SURVEY["area"] == "rural"], **options)
    assert "For area = 'rural'" in grouped.warnings["terms_dropped"]
    for table in ("coefficients", "price_elasticities"):
        rural = grouped[table].xs(("area", "rural"), level=["by", "group"])
        pd.testing.assert_frame_equal(rural, alone[table])


def test_a_common_fit_is_evaluated_at_each_groups_shares():
    ran = aids(by=["area"], group_fit="common")
    assert set(ran["coefficients"].index.get_level_values("group")) == {"all"}
    fuel = ran["expenditure_elasticities"].xs("fuel", level="good")
    b = ran["coefficients"].loc[("all", "all", "fuel", "expenditure"), "estimate"]
    np.testing.assert_allclose(fuel["estimate"], 1 + b / fuel["mean_share"])
    assert fuel["mean_share"].nunique() == 3


def test_unrestricted_interactions_give_the_separate_coefficients():
    options = {"x": [], "by": ["area"], "price_index": "stone", "scale_prices": False}
    joint, separate = (
        aids(group_fit=how, impose="none", energy_good="fuel", **options)
        for how in ("interacted", "separate")
    )
    for table in ("coefficients", "rebound"):
        expected = separate[table]["estimate"].drop("all", level="by")
        pd.testing.assert_series_equal(joint[table]["estimate"], expected)
    assert joint["tests"].loc[("all", "all", "equal_groups"), "df"] == 3 * 6


@pytest.mark.parametrize("rule", [{"cuts": [1, 3]}, {"quantiles": [0.25, 0.6]}])
def test_a_tie_with_a_cut_goes_up_and_tied_rows_stay_together(rule):
    ran = aids(SURVEY.assign(level=np.arange(400) % 4), classes={"variable": "level"} | rule)
    assert ran["groups"]["n_obs"].xs("class").to_dict() == {"1": 100, "2": 200, "3": 100}
    assert "endogenous_classes" in ran.warnings


def test_non_buyers_are_kept_or_dropped():
    table = SURVEY.assign(x_fuel=SURVEY["x_fuel"].where(SURVEY.index >= 40, 0))
    kept, dropped = (aids(table, energy_good="fuel", non_buyers=how) for how in ("keep", "drop"))
    assert kept["shares"].loc["fuel", "zero_share"] == pytest.approx(0.1)
    assert "'fuel'" in kept.warnings["zero_shares"]
    assert_same(dropped, aids(SURVEY[40:], energy_good="fuel"), ["rebound"])
    own = dropped["price_elasticities"]["estimate"].xs("marshallian")["fuel", "fuel"]
    assert dropped["rebound"]["energy_saving"].item() == pytest.approx(1 + own)


@pytest.mark.parametrize("good", ["food", "other"])
def test_a_good_that_nobody_buys_is_refused_by_name(good):
    table = SURVEY.assign(**{f"x_{good}": 0})
    assert f"Nobody buys '{good}'" in refusal("demand.aids", {"goods": GOODS}, table).detail


@pytest.mark.parametrize(
    "options",
    [{"method": "quadratic", "cluster": "village"}, {"by": ["area"], "group_fit": "interacted"}],
    ids=str,
)
def test_the_size_of_the_blocks_of_rows_changes_nothing(options, monkeypatch):
    whole = aids(weight="weight", **options)
    monkeypatch.setattr("services.models.demand.rows._BLOCK_ROWS", 133)
    assert_same(whole, aids(weight="weight", **options), ["coefficients"])


def test_a_fit_without_enough_rows_skips_its_tests():
    ran = aids(SURVEY[:8], x=[], iterate=False, impose="homogeneity")
    assert list(ran["tests"].index) == ["symmetry"]
    assert {"test_skipped", "few_observations"} <= set(ran.warnings)


@pytest.mark.parametrize(
    ("column", "value", "named"),
    [
        ("p_rent", 0, "price of 'rent' is not positive"),
        ("x_fuel", -1, "Spending on 'fuel' is negative"),
        ("weight", -1, "weight 'weight' is negative"),
    ],
)
def test_an_impossible_value_is_refused_by_name(column, value, named):
    table = SURVEY.copy()
    table.loc[6, column] = value
    detail = refusal("demand.aids", {"goods": GOODS, "weight": "weight"}, table).detail
    assert named in detail
    assert "row 7" in detail


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"goods": [*GOODS[:3], GOODS[3] | {"price": "3"}]}, "'other' never varies"),
        (
            {
                "goods": [{"name": n, "price": f"p_{n}", "share": "0.26"} for n in NAMES],
                "total": "budget",
            },
            "do not add up",
        ),
        ({"goods": [*GOODS[:3], GOODS[3] | {"price": "2*p_food"}]}, "'price:food' of 'food'"),
        ({"goods": GOODS[:1]}, "at least 2"),
        ({"goods": [GOODS[0]] * 2}, "more than once"),
        ({"total": "budget"}, "`total`"),
        ({"energy_good": "petrol"}, "'petrol'"),
        ({"alpha0": 1}, "`alpha0`"),
        ({"covariance": "cluster"}, "`cluster`"),
        ({"group_fit": "interacted", "by": ["area", "size"]}, "one grouping"),
        ({"by": ["budget"]}, "For budget ="),
    ],
)
def test_a_spec_that_cannot_work_is_refused_by_name(options, named):
    assert named in refusal("demand.aids", {"goods": GOODS} | options, SURVEY).detail
