"""Regression with many fixed effects.

The figures are processor time on one thread. The slopes and their errors, clustered by the first
set, must equal those of R's fixest, which runs with its defaults on a table in memory. It gives
those alone, and Baravard's time is for its whole result: the effects, their exact rank, an F test
of each set, and descriptive statistics.

- The well-connected design has three slopes and sets of 50,000, 1,000 and 20 levels, drawn
  independently.
- The sparse network has 100,000 workers over ten years in 5,000 firms on a ring. A row is at the
  worker's own firm, but 3% are at one of the next 29. It has three slopes, and worker, firm and
  year effects. There fixest stops a few millionths short, so it is held to 1e-5, and our slopes
  must also be within 1e-9 of a direct sparse solution.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu

from benchmarks.fixest import against_fixest, fixest
from benchmarks.harness import Line, faster, job, measure, within_memory
from benchmarks.panel import slopes

SPEC = {"y": "y", "x": ["x1", "x2", "x3"], "effects": ["a", "b", "c"], "cluster": "a"}
FEOLS = "feols(y ~ x1 + x2 + x3 | a + b + c, table, cluster = ~a)"


def well_connected(rows: int = 1_000_000) -> pd.DataFrame:
    """Three sets that are drawn independently."""
    rng, levels = np.random.default_rng(0), {"a": rows // 20, "b": 1_000, "c": 20}
    return _with_outcome({name: rng.integers(n, size=rows) for name, n in levels.items()}, rng)


def sparse_network(workers: int = 100_000) -> pd.DataFrame:
    """Workers (a) in firms on a ring (b) over ten years (c)."""
    rng, firms = np.random.default_rng(0), workers // 20
    worker, year = np.indices((workers, 10)).reshape(2, -1)
    away = (rng.random(len(worker)) < 0.03) * rng.integers(1, 30, len(worker))
    firm = (rng.integers(firms, size=workers)[worker] + away) % firms
    return _with_outcome({"a": worker, "b": firm, "c": year}, rng)


def _with_outcome(sets: dict[str, np.ndarray], rng: np.random.Generator) -> pd.DataFrame:
    table = pd.DataFrame(sets)
    effects = sum(rng.normal(size=codes.max() + 1)[codes] for codes in sets.values())
    for name in ("x1", "x2", "x3"):
        table[name] = rng.normal(size=len(table)) + 0.3 * effects
    signal = table.x1 - 0.5 * table.x2 + 0.2 * table.x3
    return table.assign(y=signal + effects + rng.normal(size=len(table)))


def direct_slopes(table: pd.DataFrame) -> np.ndarray:
    """The slopes from a sparse LU factor of the firms' and years' equations, with no iteration."""
    a, b, c = (
        sparse.eye_array(table[k].max() + 1, format="csr")[table[k].to_numpy()] for k in "abc"
    )
    means = sparse.diags_array(1 / a.sum(axis=0)) @ a.T
    others = sparse.hstack([b[:, 1:], c[:, 1:]], format="csr")
    values = table[["x1", "x2", "x3", "y"]].to_numpy()
    values = values - a @ (means @ values)
    system = others.T @ others - (others.T @ a) @ (means @ others)
    fitted = others @ splu(system.tocsc(), "MMD_AT_PLUS_A").solve(others.T @ values)
    values -= fitted - a @ (means @ fitted)
    return np.linalg.lstsq(values[:, :3], values[:, 3])[0]


def lines() -> Iterator[Line]:
    """The report."""
    table, task = well_connected(), "Three well-connected sets, 1M rows"
    regression = job("panel.regression", SPEC, main=table)
    ours, peer = against_fixest(lambda: slopes(regression()), FEOLS, table, 3)
    yield faster(task, ours, {"fixest": peer}, 1.5)
    yield within_memory(task, ours, 1_024)
    table, task = sparse_network(), "A sparse network of workers and firms, 1M rows"
    regression = job("panel.regression", SPEC, main=table)
    ours = measure(lambda: slopes(regression()), 2, processor=True)
    np.testing.assert_allclose(ours.answer[:3], direct_slopes(table), 1e-9)
    yield faster(task, ours, {"fixest": fixest(FEOLS, table, 1)}, 3, 1e-5)
    yield within_memory(task, ours, 1_024)
