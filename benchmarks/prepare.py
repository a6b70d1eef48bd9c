"""Preparing a household survey.

Five million invented item rows, with households coded as zero-padded text, are joined to a list of
1,000 item codes, summed by household and by 12 goods, widened to 40,000 rows, and joined to the
households. Both sides start from tables in memory and must give the same cells. Baravard also
checks that no key repeats and lists the keys with no partner. The peer is pandas, with `merge`,
`groupby` and `unstack`. Times are processor times, the best of three taken by turns, and the memory
includes the input.
"""

import time
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing, faster, job, measure, within_memory

OPERATIONS = [
    {"op": "join", "role": "codes", "on": {"item": "code"}},
    {
        "op": "aggregate",
        "by": ["household", "good"],
        "columns": {"amount": {"function": "sum", "term": "amount"}},
    },
    {"op": "wide", "by": ["household"], "name": "good", "value": "amount", "fill": 0},
    {"op": "join", "role": "households", "on": ["household"], "how": "inner"},
]


def lines(n_items: int = 5_000_000, n_households: int = 40_000) -> Iterator[Line]:
    """The report."""
    rng = np.random.default_rng(0)
    goods = [f"good_{n:02}" for n in range(12)]
    codes = pd.DataFrame({"code": np.arange(1_000) * 7 + 11_000, "good": rng.choice(goods, 1_000)})
    households = pd.DataFrame({"household": [f"{n:011}" for n in range(n_households)]})
    households["size"] = rng.integers(1, 8, n_households)
    items = pd.DataFrame(
        {
            "household": households.household.array.take(rng.integers(n_households, size=n_items)),
            "item": rng.choice(codes.code, n_items),
            "amount": rng.lognormal(10, 1, n_items),
        }
    )
    tables = {"main": items, "codes": codes, "households": households}
    preparation = job("data.prepare", {"operations": OPERATIONS}, **tables)

    def ours() -> np.ndarray:
        columns = preparation().columns["data"]
        return np.column_stack([columns[name] for name in [*goods, "size"]])

    def peer() -> np.ndarray:
        coded = items.merge(codes, "left", left_on="item", right_on="code")
        wide = coded.groupby(["household", "good"]).amount.sum().unstack(fill_value=0)
        return wide.reset_index().merge(households, on="household")[[*goods, "size"]].to_numpy()

    turns = [[_processor_time(work) for work in (ours, peer)] for _ in range(3)]
    own, other = (min(side, key=lambda timing: timing.seconds) for side in zip(*turns, strict=True))
    task = f"{n_items:,} item rows to {n_households:,} households"
    yield faster(task, own, {"pandas": other}, 1, rtol=1e-12)
    yield within_memory("The same, peak memory", own, 2_048)


def _processor_time(work: Callable[[], np.ndarray]) -> Timing:
    def timed() -> tuple[float, np.ndarray]:
        started = time.process_time()
        answer = work()
        return time.process_time() - started, answer

    timing = measure(timed, 1)
    seconds, answer = timing.answer
    return Timing(seconds, timing.megabytes, answer)
