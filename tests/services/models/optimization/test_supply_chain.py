"""The supply chain against other solvers' optima and against brute force."""

import itertools

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import linprog, minimize

from schemas.limits import Limits
from tests.support.models import refusal, run
from tests.support.stack import ROOT

MODEL = "optimization.supply_chain"
ROLES = "farms", "plants", "demand", "inbound", "outbound"
OBJECTIVES = ["cost", "emissions", "utilization"]
PAPER = {"capacity": "pooled", "balance": "at_least", "cost_basis": "per_unit_distance"}


@pytest.fixture
def seafood():
    """The printed inputs of Avazpur et al. (2023)."""
    return {role: pd.read_csv(ROOT / f"examples/supply-chain/{role}.csv") for role in ROLES}


def small_network(seed):
    rng = np.random.default_rng(seed)

    def arcs(**ends):
        table = pd.MultiIndex.from_product(ends.values(), names=list(ends)).to_frame(index=False)
        return table.assign(
            distance=rng.uniform(5, 50, len(table)), unit_cost=rng.uniform(1, 9, len(table))
        )

    def sites(**names):
        sizes = {"capacity": rng.uniform(60, 150, 3), "fixed_cost": rng.uniform(50, 400, 3)}
        return pd.DataFrame(names | sizes)

    farms, plants, customers = list("abc"), list("pqr"), list("xy")
    return {
        "farms": sites(farm=farms),
        "plants": sites(plant=plants, product="fish"),
        "demand": pd.DataFrame({"customer": customers, "product": "fish", "demand": [40, 55]}),
        "inbound": arcs(farm=farms, plant=plants),
        "outbound": arcs(plant=plants, customer=customers),
    }


def choices(network, product_yield):
    """For each set of facilities that can meet demand: objectives, fixed costs and constraints."""
    arcs = pd.concat([network["inbound"], network["outbound"]])
    sites = pd.concat([network["farms"], network["plants"]])
    sends = np.repeat(np.eye(6), [3, 3, 3, 2, 2, 2], axis=1)
    per_unit = np.array([arcs.unit_cost, arcs.distance, -(1 / sites.capacity.to_numpy()) @ sends])
    balance = np.hstack([product_yield * np.tile(np.eye(3), 3), -sends[3:, 9:]])
    equal = np.vstack([balance, np.hstack([np.zeros((2, 9)), np.tile(np.eye(2), 3)])])
    for opened in itertools.product([0, 1], repeat=6):
        room = sites.capacity.to_numpy() * opened
        if room[:3].sum() * product_yield >= 95 and room[3:].sum() >= 95:
            rows = {"A_ub": sends, "b_ub": room, "A_eq": equal, "b_eq": [0, 0, 0, 40, 55]}
            yield per_unit, np.array([sites.fixed_cost @ np.array(opened), 0, 0]), rows


def least_metric(per_unit, fixed, rows, ideals, weights, exponent):
    slopes, offsets = per_unit / abs(ideals)[:, None], (fixed - ideals) / abs(ideals)
    start = linprog(weights @ slopes, **rows)
    if exponent == 1:
        return start.fun + weights @ offsets
    found = minimize(
        lambda x: 1e3 * weights @ abs(slopes @ x + offsets) ** exponent,
        start.x,
        jac=lambda x: (
            1e3 * exponent * weights * abs(slopes @ x + offsets) ** (exponent - 1) @ slopes
        ),
        method="SLSQP",
        bounds=[(0, None)] * 15,
        constraints=[
            {
                "type": "eq",
                "fun": lambda x: rows["A_eq"] @ x - rows["b_eq"],
                "jac": lambda x: rows["A_eq"],
            },
            {
                "type": "ineq",
                "fun": lambda x: rows["b_ub"] + 1e-9 - rows["A_ub"] @ x,
                "jac": lambda x: -rows["A_ub"],
            },
        ],
        options={"ftol": 1e-12, "maxiter": 300},
    )
    return (found.fun / 1e3) ** (1 / exponent)


