"""`io.semi_closed`: effects under the open, the closed and the semi-closed model."""

from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io import effects
from services.models.io.households import income_multiplier
from services.models.io.inverse import Technology, describe
from services.models.io.semi_closed.series import filter_series
from services.models.io.semi_closed.spec import SemiClosedSpec
from services.models.io.table.accounts import IoTable
from services.models.io.table.prepare import prepare_table
from services.models.io.table.side import Side


@dataclass(frozen=True)
class Closures:
    """dy = k (w'L df + dh) and dx = L df + La dy, for several columns of consumption a."""

    names: list[str]
    leontief: Floats
    income_effects: Floats
    """w'L"""
    induced: Floats
    """(closure, sector): k La, the output that a unit of new income calls forth in the end."""


def estimate(data: Data, spec: SemiClosedSpec, context: Context) -> Output:
    """Multipliers and impacts by closure, after the filter if there are series."""
    output, states = Output(), None
    table = prepare_table(data, spec, context) if "main" in data else None
    if "series" in data:
        states, output = filter_series(data["series"], spec, context)
    if table is None:
        return output
    technology, output.labels = Technology.of(table), table.names
    consumption = {"closed": _average_consumption(table, spec, context)}
    if (endogenous := _endogenous_consumption(data, table, spec, states, context)) is not None:
        consumption["semi_closed"] = _capped(
            endogenous, consumption["closed"], table, spec, context
        )
    income_effects = table.direct["income"] @ technology.leontief
    output.summary |= describe(table, technology)
    induced = [np.zeros_like(income_effects)]
    for name, column in consumption.items():
        multiplier = income_multiplier(income_effects, column, f"The {name} model")
        output.summary[f"income_multiplier_{name}"] = multiplier
        induced.append(multiplier * (technology.leontief @ column))
    closures = Closures(
        ["open", *consumption], technology.leontief, income_effects, np.array(induced)
    )
    output.tables["consumption"] = {"sector": table.sectors.labels, **consumption}
    output.tables["multipliers"] = _multipliers(table, closures)
    if "shocks" in data:
        shocks = effects.read_shocks(data["shocks"], table.sectors, context, households=True)
        context.require("max_result_cells", 24 * shocks.demand.size * len(table.direct), "impacts")
        output.tables["impacts"] = _impacts(table, closures, shocks)
    return output


def _average_consumption(table: IoTable, spec: SemiClosedSpec, context: Context) -> Floats:
    income = spec.household_income or float(table.measures["income"].sum())
    if income <= 0:
        raise ModelError("The `income` rows add up to 0 or less. Give `household_income`.")
    average = table.demand.of(spec.layout.consumption) / income
    if average.sum() > 1:
        context.warn(
            "consumption_exceeds_income",
            Message(
                "Households spend {ratio:.4g} times their income, which overstates the induced "
                "effects. Give all their income as `household_income`.",
                ratio=average.sum(),
            ),
        )
    return average


def _endogenous_consumption(
    data: Data, table: IoTable, spec: SemiClosedSpec, states: Floats | None, context: Context
) -> Floats | None:
    if "endogenous" in data:
        side = Side(data["endogenous"], "endogenous", context, table.sectors, partial=True)
        return side["coefficient"]
    if states is None:
        return None
    side = Side(data["bridge"], "bridge", context, table.sectors, partial=True)
    bridge = np.column_stack([side.amounts(name) for name in spec.variables])
    Axis(spec.variables).refuse(
        bridge.sum(axis=0) > 1 + 1e-6, "In `bridge`, the shares of {} add up to more than 1."
    )
    return bridge @ states


def _capped(
    endogenous: Floats, average: Floats, table: IoTable, spec: SemiClosedSpec, context: Context
) -> Floats:
    if larger := table.sectors.where(endogenous > average + 1e-12):
        outcome = (
            Message("It was capped.") if spec.cap else Message("Set `cap` to hold it to that.")
        )
        context.warn(
            "endogenous_exceeds_average",
            Message(
                "The endogenous consumption of {sectors:quoted} exceeds all their consumption in "
                "the table. {outcome}",
                sectors=larger,
                outcome=outcome,
            ),
        )
    return np.minimum(endogenous, average) if spec.cap else endogenous


def _multipliers(table: IoTable, closures: Closures) -> Columns:
    direct = effects.direct_matrix(table)
    induced = (closures.induced @ direct.T)[:, :, None] * closures.income_effects
    effect = direct @ closures.leontief + induced
    keys = grid(closure=closures.names, measure=list(table.direct), sector=table.sectors.labels)
    return keys | {
        "direct": np.broadcast_to(direct, effect.shape).ravel(),
        "effect": effect.ravel(),
        "multiplier": ratio(effect, direct, np.nan).ravel(),
    }


def _impacts(table: IoTable, closures: Closures, shocks: effects.Shocks) -> Columns:
    new_income = shocks.demand @ closures.income_effects + shocks.income
    direct = shocks.demand[:, None]
    parts = {
        "direct": direct,
        "indirect": direct @ closures.leontief.T - direct,
        "induced": new_income[:, None, None] * closures.induced,
    }
    changes = dict(zip(parts, np.broadcast_arrays(*parts.values()), strict=True))
    changes["effect"] = np.sum(list(changes.values()), axis=0)
    keys = grid(
        scenario=shocks.scenarios,
        closure=closures.names,
        measure=list(table.direct),
        sector=effects.sectors_and_total(table),
    )
    return keys | {name: effects.by_measure(table, dx).ravel() for name, dx in changes.items()}
