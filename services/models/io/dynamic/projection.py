"""The dynamic Leontief model: x_t = A x_t + D (x_(t+1) - x_t) + demand_t."""

import re

import numpy as np
import pandas as pd
from scipy.linalg import lapack, lu_solve

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.io.table.side import Side


def read_demand(frame: pd.DataFrame, sectors: Axis, context: Context) -> tuple[list[int], Floats]:
    """The periods in order, and the demand by (period, sector)."""
    side = Side(frame, "demand", context, sectors)
    whole = [label for label in side.sheet.columns if re.fullmatch(r"-?\d{1,9}", label)]
    columns = side.numeric_columns(real=whole)
    if columns == whole:
        columns.sort(key=int)
        periods = [int(label) for label in columns]
        if (np.diff(periods) == 1).all():
            return periods, side.matrix(columns).T
    raise ModelError(
        f"The columns of `demand` must be consecutive whole numbers, not {listing(columns)}.",
        code="invalid_time",
    )


def project(inputs: Floats, capital: Floats, demand: Floats, terminal_growth: float) -> Floats:
    """Output by (period, sector), with one period more than `demand`.

    It runs backwards from steady growth after the last period. Forwards it would need the inverse
    of D, which has a zero row for every sector that makes no capital goods.
    """
    static = np.eye(len(inputs)) - inputs
    path = np.empty((len(demand) + 1, len(inputs)))
    path[-2] = lu_solve(_factorized(static - terminal_growth * capital), demand[-1])
    path[-1] = (1 + terminal_growth) * path[-2]
    factors = _factorized(static + capital)
    for t in reversed(range(len(demand) - 1)):
        path[t] = lu_solve(factors, capital @ path[t + 1] + demand[t], check_finite=False)
    return path


def _factorized(matrix: Floats) -> tuple[Floats, Floats]:
    factors, pivots, singular = lapack.dgetrf(matrix)
    if singular or not lapack.dgecon(factors, np.abs(matrix).sum(axis=0).max())[0] > 1e-13:
        raise ModelError(
            "The projection has no solution with these capital coefficients. Check them, and keep "
            "`terminal_growth` below the rate of balanced growth.",
            code="no_solution",
        )
    return factors, pivots
