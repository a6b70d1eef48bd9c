"""The agent-based economy under loan-rate policy.

The economy is the default one with every kind of agent multiplied alike, over 132 months: births,
the loan rate and the growth of money are a twelfth of their yearly values.

- The peer is the same code with its market loops run by the interpreter. The rules that NumPy
  applies to whole arrays stay as they are. It makes one run, which must equal our first, and its
  time is multiplied by 30. Our time is for the whole job, with its tables.
- Scaling compares two runs at 5,000 and at 50,000 households.
- Memory compares a run of 50,000 households over 132 months with one over 12. A history of one
  number for each household would add 48 MB.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from benchmarks.harness import Line, faster, in_turn, job, measure, scaling
from services.models.runner import ModelResult
from services.models.simulation.monetary import matching


def lines() -> Iterator[Line]:
    """The report."""
    yield compiling()
    small, large = in_turn(*(gini_path(economy(n, runs=2)) for n in (5_000, 50_000)), repeats=1)
    yield scaling("50,000 households", small, large)
    short = measure(gini_path(economy(50_000, runs=2, months=12)), repeats=2)
    more = large.megabytes - short.megabytes
    task = "50,000 households, 132 months against 12"
    yield Line(task, large, short, f"{more:.0f} MB more", "under 24 MB", more < 24)


def economy(households: int, runs: int, months: int = 132) -> Callable[[], ModelResult]:
    """The job for so many households."""
    scale = households // 200
    spec: dict[str, Any] = {
        "periods": months,
        "replications": runs,
        "loan_rate": 0.10 / 12,
        "rules": {"money_growth": 0.05 / 12},
        "ordinary_households": {"count": 160 * scale, "growth": 0.02 / 12},
        "rich_households": {"count": 40 * scale, "growth": 0.01 / 12},
        "consumer_firms": {"count": 15 * scale},
        "capital_firms": {"count": 5 * scale},
    }
    return job("simulation.monetary", spec)


def gini_path(work: Callable[[], ModelResult]) -> Callable[[], list[float]]:
    """The job, giving only its mean path of inequality. A collapse would cut its time short."""

    def inequality() -> list[float]:
        findings = work()
        assert not findings.summary["n_collapsed"]
        return [row["mean"] for row in findings.rows("paths") if row["variable"] == "wealth_gini"]

    return inequality


def compiling() -> Line:
    """Compiled loops against the same loops interpreted."""
    one_run = gini_path(economy(5_000, runs=1))

    def interpreted() -> list[float]:
        # `measure` forks, so this changes nothing for the other timings.
        loops = {name: f.py_func for name, f in vars(matching).items() if hasattr(f, "py_func")}
        vars(matching).update(loops)
        return one_run()

    ours = replace(measure(gini_path(economy(5_000, runs=30)), repeats=1), answer=one_run())
    peer = measure(interpreted, repeats=1)
    peers = {"uncompiled": replace(peer, seconds=30 * peer.seconds)}
    return faster("5,000 households, 132 months, 30 runs", ours, peers, 30)
