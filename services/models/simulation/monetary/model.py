"""`simulation.monetary`: the runs of every scenario, as tables."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows
from services.models.core.numerics.arrays import Floats
from services.models.simulation import runner
from services.models.simulation.monetary.comparison import compare, read_observed
from services.models.simulation.monetary.history import COUNTS, ROW, History, simulate
from services.models.simulation.monetary.spec import MonetarySpec

MEANS = "growth", "inflation", "unemployment_rate", "wealth_gini", "income_gini"
TOTALS = "failures", "household_exits"
FINALS = "wealth_gini", "output", "price_index", "money_issued", *COUNTS
MEASURES = (
    *(f"mean_{name}" for name in MEANS),
    *(f"total_{name}" for name in TOTALS),
    *(f"final_{name}" for name in FINALS),
    "collapsed",
)


def estimate(data: Data, spec: MonetarySpec, context: Context) -> Output:
    """Simulate the scenarios, and compare them with each other and with any observed series."""
    observed = read_observed(data["observed"], spec.periods) if "observed" in data else None
    runs = runner.replicate(spec, simulate, context)
    paths = {name: np.array([run.paths for run in group]) for name, group in runs.items()}
    outcomes = {name: _outcomes(values, spec.burn_in_periods) for name, values in paths.items()}
    tables = {
        "outcomes": runner.outcomes_table(outcomes, MEASURES, spec.confidence),
        "differences": runner.differences_table(outcomes, MEASURES, spec.confidence),
        "collapse": _collapse_table(runs, context),
        "paths": runner.paths_table(paths, list(ROW), spec.confidence),
    }
    if observed is not None:
        means = {name: _known_mean(values, axis=0) for name, values in paths.items()}
        tables |= compare(observed, means, context)
    every = [run for group in runs.values() for run in group]
    summary = runner.counts(spec) | {
        "n_collapsed": sum(run.cause is not None for run in every),
        "max_accounting_error": np.max([run.accounting_error for run in every]),
    }
    return Output(summary, tables)


def _known_mean(values: Floats, axis: int) -> Floats:
    return np.asarray(np.nansum(values, axis) / np.sum(~np.isnan(values), axis))


def _outcomes(paths: Floats, burn_in: int) -> Floats:
    """The `MEASURES` of each run, from paths (runs, variables, periods)."""
    kept = paths[:, :, burn_in + 1 :]
    return np.column_stack(
        [
            *(_known_mean(kept[:, ROW[name]], axis=1) for name in MEANS),
            *(np.nansum(kept[:, ROW[name]], axis=1) for name in TOTALS),
            *(kept[:, ROW[name], -1] for name in (*FINALS, "collapsed")),
        ]
    )


def _collapse_table(runs: Mapping[str, Sequence[History]], context: Context) -> Columns:
    rows = []
    for name, group in runs.items():
        ended = [run for run in group if run.cause]
        share = len(ended) / len(group)
        row = {
            "scenario": name,
            "probability": share,
            "std_error": np.sqrt(share * (1 - share) / len(group)),
            "median_period": None,
            "cause": None,
        }
        if ended:
            row["median_period"] = np.median([run.last_period for run in ended])
            row["cause"] = Counter(run.cause for run in ended).most_common(1)[0][0]
            context.warn(
                "economy_collapsed",
                f"In the scenario {quoted(name)}, {len(ended)} of {len(group)} runs collapsed, "
                f"most often by {row['cause']}. Later rates and prices are those of the others.",
            )
        rows.append(row)
    return from_rows(rows)
