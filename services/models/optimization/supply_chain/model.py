"""`optimization.supply_chain`: the payoff matrix, then a compromise for each exponent."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.numerics.arrays import Floats
from services.models.optimization.supply_chain.constraints import constraints
from services.models.optimization.supply_chain.feasibility import first_plan
from services.models.optimization.supply_chain.metric import Metric
from services.models.optimization.supply_chain.network import Network, read_network
from services.models.optimization.supply_chain.report import plan_name
from services.models.optimization.supply_chain.search import PROVEN, Search, Solution
from services.models.optimization.supply_chain.spec import OBJECTIVES, SupplyChainSpec

_ROUNDING = 1e-7
_ENDS = {"inbound": ("farm", "plant"), "outbound": ("plant", "customer")}


def estimate(data: Data, spec: SupplyChainSpec, context: Context) -> Output:
    """Plan the network."""
    network, counts = read_network(data, spec, context)
    solutions = _solve(network, context)
    plans = {name: solution.plan for name, solution in solutions.items()}
    values = {name: network.values(plan) for name, plan in plans.items()}
    # A search that ran out of time may be beaten on its own objective by a later plan.
    weights, found = _weights(spec), np.array(list(values.values()))
    scale = Metric.from_payoff(found[:3], weights, 1, found)
    exponents = _exponents(spec)
    rows = [
        {"plan": name}
        | _scores(values[name], scale, exponents.get(name))
        | {"unused_material": _unused(network, s.plan), "solver_gap": s.solver_gap}
        for name, s in solutions.items()
    ]
    _warn(network, solutions, context)
    timed_out = any(solution.timed_out for solution in solutions.values())
    return Output(
        counts | {"solver_status": "time_limit" if timed_out else "optimal"},
        {
            "ideals": {"objective": OBJECTIVES, "value": scale.origin},
            "plans": from_rows(rows),
            "facilities": stack(keyed(_facilities(network, p), plan=n) for n, p in plans.items()),
            "flows": stack(keyed(_flows(network, p), plan=n) for n, p in plans.items()),
            "routes": stack(keyed(_routes(network, p), plan=n) for n, p in plans.items()),
        },
    )


def _weights(spec: SupplyChainSpec) -> Floats:
    weights = np.array([spec.priorities.get(name, 0.0) for name in OBJECTIVES])
    return np.asarray(weights / weights.sum())


def _exponents(spec: SupplyChainSpec) -> dict[str, float]:
    """Each exponent by the name of its plan."""
    return {f"lp_{str(given).removesuffix('.0')}": float(given) for given in spec.exponents}


def _solve(network: Network, context: Context) -> dict[str, Solution]:
    end = time.monotonic() + network.spec.time_limit
    rows, exponents = constraints(network), _exponents(network.spec)
    # A curved metric takes longest, and least long from a start near its optimum.
    names = [*OBJECTIVES, *sorted(exponents, key=lambda name: 1 < exponents[name] < np.inf)]
    known = [first_plan(network, rows)]
    solutions: dict[str, Solution] = {}
    for place, name in enumerate(names):
        if name in exponents:
            payoff = np.array([network.values(solutions[alone].plan) for alone in OBJECTIVES])
            metric = Metric.from_payoff(payoff, _weights(network.spec), exponents[name], payoff)
        else:
            metric = Metric.alone(place, network.values(known[-1]))
        # One hard plan may not starve those after it.
        deadline = end if name == names[-1] else (time.monotonic() + end) / 2
        solutions[name] = Search(network, rows, metric, deadline).solve(known)
        known.append(solutions[name].plan)
        context.progress((place + 1) / len(names))
    return {name: solutions[name] for name in (*OBJECTIVES, *exponents)}


def _scores(values: Floats, scale: Metric, exponent: float | None) -> dict[str, Any]:
    row: dict[str, Any] = dict(zip(OBJECTIVES, values, strict=True))
    row |= {f"{o}_gap": abs(gap) for o, gap in zip(OBJECTIVES, scale.gaps(values), strict=True)}
    if exponent is None:
        return row | {"metric": None, "metric_unrooted": None}
    metric = np.abs(replace(scale, exponent=exponent)(values))
    unrooted = metric if np.isinf(exponent) else metric**exponent
    return row | {"metric": metric, "metric_unrooted": unrooted}


def _unused(network: Network, plan: Floats) -> float:
    bought = plan[network.inbound].sum()
    unused = bought - plan[~network.inbound].sum() / network.spec.product_yield
    return float(unused) if unused > _ROUNDING * bought else 0.0


def _facilities(network: Network, plan: Floats) -> Columns:
    table, outflow = network.facilities, network.outflow(plan)
    capacity = table["capacity"].to_numpy()
    return {name: table[name].tolist() for name in ("kind", "facility")} | {
        "open": outflow > 0,
        "outflow": outflow,
        "capacity": capacity,
        "load": outflow / capacity,
    }


def _flows(network: Network, plan: Floats) -> Columns:
    used, quantity = network.flows[plan > 0], plan[plan > 0]
    return (
        {name: used[name].tolist() for name in ("stage", "origin", "destination", "item")}
        | {"quantity": quantity}
        | {name: used[name].to_numpy() * quantity for name in ("cost", "emissions")}
    )


def _routes(network: Network, plan: Floats) -> Columns:
    """Flows summed over items. Labels alone would not tell farm 1 from plant 1."""
    used = network.flows.assign(quantity=plan)[plan > 0]
    totals = used.groupby(["stage", "origin", "destination"], sort=False)["quantity"].sum()
    return {
        "from": [f"{_ENDS[stage][0]} {origin}" for stage, origin, _ in totals.index],
        "to": [f"{_ENDS[stage][1]} {destination}" for stage, _, destination in totals.index],
        "quantity": totals.to_numpy(),
    }


def _warn(network: Network, solutions: dict[str, Solution], context: Context) -> None:
    if unproven := [n for n, s in solutions.items() if s.timed_out or s.solver_gap > PROVEN]:
        detail = Message(
            "The search found, but did not prove optimal, {plans}. Gaps that are measured from "
            "there are not proven either. Raise `time_limit`.",
            plans=[plan_name(name) for name in unproven],
        )
        context.warn("not_proven_optimal", detail)
    if wasteful := [name for name, s in solutions.items() if _unused(network, s.plan)]:
        detail = Message(
            "More material is bought than processed in {plans}. Set `balance` to `exact` to "
            "forbid that.",
            plans=[plan_name(name) for name in wasteful],
        )
        context.warn("unused_material", detail)
    supplies = network.supplies
    sent = [np.bincount(network.flows["supply"], s.plan, len(supplies)) for s in solutions.values()]
    over = supplies[np.max(sent, axis=0) > supplies["capacity"] * (1 + _ROUNDING)]
    if network.spec.capacity == "pooled" and len(over):
        detail = Message(
            "In some plan, pooling takes {items} past the item's own capacity. Set `capacity` to "
            "`per_item` to forbid that.",
            items=[
                Message("{item:quoted} at {origin:quoted}", item=row.item, origin=row.origin)
                for row in over.itertuples()
            ],
        )
        context.warn("item_capacity_exceeded", detail)
