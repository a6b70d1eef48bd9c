"""How the panel and spatial models grow with the data.

Each model runs its whole result on a usual panel and on one with ten times the rows. These methods
need time and memory in proportion to the rows, apart from sorting, and the target of 15 times
leaves room for data that no longer fit in the cache. Memory is the peak that `tracemalloc` sees in
a run of its own. Rows grow by entities, except in the spatial regression, where they grow by
periods: in entities its exact likelihood needs N^2 memory and up to N^3 time.
"""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pandas as pd

from benchmarks import poisson, spatial
from benchmarks.harness import Line, Timing, job, measure
from benchmarks.panel_dynamics import INDEX, long_table, switching_panel, var_levels

Tables = Callable[[int], dict[str, pd.DataFrame]]
MOST_GROWTH = 15


def lines() -> Iterator[Line]:
    """The report."""
    yield growth("panel.poisson", poisson.SPEC, lambda k: {"main": poisson.flows(13 * k)})
    for name, spec in {
        "unit_root": {"variables": list("abc")},
        "cointegration": {"y": "cumsum(a)", "x": ["cumsum(b)"], "method": "pedroni"},
        "causality": {"variables": list("abc")},
        "bank_stability": {"profit": "a", "assets": "exp(b)", "equity": "c", "window": 5},
        "var": {"variables": list("abc")},
    }.items():
        yield growth(f"panel.{name}", INDEX | spec, _series)
    switching = INDEX | {"y": "y", "x": list("qabc"), "transition": "q"}
    yield growth("panel.pstr", switching, _switching)
    maps = INDEX | {"variables": ["y"]}
    yield growth("spatial.autocorrelation", maps, lambda k: spatial.chessboard(30, 30 * k, 2))
    yield growth("spatial.regression", spatial.SPEC, lambda k: spatial.chessboard(30, 30, 20 * k))


def growth(name: str, spec: dict[str, Any], tables: Tables) -> Line:
    """A model on ten times the rows against itself on the usual ones."""
    data = [tables(times) for times in (1, 10)]
    usual, large = (_cost(job(name, spec, **roles)) for roles in data)
    ratios = large.seconds / usual.seconds, large.megabytes / usual.megabytes
    return Line(
        f"`{name}`, {len(data[1]['main']):,} rows",
        large,
        f"A tenth of the rows: {usual}",
        f"{ratios[0]:.1f} times the time, {ratios[1]:.1f} times the memory",
        f"at most {MOST_GROWTH} times",
        max(ratios) <= MOST_GROWTH,
    )


def _cost(work: Callable[[], Any]) -> Timing:
    seconds = measure(lambda: work().summary).seconds
    return Timing(seconds, measure(partial(_peak_megabytes, work), 1).answer)


def _peak_megabytes(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    return tracemalloc.get_traced_memory()[1] / 2**20


def _series(times: int) -> dict[str, pd.DataFrame]:
    return {"main": long_table(var_levels(500 * times, 30), list("abc"))}


def _switching(times: int) -> dict[str, pd.DataFrame]:
    return {"main": long_table(switching_panel(560 * times), list("yqabc"))}
