"""Dynamic GMM.

It runs on a simulated panel, and the estimates and their errors must equal the peers'. Baravard's
time is for its whole result, with every test and table.

System GMM has two steps, Windmeijer's errors, all lags of y and of one endogenous regressor as
instruments, and one exogenous regressor. gretl (the Debian package) is timed by its own stopwatch
round `dpanel`, without its start-up or the reading of the data.
"""

import contextlib
import io
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Line, Timing, faster, job, measure
from services.models.runner import ModelResult

GRETL = """
open panel.csv --quiet
setobs firm year --panel-vars
loop 3
    set stopwatch
    dpanel 1 ; y const w k ; GMM(y,2,99) GMM(w,2,99) k GMMlevel(y,1,1) GMMlevel(w,1,1) \\
        --system --two-step --quiet
    printf "seconds %g\\n", $stopwatch
endloop
printf "answer %20.12g", ($coeff[{1,3,4}] | $stderr[{1,3,4}])'
"""


def lines() -> Iterator[Line]:
    """The report."""
    yield system_gmm()


def slopes(findings: ModelResult) -> list[float]:
    """The estimates other than the constant, and then their errors."""
    rows = [row for row in findings.rows("coefficients") if row["term"] != "const"]
    return [row[column] for column in ("estimate", "std_error") for row in rows]


def system_gmm() -> Line:
    """System GMM on 2,000 entities by 15 periods."""
    rng = np.random.default_rng(0)
    effect, (error, w, k) = rng.normal(size=2_000), rng.normal(size=(3, 35, 2_000))
    y = np.zeros_like(w)
    for t in range(1, len(y)):
        w[t] += 0.6 * w[t - 1] + 0.3 * error[t] + 0.2 * effect
        y[t] = 0.5 * y[t - 1] - 0.4 * w[t] + 0.3 * k[t] + effect + error[t]
    firm, year = np.indices((2_000, 15)).reshape(2, -1) + 1
    series = {name: values[20:].T.ravel() for name, values in {"y": y, "w": w, "k": k}.items()}
    panel = pd.DataFrame({"firm": firm, "year": year + 2000} | series)
    spec = {"entity": "firm", "time": "year", "y": "y", "x": ["w", "k"], "endogenous": ["w"]}
    ours = job("panel.gmm", spec | {"method": "system"}, main=panel)
    peers = {"gretl": gretl(panel), "pydynpd": measure(lambda: pydynpd(panel), 2)}
    return faster("System GMM, 2,000 by 15", measure(lambda: slopes(ours()), 9), peers, 10)


def gretl(panel: pd.DataFrame) -> Timing:
    """The same fit by gretl."""
    with tempfile.TemporaryDirectory() as folder:
        panel.to_csv(Path(folder, "panel.csv"), index=False)
        Path(folder, "gmm.inp").write_text(GRETL)
        output = subprocess.check_output(["gretlcli", "-b", "-q", "gmm.inp"], cwd=folder, text=True)
    printed = [
        line.split() for line in output.splitlines() if line.startswith(("seconds", "answer"))
    ]
    return Timing(min(float(x[1]) for x in printed[:-1]), 0, list(map(float, printed[-1][1:])))


def pydynpd(panel: pd.DataFrame) -> list[float]:
    """The same fit by pydynpd."""
    from pydynpd import regression, specification_tests

    # It still uses `in1d`, and 1 by 1 arrays as numbers, both of which NumPy 2.4 removed.
    vars(np)["in1d"] = np.isin
    vars(specification_tests).update(float=lambda value: np.asarray(value).item(), math=np)

    with contextlib.redirect_stdout(io.StringIO()):
        fit = regression.abond("y L1.y w k | gmm(y w, 2:.) iv(k)", panel.copy(), ["firm", "year"])
    table = fit.models[0].regression_table[:3]
    return [*table.coefficient, *table.std_err]
