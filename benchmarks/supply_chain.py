"""The supply chain.

The network has 50 farms, 20 plants and 200 customers at random places, with every arc and two
products. The job finds the payoff matrix and the three default compromises, with a `time_limit`
of 600 seconds. They must be proven, since a search cut short would flatter the share. The
solver's time is that spent inside HiGHS's `run`; the rest is reading the tables, building
the programmes and labelling the plans. The figures are processor time. No peer solves the whole
problem, so the target for its time is in seconds, on the machine named above.
"""

import time
from collections.abc import Iterator
from typing import Any
from unittest import mock

import highspy
import numpy as np
import pandas as pd

from benchmarks.harness import Line, job, measure


def lines() -> Iterator[Line]:
    """The report."""
    analysis = job("optimization.supply_chain", {"time_limit": 600}, **network(50, 20, 200))
    run, solving = highspy.Highs.run, []

    def timed_run(highs: highspy.Highs) -> Any:
        started = time.process_time()
        status = run(highs)
        solving.append(time.process_time() - started)
        return status

    def work() -> tuple[float, Any]:
        with mock.patch.object(highspy.Highs, "run", timed_run):
            status = analysis().summary["solver_status"]
        return sum(solving), status

    ours = measure(work, repeats=1, processor=True)
    inside, status = ours.answer
    share = 1 - inside / ours.seconds
    yield Line(
        f"50 farms, 20 plants, 200 customers (status `{status}`)",
        ours,
        f"HiGHS {inside:.3g} s",
        f"{share:.1%} outside the solver",
        "under 20%",
        share < 0.2 and status == "optimal",
    )
    is_met = ours.seconds <= 17 and status == "optimal"
    yield Line("The time to prove all six plans", ours, "", f"{ours.seconds:.3g} s", "17 s", is_met)


def network(n_farms: int, n_plants: int, n_customers: int) -> dict[str, pd.DataFrame]:
    """The five tables. Each stage could supply about twice the demand."""
    rng = np.random.default_rng(0)
    sizes = {"farm": n_farms, "plant": n_plants, "customer": n_customers}
    places = {kind: rng.uniform(0, 500, (n, 2)) for kind, n in sizes.items()}

    def rows(**counts: int) -> pd.DataFrame:
        labels = [[f"{kind}{i}" for i in range(n)] for kind, n in counts.items()]
        return pd.MultiIndex.from_product(labels, names=list(counts)).to_frame(index=False)

    def arcs(origin: str, end: str) -> pd.DataFrame:
        distance = np.linalg.norm(places[origin][:, None] - places[end], axis=2).ravel()
        cost = 2 + distance * rng.uniform(0.02, 0.06, len(distance))
        table = rows(**{origin: sizes[origin], end: sizes[end]})
        return table.assign(distance=distance, unit_cost=cost)

    demand = rng.uniform(10, 90, 2 * n_customers)
    return {
        "farms": rows(farm=n_farms).assign(
            capacity=rng.uniform(1, 3, n_farms) * demand.sum() / n_farms,
            fixed_cost=rng.uniform(500, 2_000, n_farms),
        ),
        "plants": rows(plant=n_plants, product=2).assign(
            capacity=rng.uniform(1, 3, 2 * n_plants) * demand.sum() / (2 * n_plants),
            fixed_cost=rng.uniform(2_000, 8_000, n_plants).repeat(2),
        ),
        "demand": rows(customer=n_customers, product=2).assign(demand=demand),
        "inbound": arcs("farm", "plant"),
        "outbound": arcs("plant", "customer"),
    }
