"""Higher orders, paths and optimal policy, each held to a closed form."""

import math

import numpy as np
import pytest

from tests.support.models import refusal, run

# With log utility and full depreciation, k = 0.3*0.95*exp(e)*k(-1)^0.3 (Brock and Mirman 1972).
GROWTH = """var c k; varexo e;
model; 1/c = 0.95*0.3*exp(e(+1))*k^(-0.7)/c(+1); k = exp(e)*k(-1)^0.3 - c; end;
initval; k = 0.17; c = 0.4; end; steady; shocks; var e; stderr 0.1; end;
"""
CAPITAL = 0.285 ** (1 / 0.7)
PHILLIPS = """var p x; varexo u; model(linear); p = 0.9*p(+1) + 0.5*x + u; end;
shocks; var u = 1; end; planner_objective p^2 + 0.25*x^2;
"""
FLOOR = "var s r y; varexo e; model; s = 0.5*s(-1) + e; y = 0.9*y(+1) - r; {} end;\n"


def solve(source, **spec):
    return run("dsge.solve", {"source": source} | spec)


def path(result, kind, variable, column="value"):
    return result["paths"][column].sort_index()["baseline", kind, variable].to_numpy()


def test_the_third_order_rule_is_the_taylor_series_of_the_exact_one():
    result = solve(GROWTH + "stoch_simul(order=3, pruning, irf=1);")
    rule = result["policy_higher"]["coefficient"]["baseline"]["k"]
    for shocks, lags in [(2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3)]:
        slope = math.prod(0.3 - j for j in range(lags)) * CAPITAL ** (1 - lags)
        exact = slope / math.factorial(shocks) / math.factorial(lags)
        assert rule["*".join(["e"] * shocks + ["k(-1)"] * lags)] == pytest.approx(exact)
    assert [rule.get(term, 0) for term in ("const", "e", "k(-1)")] == pytest.approx([0, 0, 0])
    series = [CAPITAL * (x + x**2 / 2 + x**3 / 6) for x in (0.1, 0.03)]
    assert list(result["irf_higher"]["value"]["baseline"]["e"]["k"]) == pytest.approx(series)
    assert list(result["runs"].loc["baseline"])[:3] == ["stoch_simul", 3, True]


def test_the_pruned_moments_are_those_of_a_quadratic_in_a_normal_variable():
    moments = solve(GROWTH, order=2, pruning=True)["moments_higher"].loc["baseline", "k"]
    v = 0.01 / (1 - 0.09)
    assert moments["mean"] == pytest.approx(CAPITAL * (1 + v / 2))
    assert moments["variance"] == pytest.approx(CAPITAL**2 * (v + v**2 / 2))


def test_the_expectation_of_a_long_lead_covers_its_whole_term():
    """E exp(x(+2)) is exp(x/4 + v/2), with v the variance of two periods' shocks."""
    source = "var x y; varexo e; model; x = x(-1)/2 + e; y = exp(x(+2)); end;"
    result = solve(source + "shocks; var e = 0.04; end; stoch_simul(order=3);")
    rule, v = result["policy_higher"]["coefficient"]["baseline"]["y"], 0.04 * 1.25
    assert list(rule[["const", "e", "e*e"]]) == pytest.approx([v / 2, v / 8, 1 / 32])
    rest = result["moments_higher"]["stochastic_steady_state"]["baseline", "y"]
    assert rest == pytest.approx(1 + v / 2)


def test_an_order_is_not_inherited_and_what_cannot_be_given_is_named():
    result = solve(GROWTH + "stoch_simul(order=1); stoch_simul(loglinear);")
    assert list(result["runs"]["order"]) == [1, 2]
    assert "loglinear" in result.warnings["higher_order_skipped"]


def test_perfect_foresight_follows_the_exact_rule():
    plan = "histval; k(0) = 0.05; end; shocks; var e; periods 2:3; values 0.2; end;"
    exact = [0.05]
    for period in range(1, 11):
        exact.append(0.285 * math.exp(0.2 * (period in (2, 3))) * exact[-1] ** 0.3)
    found = path(solve(GROWTH + plan + "simul(periods=40);"), "perfect_foresight", "k")
    assert found[:11] == pytest.approx(exact)


