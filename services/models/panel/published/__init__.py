"""Published constants of the panel tests, kept in the files beside this one.

- `llc_moments`: Levin, Lin and Chu (2002), table 2, as tabulated in the R package plm. The row for
  500 periods holds the limit.
- `ips_moments`: Im, Pesaran and Shin (2003), table 3, as tabulated in plm.
- `cips_critical_values`: Pesaran (2007), table II, as tabulated in plm.
- `dickey_fuller_p_values`: MacKinnon (1994), for one series, as tabulated in statsmodels.
- `pedroni_moments`: Pedroni (1999), table 2, and Pedroni (2004) for one regressor. They come from
  public transcriptions, two of which differ on one mean: -2.576, kept here, or -2.567.
"""

from functools import cache
from pathlib import Path

import pandas as pd


@cache
def constants(name: str, deterministic: str) -> pd.DataFrame:
    """A table's rows for one choice of deterministic terms. Shared, so do not write to it."""
    table = pd.read_csv(Path(__file__).with_name(f"{name}.csv"))
    return table[table.deterministic == deterministic]
