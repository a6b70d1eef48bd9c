"""`simulation.monetary`: the runs of every scenario, as tables."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Arrays, Columns, Output, from_rows
from services.models.core.numerics.arrays import Floats
from services.models.simulation import runner
from services.models.simulation.monetary.comparison import compare, read_observed
from services.models.simulation.monetary.history import COUNTS, ROW, simulate
from services.models.simulation.monetary.report import CAUSES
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
    variants = spec.variants()
    runs = runner.replicate(
        spec, lambda name, rng, tick: simulate(variants[name], rng, tick).to_arrays(), context
    )
    paths = {name: found["paths"] for name, found in runs.items()}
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
    summary = runner.counts(spec) | {
        "n_collapsed": sum(np.count_nonzero(found["cause"]) for found in runs.values()),
        "max_accounting_error": np.max([found["accounting_error"] for found in runs.values()]),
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


def _collapse_table(runs: Mapping[str, Arrays], context: Context) -> Columns:
    rows = []
    for name, found in runs.items():
        ended = found["cause"] != ""
        share = ended.mean()
        row = {
            "scenario": name,
            "probability": share,
            "std_error": np.sqrt(share * (1 - share) / len(ended)),
            "median_period": None,
            "cause": None,
        }
        if ended.any():
            row["median_period"] = np.median(found["last_period"][ended])
            row["cause"] = Counter(found["cause"][ended].tolist()).most_common(1)[0][0]
            detail = Message(
                "In the scenario {scenario:quoted}, {n} of {total} runs collapsed, most often "
                "because {cause}. Later rates and prices are those of the others.",
                scenario=name,
                n=ended.sum(),
                total=len(ended),
                cause=CAUSES[row["cause"]],
            )
            context.warn("economy_collapsed", detail)
        rows.append(row)
    return from_rows(rows)
