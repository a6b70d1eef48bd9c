"""Shocks, and the shapes in which several models report their effects."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.io.table.accounts import IoTable
from services.models.io.table.side import Side

HOUSEHOLDS = "households"


@dataclass(frozen=True)
class Shocks:
    """The role `shocks`."""

    scenarios: list[str]
    demand: Floats
    """(scenario, sector): the change in final demand for domestic output."""
    income: Floats
    """(scenario): the change in households' exogenous income."""


def read_shocks(
    frame: pd.DataFrame, sectors: Axis, context: Context, *, households: bool = False
) -> Shocks:
    """The scenarios of a table with a column for each. A sector's label beats `households`."""
    extra = (HOUSEHOLDS,) if households and HOUSEHOLDS not in sectors else ()
    side = Side(frame, "shocks", context, sectors, partial=True, extra=extra)
    scenarios = side.scenarios()
    income = side.sheet.block([x for x in extra if x in side.sheet.rows], scenarios).sum(axis=0)
    return Shocks(scenarios, side.matrix(scenarios).T, income)


def direct_matrix(table: IoTable) -> Floats:
    """(measure, sector): the direct coefficients."""
    return np.array(list(table.direct.values()))


def by_measure(table: IoTable, output_changes: Floats) -> Floats:
    """(..., measure, sector and total): what changes in output (..., sector) bring with them."""
    return with_total(output_changes[..., None, :] * direct_matrix(table))


def with_total(by_sector: Floats) -> Floats:
    """An array with the sum over its last axis appended to it."""
    return np.concatenate([by_sector, by_sector.sum(axis=-1, keepdims=True)], axis=-1)


def sectors_and_total(table: IoTable) -> list[str]:
    """The labels that go with `with_total`."""
    return [*table.sectors, "total"]


def pairs(table: IoTable, **matrices: Floats | None) -> Columns:
    """A table with a row for each pair of sectors, and a column for each matrix that is there."""
    keys = grid(**{"from": table.sectors.labels, "to": table.sectors.labels})
    return keys | {name: cells.ravel() for name, cells in matrices.items() if cells is not None}
