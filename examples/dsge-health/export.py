"""Write us.csv from statsmodels' `macrodata`, which is in the public domain."""

from pathlib import Path

from statsmodels.datasets import macrodata

us = macrodata.load_pandas().data.query("year >= 1984")
us["quarter"] = [f"{y:.0f}Q{q:.0f}" for y, q in zip(us["year"], us["quarter"], strict=True)]
columns = ["quarter", "realgdp", "realcons", "realinv", "realgovt", "pop", "cpi", "tbilrate"]
us[columns].to_csv(Path(__file__).with_name("us.csv"), index=False)