def test_a_permanent_change_leads_from_one_steady_state_to_another():
    found = solve(GROWTH + "endval; e = 0.7; end; steady; simul(periods=40);")
    ends = path(found, "perfect_foresight", "k")[[0, -1]]
    assert ends == pytest.approx([CAPITAL, CAPITAL * math.e])


def test_max_complementarity_and_occbin_give_the_same_floor():
    shock = "shocks{}; var e; periods 1; values -8; end;"
    foreseen = shock.format("") + "perfect_foresight_setup(periods=60); perfect_foresight_solver"
    regimes = "[name='r', relax='low'] r = s; [name='r', bind='low'] r = -1.5;"
    constraint = "occbin_constraints; name 'low'; bind s < -1.5; end;" + shock.format("(surprise)")
    occbin = solve(FLOOR.format(regimes) + constraint + "occbin_solver(simul_periods=60);")
    tagged = FLOOR.format("[mcp='r > -1.5'] r = s;") + foreseen
    free = -8 * 0.5 ** np.arange(60)
    for result, kind, rates in [
        (solve(FLOOR.format("r = max(s, -1.5);") + foreseen + ";"), "perfect_foresight", None),
        (solve(tagged + "(lmmcp);"), "perfect_foresight", None),
        (occbin, "occbin", None),
        (occbin, "occbin_linear", free),
    ]:
        exact = -(np.maximum(free, -1.5) if rates is None else rates) @ 0.9 ** np.arange(60)
        assert path(result, kind, "y")[1] == pytest.approx(exact)
    assert list(occbin["regimes"]["binds"][:5]) == [1, 1, 1, 0, 0]
    assert "not enforced" in solve(tagged + ";").warnings["option_ignored"]


def test_a_path_that_does_not_exist_is_an_error():
    source = "var x; varexo e; model; x^2 = 1 + e; end; initval; x = 1; end;"
    unreachable = source + "endval; e = -2; end; steady; simul(periods=2);"
    assert refusal("dsge.solve", {"source": unreachable}).code == "no_steady_state"
    source += "shocks; var e; periods 1; values -2; end; simul(periods=2);"
    assert refusal("dsge.solve", {"source": source}).code == "not_converged"


def test_forecasts_of_an_autoregression():
    result = solve("""var x; varexo e; model(linear); x = 1 + x(-1)/2 + e; end;
        shocks; var e = 1; end; histval; x(0) = 6; end; stoch_simul; forecast(periods=2);
        conditional_forecast_paths; var x; periods 1; values 10; end;
        conditional_forecast(controlled_varexo=(e), periods=2);""")
    upper = [6, 4 + 1.6448536, 3 + 1.6448536 * math.sqrt(1.25)]
    assert path(result, "forecast", "x", "upper") == pytest.approx(upper)
    assert path(result, "conditional_forecast", "x") == pytest.approx([6, 10, 6])
    assert path(result, "conditional_forecast", "e") == pytest.approx([0, 6, 0])


def test_commitment_and_discretion_meet_their_targeting_rules():
    """Clarida, Gali and Gertler (1999): x - x(-1) = -2 p, and without commitment x = -2 p."""
    irf = solve(PHILLIPS + "ramsey_policy(planner_discount=0.9);")["irf"]["value"]["baseline"]["u"]
    assert np.diff(irf["x"], prepend=0) == pytest.approx(-2 * irf["p"].to_numpy())
    result = solve(PHILLIPS + "discretionary_policy(planner_discount=0.9, instruments=(x));")
    assert list(result["policy"]["coefficient"]) == pytest.approx([0.5, -1])
    assert result["runs"]["loss"].item() == pytest.approx(0.5 / 0.1)


@pytest.mark.parametrize(("bounds", "best"), [("", 2), ("osr_params_bounds; a, 0, 1; end;", 1)])
def test_an_optimal_simple_rule(bounds, best):
    result = solve(f"""var p x; varexo u; parameters a; a = 0.5;
        model(linear); p = 0.5*x + u; x = -a*p; end; shocks; var u = 1; end;
        optim_weights; p 1; x 0.25; end; osr_params a; {bounds} osr;""")
    assert result["parameters"]["value"].item() == pytest.approx(best, rel=1e-4)
    assert result["runs"]["loss"].item() == pytest.approx((1 + best**2 / 4) / (1 + best / 2) ** 2)
