"""Bootstrap bands of a VAR.

The data are US inflation, unemployment and the bill rate (203 quarters, from statsmodels), with 4
lags, a horizon of 20 and 2,000 draws. Baravard's time is for its whole result, with every test and
table and the cumulative bands. The figures are processor time.

- gretl (the Debian package) runs `var` and one call of `irf` for all pairs. Its time is what each
  further such run adds to a script, which leaves out its start-up.
- statsmodels draws normal errors where the others resample residuals.
- The responses must be equal, once gretl's are rescaled for its divisor T. The bands are random, so
  their mean width must be within 10% of each peer's.
- Memory is the peak that Python traces during a job, less the draws that are kept.
"""

import resource
import subprocess
import tempfile
import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR

from benchmarks.harness import Line, Timing, faster, in_turn, job, measure, scaling
from services.models.runner import ModelResult

NAMES = ["infl", "unemp", "tbilrate"]
SPEC = {"variables": NAMES, "lags": 4, "horizon": 20, "bootstrap": 2_000}
GRETL = """
open macro.csv --quiet
setobs 4 1959:1
set horizon 21
set boot_iters 2000
loop {repeats}
    var 4 infl unemp tbilrate --silent
    matrix bands = irf(0, 0, 0.05)
endloop
printf "answer %20.12g", vec(bands')' * sqrt($T / ($T - 13))
"""


def lines() -> Iterator[Line]:
    """The report."""
    table = macrodata.load_pandas().data[NAMES]
    yield bands(table)
    yield longer(table)
    yield more_draws(table)


def answer(findings: ModelResult) -> list[float]:
    """The sum of the squared responses, and the mean width of their bands."""
    irf = {key: np.array(findings.columns["irf"][key]) for key in ("value", "lower", "upper")}
    return [(irf["value"] ** 2).sum(), (irf["upper"] - irf["lower"]).mean()]


def bands(table: pd.DataFrame) -> Line:
    """Against gretl and statsmodels."""

    def statsmodels() -> list[float]:
        responses = VAR(table.to_numpy()).fit(4).irf(20)
        lower, upper = responses.errband_mc(orth=True, repl=2_000)
        return [(responses.orth_irfs**2).sum(), (upper - lower).mean()]

    fit = job("series.var", SPEC, main=table)
    ours = measure(lambda: answer(fit()), 100, processor=True)
    peers = {"gretl": gretl(table), "statsmodels": measure(statsmodels, 1, processor=True)}
    for name, peer in peers.items():
        np.testing.assert_allclose(ours.answer[1], peer.answer[1], 0.1, err_msg=name)
        peers[name] = replace(peer, answer=peer.answer[0])
    return faster("VAR bands, 2,000 draws", replace(ours, answer=ours.answer[0]), peers, 15)


def gretl(table: pd.DataFrame) -> Timing:
    """The same bands by gretl."""
    once, _ = min(_run_gretl(table, 1) for _ in range(3))
    thrice, output = min(_run_gretl(table, 3) for _ in range(3))
    cells = output.rpartition("\nanswer")[2].splitlines()[0].split()
    value, lower, upper = np.array(cells, float).reshape(-1, 3).T
    return Timing((thrice - once) / 2, 0, [(value**2).sum(), abs(upper - lower).mean()])


def _run_gretl(table: pd.DataFrame, repeats: int) -> tuple[float, str]:
    """A script's processor time and output."""
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(Path(folder, "macro.csv"), index=False)
        Path(folder, "var.inp").write_text(GRETL.format(repeats=repeats))
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        output = subprocess.check_output(["gretlcli", "-b", "-q", "var.inp"], cwd=folder, text=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, output


def longer(table: pd.DataFrame) -> Line:
    """The same job on the table ten times over."""
    fits = (
        job("series.var", SPEC, main=pd.concat([table] * n, ignore_index=True)) for n in (1, 10)
    )
    usual, long = in_turn(
        *(lambda fit=fit: answer(fit()) for fit in fits), repeats=3, processor=True
    )
    return scaling("VAR bands, 2,030 periods", usual, long)


def more_draws(table: pd.DataFrame) -> Line:
    """The memory beyond the draws, at 2,000 draws and at ten times as many."""

    def beyond(draws: int) -> float:
        fit = job("series.var", SPEC | {"bootstrap": draws}, main=table)
        tracemalloc.start()
        fit()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return (peak - 8 * draws * 21 * len(NAMES) ** 2) / 2**20

    few, many = beyond(2_000), beyond(20_000)
    task, figure = "VAR memory beyond 20,000 draws kept", f"{many / few:.3g} times the memory"
    return Line(
        task, f"{many:.1f} MB", f"2,000 draws {few:.1f} MB", figure, "no growth", many < 1.1 * few
    )