@pytest.mark.parametrize(
    "seed", [0, 1, 2, *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 10))]
)
def test_a_small_network_agrees_with_trying_every_set_of_facilities(seed):
    network, weights = small_network(seed), np.array([3, 2, 1]) / 6
    spec = {"priorities": dict(zip(OBJECTIVES, [3, 2, 1], strict=True)), "yield": 0.8}
    ran = run(MODEL, spec | {"exponents": [1, 2.5]}, **network)
    every = list(choices(network, 0.8))
    alone = np.array([[linprog(c[m], **rows).fun + f[m] for m in range(3)] for c, f, rows in every])
    ideals = alone.min(axis=0)
    assert ran["ideals"].value.tolist() == approx(abs(ideals), rel=1e-7)
    metrics, linear = ran["plans"].metric, [least_metric(*c, ideals, weights, 1) for c in every]
    assert metrics["lp_1"] == approx(min(linear), rel=1e-5)
    # The metric rises with the exponent, which rules most sets out.
    rivals = itertools.compress(every, np.array(linear) < 1.01 * metrics["lp_2.5"])
    least = min(least_metric(*choice, ideals, weights, 2.5) for choice in rivals)
    assert metrics["lp_2.5"] == approx(least, rel=1e-5)
    assert not ran.warnings


def test_the_defaults_match_glpk_and_scip(seafood):
    ran = run(MODEL, {}, **seafood)
    plans, flows = ran["plans"], ran["flows"]
    assert ran["ideals"].value.tolist() == approx([157_620_000, 126_958_000, 11.8166667])
    assert plans.metric[3:].tolist() == approx([0.00522281513, 0.00638816359, 0.00259755496], 1e-5)
    assert plans.cost[:3].tolist() == approx([157_620_000, 161_420_000, 158_250_000])
    assert ran["facilities"].open["cost"].tolist() == [False] + [True] * 6
    assert (ran["facilities"].load <= 1 + 1e-9).all()
    assert plans.solver_gap.max() < 1e-5
    assert (ran.summary["solver_status"], ran.warnings) == ("optimal", {})
    assert flows.emissions.groupby("plan").sum().to_dict() == approx(plans.emissions.to_dict())
    delivered = flows.quantity.xs("outbound", level="stage").groupby(
        ["plan", "destination", "item"]
    )
    assert delivered.sum().tolist() == approx(seafood["demand"].demand.tolist() * 6)
    fixed = [seafood[f"{k}s"].groupby(k).fixed_cost.first() for k in ("farm", "plant")]
    opening = pd.concat(fixed).to_numpy() @ ran["facilities"].open["cost"].to_numpy()
    assert flows.cost["cost"].sum() + opening == approx(plans.cost["cost"])
    gaps = abs(plans[OBJECTIVES] / ran["ideals"].value - 1)
    np.testing.assert_allclose(plans[[f"{name}_gap" for name in OBJECTIVES]], gaps, atol=1e-12)
    farms = ran["facilities"].loc["cost"].loc["farm"]
    assert farms.capacity.tolist() == seafood["farms"].capacity.tolist()
    assert farms.load.tolist() == approx((farms.outflow / farms.capacity).tolist())
    least, conflict, compromise, closed, proof = ran.findings
    assert "157,620,000, and the least emissions 126,958,000" in least
    assert "the cleanest plan costs 2.4% more" in conflict
    assert f"P = 1, cost is {100 * gaps.cost['lp_1']:.2f}% above" in compromise
    assert ("'m1'" in closed) == (not ran["facilities"].open["lp_1", "farm", "m1"])
    assert proof.startswith("Every plan is proven optimal")


def test_the_papers_rules_match_glpk_and_scip_and_warn_of_what_they_allow(seafood):
    ran = run(MODEL, PAPER | {"exponents": [1, 2, 3]}, **seafood)
    plans = ran["plans"]
    assert ran["ideals"].value.tolist() == approx([70_141_870_000, 126_958_000, 13.6333333])
    assert plans.metric[3:].tolist() == approx([0.0143025286, 0.0148635013, 0.0148887818], 1e-5)
    assert plans.metric_unrooted["lp_3"] == approx(plans.metric["lp_3"] ** 3)
    assert plans.unused_material["utilization"] == approx(296_000 - 267_000)
    assert set(ran.warnings) == {"unused_material", "item_capacity_exceeded"}


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_quantity_changes_no_metric(seafood, unit):
    for role, column in (("farms", "capacity"), ("plants", "capacity"), ("demand", "demand")):
        seafood[role][column] *= unit
    for role in ("inbound", "outbound"):
        seafood[role]["unit_cost"] /= unit
    assert run(MODEL, {"exponents": [2]}, **seafood)["plans"].metric["lp_2"] == approx(
        0.00638816359, 1e-5
    )


def test_one_priority_gives_that_objectives_own_plan():
    spec = {"priorities": {"emissions": 1}, "exponents": [1, 500, "infinity"]}
    ran = run(MODEL, spec, **small_network(0))
    plans = ran["plans"]
    assert plans.cost[3:].tolist() == approx([plans.cost["emissions"]] * 3)
    assert not ran.warnings


