"""The DSGE likelihood as the model grows.

The model has sectors of five variables each, of which three are states and two look forward, and
four observed series over 200 periods. The likelihood includes the steady state, the derivatives,
the solution and the prior, and must equal `dsge_likelihood` of Dynare 5.3 on Octave, with its
default options. Both sides count processor time, the best of several batches.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.dsge import likelihoods, sectors
from benchmarks.harness import Line, faster


def lines() -> Iterator[Line]:
    """The report."""
    data = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 4))).add_prefix("y")
    for variables in (25, 100, 200):
        sides = likelihoods(sectors(variables), data, 2)
        yield faster(f"Likelihood, {variables} variables", *sides, 8)
