"""What all kinds of path share: their length, their shocks and their table."""

from collections.abc import Sequence

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid, keyed
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import limits
from services.models.dsge.options import Options
from services.models.dsge.solution.calibration import Path
from services.models.dsge.solution.economy import Economy


def length(options: Options, option: str, default: int, economy: Economy, context: Context) -> int:
    """The periods that an option asks for, if there is room for them."""
    periods, line = options.count(option, default, min(default, 1)), options.command.line
    if not periods:
        raise limits.syntax_error(line, f"the option '{option}' must say how long the path is.")
    limits.require(line, periods, limits.MAX_PERIODS, "periods in a path")
    names = len(economy.form.variables) + len(economy.shocks)
    context.require("max_result_cells", 7 * periods * names, "cells in the result")
    return periods


def scheduled(base: Floats, names: Sequence[str], paths: Sequence[Path], line: int) -> Floats:
    """A copy of the values (periods from 1, names), with some paths laid over them."""
    values = base.copy()
    for name, periods, numbers in paths:
        if periods[-1] > len(values):
            detail = f"'{name}' is set in period {periods[-1]}, but the path ends in {len(values)}."
            raise limits.syntax_error(line, detail)
        values[periods.start - 1 : periods.stop - 1, names.index(name)] = numbers
    return values


def shock_levels(economy: Economy, values: dict[str, float]) -> Floats:
    """The steady state of the shocks."""
    return np.array([values.get(name, 0.0) for name in economy.shocks], float)


def path_table(
    kind: str, economy: Economy, values: Floats, band: tuple[Floats, Floats] | None = None
) -> Columns:
    """The rows of `paths` for levels (periods from 0, variables and then shocks)."""
    lower, upper = band or (np.full_like(values, np.nan),) * 2
    keys = grid(variable=economy.variables + economy.shocks, period=list(range(len(values))))
    columns = {"value": values.T.ravel() + 0.0, "lower": lower.T.ravel(), "upper": upper.T.ravel()}
    return keyed(keys | columns, kind=kind)
