"""Economic complexity.

The long table has 200 countries by 1,200 products, with invented exports in which the abler
countries make the harder products. Both sides compute RCA, ECI, PCI, proximity and density for
every cell, and their ECI and densities must be equal. Baravard also gives the two networks with
their spanning trees. The peer is `ecomplexity`, with its check of log-supermodularity switched off.
"""

import contextlib
import io
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.harness import Line, faster, job, measure

SPEC = {"entity": "country", "product": "product", "time": "year", "y": "exports"}


def lines() -> Iterator[Line]:
    """The report."""
    rng, shape = np.random.default_rng(0), (200, 1_200)
    gap = rng.uniform(size=(shape[0], 1)) - rng.uniform(size=shape[1])
    names = [f"c{n:03}" for n in range(shape[0])], [f"p{n:04}" for n in range(shape[1])], [2020]
    table = pd.DataFrame(
        {"exports": rng.lognormal(-8 * gap**2 + 2 * gap, 1.5).ravel()},
        pd.MultiIndex.from_product(names, names=["country", "product", "year"]),
    ).reset_index()
    analysis = job("regional.complexity", SPEC | {"include_self": True}, main=table)

    def ours() -> np.ndarray:
        columns = analysis().columns
        return np.append(columns["entities"]["eci"], columns["cells"]["density"])

    def peer() -> np.ndarray:
        from ecomplexity import ecomplexity

        names = {"time": "year", "loc": "country", "prod": "product", "val": "exports"}
        with contextlib.redirect_stdout(io.StringIO()):
            cells = ecomplexity(table, names, check_logsupermodularity=False)
        return np.append(cells.eci[:: shape[1]], cells.density)

    yield faster(
        "200 countries by 1,200 products", measure(ours, 7), {"ecomplexity": measure(peer)}, 5
    )
