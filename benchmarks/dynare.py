"""Running Dynare on Octave, as Debian packages them, for benchmarks and reference figures."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
from statsmodels.datasets import macrodata

MODELS = Path(__file__).parents[1] / "tests" / "services" / "models" / "dsge" / "models"


def run_dynare(source: str, script: str, data: pd.DataFrame | None = None) -> Any:
    """Run a model file, then an Octave script, and give the `answer` that the script has set.

    An `estimation` in the file finds the data under `datafile=sample`.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "peer.mod").write_text(source)
        if data is not None:
            columns = (
                f"{k} = [{'; '.join(map(repr, v))}];" for k, v in data.to_dict("list").items()
            )
            (folder / "sample.m").write_text("\n".join(columns))
        (folder / "main.m").write_text(
            f"dynare peer nolog nograph\n{script}\n"
            "file = fopen('answer.json', 'w'); fputs(file, jsonencode(answer)); fclose(file);\n"
        )
        ran = subprocess.run(
            ["octave-cli", "--quiet", "main.m"],
            cwd=folder,
            capture_output=True,
            text=True,
            timeout=300,
        )
        if ran.returncode:
            raise RuntimeError(f"Dynare failed:\n{ran.stdout[-1500:]}\n{ran.stderr[-1500:]}")
        return json.loads((folder / "answer.json").read_text())


def us_series() -> pd.DataFrame:
    """What the model files observe, in per cent, from 1959Q2 in statsmodels' `macrodata`."""
    us = macrodata.load_pandas().data
    logs = us[["realgdp", "realcons", "realinv"]].div(us["pop"], axis=0).transform("log")
    series = 100 * logs.diff().set_axis(["dy", "dc", "dinv"], axis=1)
    inflation = 400 * us["cpi"].transform("log").diff()
    return series.assign(infl=inflation, rate=us["tbilrate"], hours=6 - us["unemp"]).iloc[1:]
