"""`python -m baravard`."""

import sys
from pathlib import Path

# `-m` puts the working directory first, where a user's `schemas.py` would stand in for ours.
if Path(sys.path[0]) == Path.cwd() != Path(__file__).parents[1]:
    del sys.path[0]

from baravard.cli import main

main()
