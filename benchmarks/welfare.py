"""Poverty and inequality at the size of a national survey.

The survey is simulated, with 31 provinces as strata, clusters of 20 rows and ten indicators. R's
`survey` is timed by its own clock, without its start-up or the reading of the data, for the design
and for H, A and M0 with their errors in the whole sample and by province. Baravard's time is for
its whole result, which also has every indicator's and dimension's contribution with its error. The
estimates and errors of M0 by province must be equal.
"""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing, faster, in_turn, job, measure, scaling, within_memory

FLAGS = [f"d{n}" for n in range(10)]
DESIGN = {"weight": "w", "strata": "province", "cluster": "psu", "by": ["province"]}
SPECS = {
    "welfare.mpi": DESIGN | {"indicators": [{"deprived": flag} for flag in FLAGS]},
    "welfare.poverty": DESIGN | {"y": "y", "line": {"method": "relative"}},
    "welfare.inequality": DESIGN | {"y": "y"},
    "welfare.multidimensional_gini": DESIGN | {"variables": ["y", "x", "sqrt(x*y)"]},
    "welfare.targeting": {
        "weight": "w",
        "y": "y",
        "line": 0.6,
        "budget": 0.05,
        "traits": ["province"],
    },
}

R = """
suppressMessages(library(survey))
d <- read.csv("survey.csv")
seconds <- system.time({
  score <- rowMeans(d[grep("^d", names(d))])
  d$poor <- as.numeric(score >= 1/3); d$censored <- score * d$poor
  design <- svydesign(~psu, strata = ~province, weights = ~w, data = d, nest = TRUE)
  svymean(~censored + poor, design); svyratio(~censored, ~poor, design)
  means <- svyby(~censored + poor, ~province, design, svymean)
  svyby(~censored, ~province, design, svyratio, denominator = ~poor)
})[["elapsed"]]
cat(format(c(seconds, means$censored, means$se.censored), digits = 15))
"""


def lines() -> Iterator[Line]:
    """The report."""
    small = survey(200_000)
    mpi = job("welfare.mpi", SPECS["welfare.mpi"], main=small)

    def by_province() -> list[float]:
        rows = [r for r in mpi().rows("measures") if r["by"] != "all" and r["measure"] == "mpi"]
        return [row[column] for column in ("estimate", "std_error") for row in rows]

    yield faster(
        "MPI by province, 200,000 rows", measure(by_province), {"R survey": r_survey(small)}, 10
    )
    large = survey(2_000_000)
    for name, spec in SPECS.items():
        few, many = in_turn(*(summary(name, spec, table) for table in (small, large)))
        yield scaling(f"{name}, 2M rows", few, many)
        yield within_memory(f"{name}, 2M rows", many, 2_000)


def summary(name: str, spec: dict, table: pd.DataFrame) -> Callable[[], dict]:
    """A model's whole analysis."""
    analysis = job(name, spec, main=table)
    return lambda: analysis().summary


def survey(n: int) -> pd.DataFrame:
    """A sample of n rows."""
    rng, psu = np.random.default_rng(0), np.arange(n) // 20
    standing = rng.normal(0, 0.3, n)[psu] + 0.01 * (psu % 31) + rng.normal(0, 0.5, n)
    flags = {flag: (standing + rng.normal(size=n) < -0.6).astype(int) for flag in FLAGS}
    amounts = {"y": np.exp(standing), "x": np.exp(standing + rng.normal(0, 0.5, n))}
    return pd.DataFrame(
        {"province": psu % 31, "psu": psu, "w": rng.uniform(1, 3, n)} | amounts | flags
    )


def r_survey(table: pd.DataFrame) -> Timing:
    """The same figures from R."""
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "survey.csv"), index=False)
        Path(folder, "mpi.R").write_text(R)
        seconds, *answer = map(
            float, subprocess.check_output(["Rscript", "mpi.R"], cwd=folder).split()
        )
    return Timing(seconds, 0, answer)
