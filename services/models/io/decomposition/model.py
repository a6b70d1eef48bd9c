"""`io.decomposition`: why output, another measure or productivity changed."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.io.decomposition import factors
from services.models.io.decomposition.orders import Effect, decompose
from services.models.io.decomposition.spec import DecompositionSpec
from services.models.io.effects import sectors_and_total, with_total
from services.models.io.inverse import Technology
from services.models.io.table.accounts import IoTable
from services.models.io.table.aggregation import Merger, merged
from services.models.io.table.deflation import Prices
from services.models.io.table.prepare import prepare_tables


@dataclass(frozen=True)
class Year:
    """One of the two tables, with its Leontief inverse."""

    name: str
    table: IoTable
    leontief: Floats

    def levels(self) -> dict[str, Floats]:
        """Every measure by sector and in total."""
        table = self.table
        amounts = table.measures | ({"exports": table.exports} if table.layout.exports else {})
        if table.imports is not None:
            amounts["imports"] = table.imports
        levels = {name: with_total(values) for name, values in amounts.items()}
        if table.layout.employment:
            levels["productivity"] = levels["output"] / levels["employment"]
        return levels

    def demand(self) -> dict[str, Floats]:
        """The columns that add up to x - Z1."""
        table = self.table
        columns = dict(zip(table.demand.columns, table.demand.cells.T, strict=True))
        if table.imports is not None:
            columns["imports"] = columns.get("imports", 0) - table.imports
        return columns


def estimate(data: Data, spec: DecompositionSpec, context: Context) -> Output:
    """The effects of each factor, by sector."""
    start, end = _years(data, spec, context)
    output = Output({"n_sectors": len(start.table.sectors)}, labels=start.table.names)
    if spec.y == "productivity":
        effects = _productivity_effects(start, end, spec, context)
        output.summary |= _correlations(start) | _correlations(end)
        further = {"aggregate": _aggregate(start, end, effects)}
    else:
        effects = _measure_effects(start, end, spec)
        further = {"by_demand": _by_demand(start, end) if spec.y == "output" else {}}
    output.tables = {"effects": _effects(start.table, effects), **further}
    output.tables["levels"] = _levels(start, end)
    return output


def _years(data: Data, spec: DecompositionSpec, context: Context) -> list[Year]:
    start, end = prepare_tables(data, spec, context, "start", "end")
    sectors = start.sectors
    if lone := [x for x in [*sectors, *end.sectors] if x not in sectors or x not in end.sectors]:
        raise ModelError(
            f"The sectors {listing(lone)} are in only one of the two tables. Bring both to the "
            "same sectors with the role `aggregation`.",
            code="unknown_label",
        )
    tables = {"start": start, "end": merged(end, Merger(sectors, sectors.places(end.sectors)))}
    if "prices" in data:
        prices = Prices(data["prices"], sectors, context)
        other = "end" if spec.price_base == "start" else "start"
        tables[other] = prices.deflate(tables[other], other, spec.price_base, context)
    else:
        context.warn(
            "current_prices",
            Message(
                "Without the role `prices`, any change in prices counts as a change in volume."
            ),
        )
    return [Year(name, table, Technology.of(table).leontief) for name, table in tables.items()]


def _measure_effects(start: Year, end: Year, spec: DecompositionSpec) -> dict[str, Effect]:
    measures = Axis(start.table.measures, "measure")
    measure = measures.labels[measures.place(spec.y)]
    before, after = (
        factors.measure_factors(year.table, year.leontief, measure, spec.split_demand)
        for year in (start, end)
    )
    total = factors.measure_product(**after) - factors.measure_product(**before)
    return decompose(factors.measure_product, before, after, spec.method) | {"total": Effect(total)}


def _productivity_effects(
    start: Year, end: Year, spec: DecompositionSpec, context: Context
) -> dict[str, Effect]:
    before, after = (factors.trade_factors(x.table, x.leontief, x.name) for x in (start, end))
    context.warn(
        "reconstructed_method",
        Message(
            "The split of the trade effect into six factors is a reconstruction: the study that "
            "it follows names them, but its equations are lost."
        ),
        routine=True,
    )
    turned = before["trade_balance"] * after["trade_balance"] < 0
    # The absolute ratios add up to (E + M) / |T|.
    if turned or any(np.abs(year["trade_ratios"]).sum() > 20 for year in (before, after)):
        context.warn(
            "unstable_trade_balance",
            Message(
                "The trade balance is near 0 or changes sign, so `trade_ratios` and "
                "`trade_balance` are large and offset each other. Read their sum, `trade_volume`."
            ),
        )
    effects = decompose(factors.trade_product, before, after, spec.method)
    trade = np.sum([effect.value for effect in effects.values()], axis=0)
    total = with_total((end.levels()["productivity"] - start.levels()["productivity"])[:-1])
    return effects | {
        "trade": Effect(trade),
        "leontief": Effect(effects["technology"].value + effects["stimulus"].value),
        "trade_volume": Effect(effects["trade_ratios"].value + effects["trade_balance"].value),
        "domestic_demand": Effect(total - trade),
        "total": Effect(total),
    }


def _effects(table: IoTable, effects: dict[str, Effect]) -> Columns:
    sectors = sectors_and_total(table)
    unknown = np.full(len(sectors), np.nan)
    return grid(effect=list(effects), sector=sectors) | {
        "value": np.concatenate([e.value for e in effects.values()]),
        "min": np.concatenate([unknown if e.least is None else e.least for e in effects.values()]),
        "max": np.concatenate(
            [unknown if e.greatest is None else e.greatest for e in effects.values()]
        ),
    }


def _aggregate(start: Year, end: Year, effects: dict[str, Effect]) -> Columns:
    """The nation's productivity moves by sum mean(s) dp + sum mean(p) ds, s being job shares."""
    levels = start.levels(), end.levels()
    jobs = np.array([level["employment"][:-1] / level["employment"][-1] for level in levels])
    productivity = np.array([level["productivity"][:-1] for level in levels])
    values = {name: effect.value[:-1] @ jobs.mean(axis=0) for name, effect in effects.items()}
    within = values.pop("total")
    values["reallocation"] = productivity.mean(axis=0) @ (jobs[1] - jobs[0])
    values["total"] = within + values["reallocation"]
    return {"effect": list(values), "value": list(values.values())}


def _by_demand(start: Year, end: Year) -> Columns:
    before, after = start.demand(), end.demand()
    columns = list(before | after)
    changes = np.array([after.get(name, 0) - before.get(name, 0) for name in columns])
    values = with_total(changes @ (start.leontief + end.leontief).T / 2)
    return grid(column=columns, sector=sectors_and_total(start.table)) | {"value": values.ravel()}


def _levels(start: Year, end: Year) -> Columns:
    levels = start.levels(), end.levels()
    before, after = (np.concatenate([level[name] for name in levels[0]]) for level in levels)
    keys = grid(measure=list(levels[0]), sector=sectors_and_total(start.table))
    return keys | {"start": before, "end": after, "change": after - before}


def _correlations(year: Year) -> dict[str, float]:
    centred = {name: level[:-1] - level[:-1].mean() for name, level in year.levels().items()}
    unit = {name: values / np.linalg.norm(values) for name, values in centred.items()}
    return {
        f"{flow}_correlation_{year.name}": float(unit["productivity"] @ unit[f"{flow}s"])
        for flow in ("export", "import")
    }
