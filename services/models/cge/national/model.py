"""`cge.national`: from a SAM to the tables of each scenario's equilibria."""

import numpy as np

from services.models.cge import entries, scenarios
from services.models.cge.national.accounts import Ledger, matching
from services.models.cge.national.benchmark import benchmark_payments
from services.models.cge.national.economy import NationalEconomy
from services.models.cge.national.experiments import Accumulation, reformed
from services.models.cge.national.outcome import Outcome
from services.models.cge.national.spec import NationalSpec
from services.models.cge.sam import Sam
from services.models.cge.solver import Solution
from services.models.cge.specs import BASELINE
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, grid
from services.models.core.data.matrix import labels_of
from services.models.core.numerics.balancing import balance_accounts

_CHANGES = (
    ("Equivalent variation", "households", "household", "equivalent_variation"),
    ("Prices, per cent from the baseline", "commodities", "commodity", "price_change_pct"),
    ("Output, per cent from the baseline", "activities", "activity", "output_change_pct"),
)
_MOST_COLUMNS = 20
_JACOBIAN_TERMS = 20  # About this many arrays of derivatives are held for each cell of a nest.


def calibrate(data: Data, spec: NationalSpec, context: Context) -> tuple[NationalEconomy, Sam]:
    """The model, and the balanced SAM."""
    labels = labels_of(data["sam"].iloc[:, 0])
    named = [label for _, given in spec.accounts for label in matching(given, labels)]
    sam = Sam.read(data["sam"], [*named, *spec.keep], context)
    sam.accounts.places(spec.keep)
    sets = Ledger(sam, spec.accounts).sets  # Its refusals say more than a gap in the balance.
    cells = len(sets.activities) * (len(sets.factors) ** 2 + len(sets.commodities))
    context.require("max_cells", _JACOBIAN_TERMS * cells, "cells of derivatives")
    sam = sam.balanced(on_request=spec.balance, context=context)
    if (sam.cells.sum(axis=0) != sam.cells.sum(axis=1)).any():
        sam = Sam(sam.accounts, balance_accounts(sam.cells, sam.accounts))
    base = benchmark_payments(Ledger(sam, spec.accounts), context)
    return NationalEconomy(base, sets, spec), sam


def estimate(data: Data, spec: NationalSpec, context: Context) -> Output:
    """Replicate the benchmark, and solve each scenario in each period."""
    economy, sam = calibrate(data, spec, context)
    sets, dynamics = economy.sets, spec.dynamics
    periods = dynamics.periods if dynamics else 1
    rows = (len(spec.scenarios) + 1) * periods * len(sam.accounts)
    context.require("max_result_cells", _MOST_COLUMNS * rows, "cells in the result")
    experiments = {reform.name: reformed(economy, reform) for reform in spec.scenarios}
    advance = Accumulation(economy, dynamics).advance if dynamics else None
    paths = scenarios.solve_paths(economy, experiments, context, periods, advance)
    summary = {
        "n_activities": len(sets.activities),
        "n_commodities": len(sets.commodities),
        "benchmark_error": scenarios.benchmark_error(economy, paths[BASELINE][0]),
    }
    figures = [entries.changes_figure(*change) for change in _CHANGES if spec.scenarios]
    if dynamics:
        last = {"where": {"period": [periods - 1]}, "facets": ["period"]}
        figures = [figure.model_copy(update=last) for figure in figures]
        figures.insert(0, entries.GDP_PATH)
    return Output(summary, _tables(economy, paths) | {"sam": sam.table()}, figures)


def _tables(economy: NationalEconomy, paths: dict[str, list[Solution]]) -> dict[str, Columns]:
    sets, dynamics = economy.sets, economy.spec.dynamics
    growth = dynamics.growth if dynamics else 0
    baselines = [Outcome(economy, BASELINE, solution, None) for solution in paths[BASELINE]]
    parts = [
        Outcome(economy, name, solution, baselines[period]).tables((1 + growth) ** period)
        for name, path in paths.items()
        for period, solution in enumerate(path)
    ]
    when = {"period": range(dynamics.periods)} if dynamics else {}
    keys = {
        "macro": {},
        "activities": {"activity": sets.activities.labels},
        "commodities": {"commodity": sets.commodities.labels},
        "factors": {"factor": sets.factors.labels},
        "households": {"household": sets.households.labels},
        "prices": {"sector": sets.commodities.labels},
    }
    return {
        table: grid(scenario=list(paths), **when, **labels)
        | {
            x: np.concatenate([part[table][x] for part in parts], axis=None)
            for x in parts[0][table]
        }
        for table, labels in keys.items()
    }
