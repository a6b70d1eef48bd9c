"""Instrumental variables, the logit and quantile regression.

The data are simulated, and the estimates and their errors must equal the peers'. Times are
processor time on one thread, the best of two runs, without start-up or the reading of data.
Baravard's time is for its whole result.

- 2SLS has one endogenous and two exogenous regressors, two instruments, and effects of 50,000 and
  1,000 levels, with errors clustered by the first. Baravard also gives the effects and the
  Anderson-Rubin set. If R's fixest has an installation of its own, name that `Rscript` in the
  variable `FIXEST_RSCRIPT`.
- The logit has eight regressors, two of them dummies, and robust errors. The average marginal
  effects are compared.
- The median regression has five regressors and kernel errors. R's quantreg runs by its two
  interior-point methods, `fn` and `pfn`.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing, faster, job, measure, scaling, within_memory

R = """
d <- as.data.frame(matrix(readBin("data", "double", {cells}), ncol = {width}))
names(d) <- strsplit("{names}", " ")[[1]]
{prepare}
seconds <- Inf
for (i in 1:2) seconds <- min(seconds, sum(system.time(found <- {fit})[1:2]))
cat(sprintf("%.15g", c(seconds, found[, 1:2])))
"""
FIXEST = "library(fixest); setFixest_nthreads(1); d$a <- as.integer(d$a); d$b <- as.integer(d$b)"
IV = {
    "y": "y",
    "x": ["p", "x1", "x2"],
    "endogenous": ["p"],
    "instruments": ["z1", "z2"],
    "effects": ["a", "b"],
    "cluster": "a",
}


def lines() -> Iterator[Line]:
    """The report."""
    table = markets(1_000_000)
    fit = "coeftable(feols(y ~ x1 + x2 | a + b | p ~ z1 + z2, d, cluster = ~a, notes = FALSE))"
    fixest = in_r(table, FIXEST, fit, os.environ.get("FIXEST_RSCRIPT", "Rscript"))
    large, task = ours("panel.iv", IV, table), "2SLS with two sets of effects, 1M rows"
    yield faster(task, large, {"fixest": fixest}, 1, 1e-5)
    yield scaling(task, ours("panel.iv", IV, markets(100_000)), large)

    table, task = households(1_000_000), "Logit with marginal effects, 1M rows"
    spec = {"y": "owns", "x": list(table.columns[:8])}
    logit = partial(ours, "micro.choice", spec, shown="marginal_effects")
    large = logit(table)
    yield faster(task, large, {"statsmodels": processor_time(partial(statsmodels, table))}, 1, 1e-5)
    yield within_memory(task, large, 1_024)
    yield scaling(task, logit(table[:100_000]), large)

    spec = {"y": "y", "x": list(table.columns[:5]), "quantiles": [0.5]}
    median, few = partial(ours, "micro.quantile", spec), table[:100_000]
    fit = 'coef(summary(rq(y ~ x0 + x1 + x2 + x3 + x4, 0.5, d, method = "{}"), se = "ker"))'
    prepare = "suppressMessages(library(quantreg))"
    peers = {f"quantreg `{m}`": in_r(few, prepare, fit.format(m)) for m in ("fn", "pfn")}
    small = median(few)
    yield faster("Median regression, 100,000 rows", small, peers, 1, 1e-5)
    yield scaling("Median regression, 1M rows", small, median(table))


def markets(n: int) -> pd.DataFrame:
    """Sales and a price that share a shock."""
    rng = np.random.default_rng(0)
    a, b = rng.integers(n // 20, size=n), rng.integers(1_000, size=n)
    effects = rng.normal(size=n // 20)[a] + rng.normal(size=1_000)[b]
    x1, x2, z1, z2, shock, noise = rng.normal(size=(6, n))
    p = 0.5 * (z1 + z2 + x1 + shock + effects) + noise
    y = -p + x1 + 0.5 * x2 + effects + shock
    return pd.DataFrame({"a": a, "b": b, "x1": x1, "x2": x2, "z1": z1, "z2": z2, "p": p, "y": y})


def households(n: int) -> pd.DataFrame:
    """Eight regressors, an amount whose spread varies, and a choice."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(8, n))
    x[6:] = x[6:] > 0
    index = np.linspace(0.2, 0.9, 8) @ x - 1
    y = index + np.exp(0.3 * x[0]) * rng.standard_t(4, n)
    outcomes = {"y": y, "owns": (index + rng.logistic(size=n) > 0).astype(int)}
    return pd.DataFrame({f"x{j}": column for j, column in enumerate(x)} | outcomes)


def processor_time(work: Callable[[], list[float]]) -> Timing:
    """The lesser processor time of two runs, with the peak memory of their process."""

    def twice() -> tuple[float, list[float]]:
        runs = []
        for _ in range(2):
            started, answer = time.process_time(), work()
            runs.append((time.process_time() - started, answer))
        return min(runs)

    timing = measure(twice, 1)
    return Timing(timing.answer[0], timing.megabytes, timing.answer[1])


def ours(model: str, spec: dict, table: pd.DataFrame, shown: str = "coefficients") -> Timing:
    """A job, whose answer is a table's estimates and then their errors."""
    work = job(model, spec, main=table)

    def answer() -> list[float]:
        rows = work().rows(shown)
        return [row[column] for column in ("estimate", "std_error") for row in rows]

    return processor_time(answer)


def statsmodels(table: pd.DataFrame) -> list[float]:
    """The same effects by statsmodels."""
    from statsmodels.discrete.discrete_model import Logit

    fit = Logit(table.owns, table.iloc[:, :8].assign(const=1.0)).fit(disp=0, cov_type="HC0")
    effects = fit.get_margeff(dummy=True)
    return [*effects.margeff, *effects.margeff_se]


def in_r(table: pd.DataFrame, prepare: str, fit: str, rscript: str = "Rscript") -> Timing:
    """Time an R expression that gives a table of estimates and errors from the data frame `d`."""
    shape = {"cells": table.size, "width": table.shape[1], "names": " ".join(table.columns)}
    with tempfile.TemporaryDirectory() as folder:
        table.to_numpy(float).T.tofile(Path(folder, "data"))
        Path(folder, "fit.R").write_text(R.format(prepare=prepare, fit=fit, **shape))
        seconds, *answer = map(
            float, subprocess.check_output([rscript, "fit.R"], cwd=folder).split()
        )
    return Timing(seconds, 0, answer)
