"""The model files of the DSGE tests, and what Dynare 5.3 on Octave 7.3 made of them."""

import json
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "services" / "models" / "dsge"
DYNARE = json.loads((FOLDER / "dynare.json").read_text())  # Written by record_dynare.py.


def model_file(name):
    return (FOLDER / "models" / f"{name}.mod").read_text()
