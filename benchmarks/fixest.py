"""R's fixest as a peer. It needs `Rscript` on the PATH, with conda-forge's `r-fixest`."""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.harness import Timing, measure

SCRIPT = """
suppressMessages(library(fixest))
setFixest_nthreads(1)
setFixest_notes(FALSE)
file <- file("table.bin", "rb")
table <- list()
for (name in c({doubles})) table[[name]] <- readBin(file, "double", {rows})
for (name in c({integers})) table[[name]] <- readBin(file, "integer", {rows})
table <- as.data.frame(table)
best <- Inf
for (turn in 1:{repeats}) {{
    spent <- system.time({{fit <- {call}; answer <- c(coef(fit), se(fit))}})
    best <- min(best, spent[["user.self"]] + spent[["sys.self"]])
}}
cat(sprintf("%.17g", c(best, answer)))
"""


def against_fixest(
    work: Callable[[], list[float]], call: str, table: pd.DataFrame, rounds: int = 2
) -> tuple[Timing, Timing]:
    """Our best processor time and fixest's, taken by turns."""
    turns = [(measure(work, 3, processor=True), fixest(call, table)) for _ in range(rounds)]
    ours, peer = (min(side, key=lambda timing: timing.seconds) for side in zip(*turns, strict=True))
    return ours, peer


def fixest(call: str, table: pd.DataFrame, repeats: int = 2) -> Timing:
    """The processor time of a call on `table`, which is in memory; its slopes and their errors."""
    doubles, integers = table.select_dtypes("float"), table.select_dtypes("integer")
    script = SCRIPT.format(
        doubles=", ".join(map(repr, doubles)),
        integers=", ".join(map(repr, integers)),
        rows=f"{len(table)}L",
        repeats=repeats,
        call=call,
    )
    with tempfile.TemporaryDirectory() as folder:
        columns = doubles.to_numpy("f8").tobytes("F") + integers.to_numpy("i4").tobytes("F")
        Path(folder, "table.bin").write_bytes(columns)
        Path(folder, "fit.R").write_text(script)
        output = subprocess.check_output(["Rscript", "fit.R"], cwd=folder, text=True)
    seconds, *answer = map(float, output.split())
    return Timing(seconds, 0, answer)
