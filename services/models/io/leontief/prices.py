"""The Leontief price model (Miller and Blair 2009, section 2.6)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid
from services.models.core.data.matrix import Axis
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.io.inverse import Technology
from services.models.io.leontief.spec import PriceScenario
from services.models.io.table.accounts import IoTable


@dataclass(frozen=True)
class CostPush:
    """What buyers pay more at unchanged quantities, before any domestic price has moved."""

    sectors: Floats
    final_imports: Floats
    """By column of final demand, as is the next."""
    final_taxes: Floats


def price_tables(
    table: IoTable, technology: Technology, scenarios: Sequence[PriceScenario], context: Context
) -> dict[str, Columns]:
    """The tables `prices` and `price_indices`.

    With f a column's domestic cells, `change` is dp'f / 1'f. `purchaser_change` adds the column's
    own imports and product taxes below the line, and the rise in their cost above it.
    """
    names, demand = [scenario.name for scenario in scenarios], table.demand
    pushes = [_cost_push(table, scenario) for scenario in scenarios]
    changes = np.array(
        [
            _price_changes(table, technology, scenario, push)
            for scenario, push in zip(scenarios, pushes, strict=True)
        ]
    )
    _warn_of_imports(table, scenarios, pushes, context)
    domestic, dearer = demand.cells.sum(axis=0), changes @ demand.cells
    own = np.array([push.final_imports + push.final_taxes for push in pushes])
    paid = domestic + demand.imports + demand.taxes
    return {
        "prices": grid(scenario=names, sector=table.sectors.labels) | {"change": changes.ravel()},
        "price_indices": grid(scenario=names, column=demand.columns.labels)
        | {
            "change": ratio(dearer, domestic, np.nan).ravel(),
            "purchaser_change": ratio(dearer + own, paid, np.nan).ravel(),
        },
    }


def _cost_push(table: IoTable, scenario: PriceScenario) -> CostPush:
    demand, layout = table.demand, table.layout
    amounts = table.rows | table.measures
    inputs = Axis(amounts, "input")
    rates = {inputs.labels[inputs.place(name)]: rate for name, rate in scenario.inputs.items()}

    def dearer(lines: Mapping[str, Floats], size: int) -> Floats:
        return sum((rate * lines[x] for x, rate in rates.items() if x in lines), np.zeros(size))

    def final(measure: str, whole: Floats) -> Floats:
        rows = {x: demand.rows[x] for x in getattr(layout, measure) if x not in table.measures}
        return dearer(rows | {measure: whole}, len(demand.columns))

    sectors = dearer(amounts, len(table.sectors))
    final_imports = final("imported_inputs", demand.imports)
    if scenario.import_prices:
        if table.separated is None:
            raise ModelError(
                f"The price scenario {quoted(scenario.name)} has `import_prices`, but no imports "
                "were separated. That needs a total table with `imports` or an import matrix, and "
                "`separate_imports`. In a domestic table, put the row of imports under `inputs`."
            )
        products = table.sectors.places(scenario.import_prices)
        rises = np.array(list(scenario.import_prices.values()))
        sectors += rises @ table.separated[products]
        final_imports += rises @ demand.separated[products]
    return CostPush(sectors, final_imports, final("taxes", demand.taxes))


def _price_changes(
    table: IoTable, technology: Technology, scenario: PriceScenario, push: CostPush
) -> Floats:
    """Solve dp' = dp'A + r', r being the push per unit of output, except that some prices are set.

    A set price is a further cost push on its sector, of the size that yields it. That takes a
    system only as large as the number of such sectors, and no new inverse.
    """
    changes: Floats = table.per_output(push.sectors) @ technology.leontief
    if not scenario.prices:
        return changes
    fixed, wanted = table.sectors.places(scenario.prices), list(scenario.prices.values())
    reach = technology.leontief[fixed]
    try:
        changes += np.linalg.solve(reach[:, fixed].T, wanted - changes[fixed]) @ reach
    except np.linalg.LinAlgError:
        raise ModelError(
            f"The price scenario {quoted(scenario.name)} has no solution. Set other prices.",
            code="no_solution",
        ) from None
    changes[fixed] = wanted
    return changes


def _warn_of_imports(
    table: IoTable, scenarios: Sequence[PriceScenario], pushes: list[CostPush], context: Context
) -> None:
    mostly_imported = _mostly_imported(table)
    for scenario in scenarios:
        repriced = Axis(scenario.import_prices)
        moved = [label for label, rate in scenario.prices.items() if rate and label not in repriced]
        if missed := [label for label in moved if label in mostly_imported]:
            context.warn(
                "imports_not_repriced",
                Message(
                    "In the scenario {scenario:quoted}, only home output of {products:quoted} "
                    "changes in price, though most of what is used is imported. For a change in "
                    "the world price, give `import_prices`.",
                    scenario=scenario.name,
                    products=missed,
                ),
            )
    pairs = zip(scenarios, pushes, strict=True)
    if names := [scenario.name for scenario, push in pairs if push.final_imports.any()]:
        context.warn(
            "final_imports_excluded",
            Message(
                "In {scenarios:quoted}, final demand buys imports whose price moved. The index "
                "`change` covers domestic products only: read `purchaser_change` for all that "
                "buyers pay.",
                scenarios=names,
            ),
        )


def _mostly_imported(table: IoTable) -> Axis:
    """The products of which over half the use at home was separated as imports."""
    if table.separated is None:
        return Axis([])
    demand, at_home = table.demand, ~table.demand.among(table.layout.exports)
    imported = table.separated.sum(axis=1) + demand.separated @ at_home
    domestic = table.flows.sum(axis=1) + demand.cells @ at_home
    return Axis(table.sectors.where((imported > domestic) & (imported > 0)))
