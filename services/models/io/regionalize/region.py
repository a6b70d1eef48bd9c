"""A region's size, technology and demand, as far as its accounts and the nation's table tell."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio, shares
from services.models.io.regionalize.spec import RegionalizeSpec
from services.models.io.table.accounts import IoTable
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Region:
    """The region's sectors."""

    accounts: Side
    output: Floats
    relative_size: float
    slq: Floats
    """NaN where the nation has none of the sector."""
    technology: Floats
    """t, the factor on all inputs but value added; NaN where it has no meaning."""
    input_share: Floats
    """t x^r / x: the region's share of each of a sector's inputs."""
    value_added: Floats
    """As estimated."""


def read_region(accounts: Side, table: IoTable, spec: RegionalizeSpec) -> Region:
    """The role `region`."""
    size, national = accounts.amounts(spec.size), table.measures[spec.size]
    if size.sum() <= 0 or national.sum() <= 0:
        raise ModelError(f"The region or the nation has no {spec.size}. Choose another `size`.")
    table.sectors.refuse(
        (size > 0) & (national <= 0) & (spec.size != "output"),
        f"The region has {spec.size} in {{}}, but the nation has none.",
    )
    scaled = table.output * ratio(size, national)
    output = accounts.amounts("output") if "output" in accounts else scaled
    table.require_within_nation(output)
    if not output.any():
        raise ModelError("The region has no output.")
    slq = ratio(shares(size), shares(national), np.nan)
    cost_share = 1 - table.direct["value_added"]
    technology = _technology(spec.technology, accounts, output, slq, cost_share)
    table.sectors.refuse(
        technology < 0, "The region's value added exceeds its output in {}, so inputs are negative."
    )
    working = np.nan_to_num(technology) * output
    relative_size = float(size.sum() / national.sum())
    value_added = output - working * cost_share
    return Region(
        accounts, output, relative_size, slq, technology, table.per_output(working), value_added
    )


def _technology(
    kind: str, accounts: Side, output: Floats, slq: Floats, cost_share: Floats
) -> Floats:
    match kind:
        case "slq":
            return np.minimum(1, slq)
        case "fabrication":
            return ratio(1 - ratio(accounts["value_added"], output, np.nan), cost_share, np.nan)
        case "given":
            return accounts.amounts("technology")
    return np.ones_like(output)


def location_quotients(region: Region, method: str, delta: float) -> Floats:
    """SLQ_i; CILQ = SLQ_i / SLQ_j; or FLQ = CILQ log2(1 + size)^delta (Flegg and Webber 1997)."""
    supplier = region.slq[:, None]
    if method == "slq":
        return np.repeat(supplier, len(region.slq), axis=1)
    cross = supplier / region.slq
    np.fill_diagonal(cross, region.slq)
    return cross * float(np.log2(1 + region.relative_size) ** delta) if method == "flq" else cross


def demand_shares(region: Region, table: IoTable, spec: RegionalizeSpec) -> Floats:
    """(product, column): the region's share of each cell of domestic final demand."""
    at_home = ~table.demand.among(table.layout.exports)
    columns = Axis(table.demand.columns.where(at_home), "column of domestic final demand")
    national = table.demand.cells[:, at_home]
    if (observed := region.accounts.get("final_demand")) is not None:
        table.sectors.refuse(
            (observed != 0) & (national.sum(axis=1) == 0),
            "The region has final demand for {}, but the nation has none.",
        )
        return np.broadcast_to(ratio(observed, national.sum(axis=1))[:, None], national.shape)
    if "value_added" in region.accounts:
        usual = region.accounts["value_added"].sum() / table.measures["value_added"].sum()
    else:
        usual = region.output.sum() / table.output.sum()
    by_column = np.full(len(columns), usual)
    if isinstance(spec.demand_share, dict):
        by_column[columns.places(spec.demand_share)] = list(spec.demand_share.values())
    elif spec.demand_share is not None:
        by_column[:] = spec.demand_share
    columns.refuse(
        ~((by_column >= 0) & (by_column <= 1 + 1e-9)),
        "The region's share of value added is no share of the demand {}. Give `demand_share`.",
    )
    return np.broadcast_to(by_column, national.shape)
