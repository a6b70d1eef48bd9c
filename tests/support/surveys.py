"""A simulated cluster sample, and a job on it for each survey model."""

import numpy as np
import pandas as pd

INDICATORS = [{"deprived": "y < 0.8"}, {"deprived": "x < 1", "weight": 2, "dimension": "d"}]
INDICATORS += [{"deprived": "x*y < 1", "dimension": "d"}]
SPECS = {
    "welfare.poverty": {"y": "y", "line": {"method": "relative"}},
    "welfare.inequality": {"y": "y"},
    "welfare.mpi": {"indicators": INDICATORS},
    "welfare.multidimensional_gini": {"variables": ["x", "y"], "winsorize": 0.02},
}


def survey(n=1_500, seed=0):
    rng = np.random.default_rng(seed)
    village = rng.integers(n // 10 + 1, size=n)
    y = np.exp(rng.normal(0, 0.2, n)[village] + rng.normal(0, 0.5, n))
    columns = {"y": y, "x": y * rng.lognormal(0, 0.5, n), "w": rng.integers(1, 3, n)}
    return pd.DataFrame(columns | {"village": village, "region": village % 3})
