"""X-11 by the Census Bureau's program. It is run without a shell, and is given only numbers."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats

_PROGRAMS = ("x13as", "x13as_ascii")
_MOST_SECONDS = 120
_MOST_YEARS = 65
_FIRST_YEAR = 1901  # Any will do, since the program is asked for no calendar effect.


def find_program() -> str | None:
    """The program's path, if it is on the PATH."""
    return next(filter(None, map(shutil.which, _PROGRAMS)), None)


def x11(y: Floats, seasons: int, first_season: int, *, in_logs: bool) -> tuple[Floats, Floats]:
    """The trend and the seasonal part: tables D12 and D10, after the airline model's forecasts."""
    program = find_program()
    if program is None:
        raise ModelError(
            "X-11 needs the Census Bureau's program, x13as or x13as_ascii, on the PATH of the "
            "workers. Have the operator install it, or use the method stl.",
            code="unsupported",
        )
    if seasons not in (4, 12) or len(y) > _MOST_YEARS * seasons:
        detail = f"X-11 takes up to {_MOST_YEARS} years of months or quarters. Use the method stl."
        raise ModelError(detail, code="unsupported")
    # The program's fields are of fixed width, so it gets the series in a unit of about 100.
    unit = abs(y).mean() / 100
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.spc").write_text(_commands(y / unit, seasons, first_season, in_logs))
        try:
            subprocess.run(
                [program, "job"],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_MOST_SECONDS,
                check=False,
            )
        except (OSError, subprocess.TimeoutExpired):
            raise ModelError("The Census program did not finish.", code="not_converged") from None
        trend, seasonal = (_table(folder, table, len(y)) for table in ("d12", "d10"))
    return trend * unit, seasonal if in_logs else seasonal * unit


def _commands(y: Floats, seasons: int, first_season: int, in_logs: bool) -> str:
    numbers = "\n".join(f"{value:.14e}" for value in y)
    return (
        f"series{{start={_FIRST_YEAR}.{first_season:d} period={seasons:d} data=(\n{numbers})}}\n"
        f"transform{{function={'log' if in_logs else 'none'}}}\n"
        "arima{model=(0 1 1)(0 1 1)}\n"
        f"forecast{{maxlead={seasons:d}}}\n"
        f"x11{{mode={'mult' if in_logs else 'add'} save=(d10 d12)}}\n"
    )


def _table(folder: Path, name: str, length: int) -> Floats:
    path = folder / f"job.{name}"
    lines = path.read_text().splitlines()[2:] if path.exists() else []
    if len(lines) == length:
        return np.array([float(line.split()[-1]) for line in lines])
    log = folder / "job.err"
    text = " ".join(log.read_text(errors="replace").split()) if log.exists() else ""
    reason = text.partition("ERROR:")[2].strip()[:300] or "it gave no reason."
    detail = f"The Census program could not adjust the series: {reason} Try the method stl."
    raise ModelError(detail, code="not_converged")
