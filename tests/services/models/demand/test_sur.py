import numpy as np
import pandas as pd
import pytest
from linearmodels.system import SUR

from services.models.demand.sur.equalities import parse_equality
from tests.support.demand import assert_same
from tests.support.models import public_data, refusal, run

FIRMS = {"entity": "firm", "time": "year", "y": "invest", "x": ["value", "capital"]}
PAIR = {
    "equations": [{"name": "a", "y": "ya", "x": ["u", "v"]}, {"name": "b", "y": "yb", "x": ["u"]}]
}


@pytest.fixture
def firms():
    table = public_data("AER", "Grunfeld")
    return table[table["firm"].isin(["General Motors", "Chrysler", "IBM"])]


@pytest.fixture
def pair():
    u, v, shock, own = np.random.default_rng(0).normal(size=(4, 200))
    outcomes = {"ya": 1 + u + v + shock * (1 + abs(u)), "yb": u + shock + own}
    return pd.DataFrame(outcomes | {"u": u, "v": v, "block": np.arange(200) // 5})


def test_the_translog_cost_shares_of_berndt_and_wood():
    """Figures from R's systemfit 1.1-28: iterated SUR with methodResidCov = "noDfCor"."""
    inputs = ["capital", "labor", "energy"]
    price = {name: f"log({name}price/materialsprice)" for name in inputs}
    spec = {
        "equations": [{"name": n, "y": f"{n}cost", "x": list(price.values())} for n in inputs],
        "restrictions": [f"{a}[{price[b]}] = {b}[{price[a]}]" for a in inputs for b in inputs],
    }
    ran = run("demand.sur", spec, public_data("AER", "ManufactCosts"))
    capital = ran["coefficients"].loc["capital"]
    assert ran.summary["log_likelihood"] == pytest.approx(344.467378)
    estimates = [0.0568924781, 0.0294832676, -4.70908863e-05, -0.0106754149]
    errors = [0.00134539784, 0.00579564164, 0.00384786504, 0.00338831124]
    np.testing.assert_allclose(capital["estimate"], estimates, atol=1e-7)
    np.testing.assert_allclose(capital["std_error"], errors, rtol=2e-5)
    assert list(ran["tests"].loc[["restrictions", "restrictions_lr"], "df"]) == [3, 3]


@pytest.mark.parametrize(
    ("options", "peer_options", "factor"),
    [
        ({}, {"cov_type": "unadjusted"}, 1),
        ({"small_sample": True}, {"cov_type": "unadjusted", "debiased": True}, 1),
        ({"method": "ols"}, {"cov_type": "unadjusted", "method": "ols"}, 1),
        ({"covariance": "robust"}, {"cov_type": "robust"}, 1),
        ({"cluster": "block"}, {"cov_type": "clustered", "clusters": np.arange(200) // 5}, 40 / 39),
    ],
)
def test_two_steps_agree_with_linearmodels(pair, options, peer_options, factor):
    peer = SUR.from_formula({"a": "ya ~ 1 + u + v", "b": "yb ~ 1 + u"}, pair).fit(**peer_options)
    ours = run("demand.sur", PAIR | options | {"iterate": False}, pair)["coefficients"]
    np.testing.assert_allclose(ours["estimate"], peer.params)
    np.testing.assert_allclose(ours["std_error"], peer.std_errors * factor**0.5)


def test_without_restrictions_across_equations_wls_is_ols(pair):
    fits = (run("demand.sur", PAIR | {"method": method}, pair) for method in ("wls", "ols"))
    assert_same(*fits, ["coefficients"])


def test_entities_are_equations_on_their_common_periods(firms):
    wide = firms.pivot(index="year", columns="firm").iloc[1:]
    wide.columns = [f"{variable}_{firm[0]}" for variable, firm in wide.columns]
    equations = [
        {"name": firm, "y": f"invest_{firm[0]}", "x": [f"value_{firm[0]}", f"capital_{firm[0]}"]}
        for firm in sorted(set(firms["firm"]))
    ]
    listed = run("demand.sur", {"equations": equations, "time": "year"}, wide.reset_index())
    ran = run("demand.sur", FIRMS, firms.iloc[1:].sample(frac=1, random_state=0))
    assert "2 in periods that some entity lacks" in ran.warnings["rows_dropped"]
    for table in ("coefficients", "equations"):
        np.testing.assert_allclose(ran[table], listed[table], rtol=1e-6)


def test_restrictions_hold_and_a_fixed_coefficient_has_no_test(firms):
    restrictions = ["IBM[value] = 0.1", "2*(`General Motors`[capital] - 1) = -Chrysler[const]/4"]
    table = run("demand.sur", FIRMS | {"restrictions": restrictions}, firms)["coefficients"]
    b = table["estimate"]
    assert 2 * b["General Motors", "capital"] + b["Chrysler", "const"] / 4 == pytest.approx(2)
    assert list(table.loc[("IBM", "value"), ["estimate", "std_error"]]) == [0.1, 0]
    assert pd.isna(table.loc[("IBM", "value"), "p_value"])


def test_a_hypothesis_counts_only_what_is_not_imposed(pair):
    hypotheses = {"slope": ["a[v] = 0", "2*a[v] = 0", "b[u] = a[u]"], "imposed": ["a[u] = b[u]"]}
    spec = PAIR | {"restrictions": ["a[u] = b[u]"], "hypotheses": hypotheses}
    ran = run("demand.sur", spec, pair)
    z = ran["coefficients"].loc[("a", "v"), "statistic"]
    assert list(ran["tests"].loc["slope", ["statistic", "df"]]) == pytest.approx([z**2, 1])
    assert "imposed" in ran.warnings["test_skipped"]


def test_units_and_near_collinearity_cost_no_accuracy(pair):
    moved = pair.assign(yb=pair["yb"] * 1e9, v=pair["v"] + 1e6)
    plain, scaled = (run("demand.sur", PAIR, t)["coefficients"]["statistic"] for t in (pair, moved))
    np.testing.assert_allclose(scaled.iloc[1:], plain.iloc[1:], rtol=1e-7)


def test_a_term_may_hold_brackets_and_quotes():
    parsed = parse_equality('`a b`[C(x)[y]] - 1e-1 = -.5*c[kind == "]"]')
    assert parsed.weights == {("a b", "C(x)[y]"): 1, ("c", 'kind == "]"'): 0.5}
    assert parsed.constant == -0.1


@pytest.mark.parametrize(
    ("restrictions", "named"),
    [
        (["a[u] = 1", "b[u] = a[u]", "b[u] = 2"], "'b[u] = 2' is contradictory"),
        (["c[u] = 0"], "'c'"),
        (["b[v] = 0"], "'v'"),
        (["a[u]*b[u] = 1"], "not linear"),
        (["a[u]/0 = 1"], "divides by 0"),
        (["a[u] = 1e999"], "too large"),
        (["a[u = 1"], "not closed"),
        (["a[u]"], "expected '='"),
        (["1 = 1"], "no coefficient"),
        (["a[u] = print(1)"], "expected a number"),
        (["(" * 900 + "a[u] = 1"], "too deeply"),
    ],
)
def test_a_bad_restriction_is_refused_by_name(pair, restrictions, named):
    assert named in refusal("demand.sur", PAIR | {"restrictions": restrictions}, pair).detail


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda t: t.head(3), "too_few_rows"),
        (lambda t: t.assign(v=2 * t["u"]), "collinear"),
        (lambda t: t.assign(v=0), "collinear"),
        (lambda t: t.assign(yb=0), "singular_covariance"),
        (lambda t: t.assign(yb=t["u"]), "singular_covariance"),
        (lambda t: t.assign(yb=1 - t["ya"]), "singular_covariance"),
        (lambda t: t.assign(ya=t["ya"] * 1e200), "invalid_data"),
    ],
)
def test_data_that_give_no_fit_are_refused(pair, change, code):
    assert refusal("demand.sur", PAIR, change(pair)).code == code


@pytest.mark.parametrize("outcome", ["0*u", "2*u"])
def test_an_equation_that_fits_exactly_is_named(pair, outcome):
    equations = [PAIR["equations"][0], {"name": "b", "y": outcome, "x": ["u"]}]
    spec = {"equations": equations, "restrictions": ["a[v] = b[const]"]}
    assert "'b' fits exactly" in refusal("demand.sur", spec, pair).detail
