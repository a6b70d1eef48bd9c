"""Poisson pseudo-maximum likelihood.

The data are simulated flows from 131 origins to 196 destinations in 26 years, 667,576 rows of which
about a third are 0, with three slopes and errors clustered by pair. The estimates and their errors
must equal those of `fepois` in R's fixest, which runs with its defaults but for the small-sample
factor. The figures are processor time on one thread. Baravard's is for its whole result, including
the exact search for separation and the effects.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.fixest import against_fixest
from benchmarks.harness import Line, faster, job
from benchmarks.panel import slopes

SPEC = {"origin": "i", "destination": "j", "time": "t", "y": "y", "x": ["x1", "x2", "x3"]}
FEPOIS = "fepois(y ~ x1 + x2 + x3 | {}, table, cluster = ~pair, ssc = ssc(K.adj = FALSE))"


def flows(origins: int = 131) -> pd.DataFrame:
    """Flows with heavy tails and many zeros."""
    rng, shape = np.random.default_rng(0), (origins, 196, 26)
    i, j, t = np.indices(shape).reshape(3, -1)
    size = rng.normal(0, 1, shape[::2])[i, t] / 3 + rng.normal(size=origins)[i]
    size += rng.normal(size=196)[j] + 0.03 * t
    x1, x2 = rng.normal(size=(2, len(i))) + 0.3 * size
    x3 = (rng.random(len(i)) < 0.2).astype(float)
    y = rng.poisson(np.exp(0.5 + size + 0.5 * x1 - 0.3 * x2 + 0.2 * x3) * rng.gamma(2, 0.5, len(i)))
    columns = {"i": i, "j": j, "t": t, "y": y * 1.5, "x1": x1, "x2": x2, "x3": x3}
    return pd.DataFrame(columns | {"pair": i * 196 + j})


def lines() -> Iterator[Line]:
    """The report."""
    table = flows()
    table = table.assign(it=table.i * 26 + table.t, jt=table.j * 26 + table.t)
    for task, effects in (
        ("PPML with origin, destination and year effects", ["i", "j", "t"]),
        ("PPML with origin-year, destination-year and pair effects", ["it", "jt", "pair"]),
    ):
        ours = job("panel.poisson", SPEC | {"effects": effects}, main=table)
        call = FEPOIS.format(" + ".join(effects))
        timing, peer = against_fixest(lambda ours=ours: slopes(ours()), call, table)
        yield faster(task, timing, {"fixest": peer}, 1.5, 1e-5)