def test_an_ideal_of_zero_is_measured_by_its_range():
    network = small_network(1)
    network["inbound"].loc[[0, 4, 8], "distance"] = 0
    network["outbound"]["distance"] = 0
    plans = run(MODEL, {"exponents": [2]}, **network)["plans"]
    assert plans.emissions["emissions"] == 0
    assert plans.emissions_gap.tolist() == approx(plans.emissions / plans.emissions[:3].max())
    clean = run(MODEL, {"exponents": [2], "emission_factor": 0}, **network)
    assert clean["plans"].cost["emissions"] == approx(clean["plans"].cost["cost"])
    assert "do not conflict" in clean.findings[1]
    assert "%" not in " ".join(clean.findings)


def test_the_time_limit_leaves_feasible_plans_that_are_called_unproven(seafood):
    ran = run(MODEL, {"time_limit": 1e-9}, **seafood)
    assert ran.summary["solver_status"] == "time_limit"
    assert "the minimax compromise" in ran.warnings["not_proven_optimal"]
    assert "not proven optimal" in ran.findings[-1]
    assert ran["flows"].quantity.groupby("plan").sum().tolist() == approx([2 * 267_000] * 6)


def test_unmet_demand_is_named(seafood):
    seafood["outbound"] = seafood["outbound"].query("customer == 'c1'")
    error = refusal(MODEL, {}, **seafood)
    assert error.code == "infeasible"
    assert "shortfall is 112000" in error.detail
    assert "'c2' lacks 55000 of 'q2'" in error.detail
    assert "'c1'" not in error.detail


@pytest.mark.parametrize(
    ("role", "change", "words"),
    [
        ("inbound", lambda t: t.replace("m4", "m9"), "Unknown farm 'm9'"),
        ("outbound", lambda t: t.assign(product="q7"), "Unknown product 'q7'"),
        ("demand", lambda t: pd.concat([t, t[:1]]), "'c1', 'q1' stands on more than one row"),
        ("outbound", lambda t: pd.concat([t, t[:1].assign(product="q1")]), "a row of its own"),
        ("farms", lambda t: t.replace(95_000, -1), "capacity of 'm2' is negative"),
        ("farms", lambda t: t.replace(95_000, np.nan), "capacity of 'm2' is missing"),
        ("farms", lambda t: t.assign(fixed_cost="dear"), "fixed_cost"),
        ("farms", lambda t: t.assign(capacity=0), "cannot be met"),
        ("plants", lambda t: t.assign(capacity=0), "cannot be met"),
        ("plants", lambda t: t.assign(fixed_cost=range(9)), "'f1' has different values"),
        ("demand", lambda t: t.assign(demand=0), "All demand is zero"),
        ("demand", lambda t: t.replace("c2", None), "Row 4 of 'demand' has no customer"),
    ],
)
def test_a_bad_table_is_refused_by_name(seafood, role, change, words):
    assert words in refusal(MODEL, {}, **seafood | {role: change(seafood[role])}).detail


@pytest.mark.parametrize(
    "spec",
    [{"exponents": [0.5]}, {"exponents": [2, 2.0]}, {"priorities": {"cost": 0}}, {"yield": 0}],
)
def test_a_bad_option_is_refused_by_name(seafood, spec):
    assert next(iter(spec)) in refusal(MODEL, spec, **seafood).detail


def test_too_many_flows_are_refused(seafood):
    assert refusal(MODEL, {}, limits=Limits(max_cells=300), **seafood).code == "limit_exceeded"


def test_numbers_serve_as_labels(seafood):
    numbered = {"m1": 1, "m2": 2, "m3": 3, "m4": 4, "f1": 1, "f2": 2, "f3": 3, "c1": 1, "c2": 2}
    tables = {role: table.map(lambda v: numbered.get(v, v)) for role, table in seafood.items()}
    ran = run(MODEL, {"exponents": []}, **tables)
    assert ran["ideals"].value["cost"] == approx(157_620_000)
    assert not ran["facilities"].open["cost", "farm", 1]
    assert "Closed in the cheapest plan: the farm '1'." in ran.findings
    routes = ran["routes"].quantity["cost"]
    assert routes.sum() == approx(2 * 267_000)
    assert routes["plant 2"].sum() == approx(routes[:, "plant 2"].sum())
    assert routes["farm 2"].sum() == approx(ran["facilities"].outflow["cost", "farm", 2])
