"""Replications of scenarios on common random numbers, and what they show together."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.contract.output import Arrays, Columns, from_rows, grid, keyed, stack
from services.models.core.estimation.inference import inference
from services.models.core.estimation.resampling import percentiles
from services.models.core.numerics.arrays import Floats
from services.models.core.numerics.ratios import ratio
from services.models.simulation.specs import SimulationSpec

Simulate = Callable[[str, np.random.Generator, Callable[[float], None]], Arrays]
"""One run, from its scenario's name, a generator, and a way to report progress within the run."""

_PARTS = 32  # About this many, so that several workers can share a job without many small parts.
_ROUNDING = 1e-11


def stream(seed: int, run: int) -> np.random.Generator:
    """The random numbers of a run, which depend on the seed and its number alone."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[run]))


def replicate(spec: SimulationSpec, simulate: Simulate, context: Context) -> dict[str, Arrays]:
    """What `simulate` gives in each scenario, with the runs along a new first axis.

    A part of the job is a block of one scenario's runs. Run r has the same stream in every scenario
    (common random numbers), and not that of its part. So differences are paired, and a further
    scenario or run changes none of the others.
    """
    names = [scenario["name"] for scenario in spec.scenarios]
    context.require("max_draws", len(names) * spec.replications, "scenarios times replications")
    n_blocks = min(spec.replications, math.ceil(_PARTS / len(names)))
    blocks = np.array_split(np.arange(spec.replications), n_blocks)

    def run_block(index: int, own: Context) -> Arrays:
        name, block = names[index // n_blocks], blocks[index % n_blocks].tolist()

        def after(done: int) -> Callable[[float], None]:
            return lambda fraction: own.progress((done + fraction) / len(block))

        runs = []
        for done, number in enumerate(block):
            runs.append(simulate(name, stream(context.seed, number), after(done)))
            after(done)(1)
        return {key: np.stack([run[key] for run in runs]) for key in runs[0]}

    parts, joined = context.parts(len(names) * n_blocks, run_block), {}
    for place, name in enumerate(names):
        own = parts[place * n_blocks : (place + 1) * n_blocks]
        joined[name] = {key: np.concatenate([part[key] for part in own]) for key in own[0]}
    return joined


def counts(spec: SimulationSpec) -> dict[str, Any]:
    """The entries with which every simulation's summary starts."""
    return {"n_scenarios": len(spec.scenarios), "n_replications": spec.replications}


def bands(values: Floats, confidence: float) -> Columns:
    """`mean`, `median`, `lower` and `upper` over the runs, which are the first axis.

    A run in which a value is not finite is passed over there.
    """
    cells = values.reshape(len(values), -1)
    finite = np.isfinite(cells)
    median, lower, upper = percentiles(cells, [0.5, (1 - confidence) / 2, (1 + confidence) / 2])
    mean = ratio(cells.sum(axis=0, where=finite), finite.sum(axis=0), np.nan)
    return {"mean": mean, "median": median, "lower": lower, "upper": upper}


def paths_table(
    paths: Mapping[str, Floats], variables: Sequence[str], confidence: float
) -> Columns:
    """The table `paths`, from each scenario's array (runs, variables, periods from 0)."""
    return stack(
        keyed(
            grid(variable=variables, period=range(values.shape[2])) | bands(values, confidence),
            scenario=name,
        )
        for name, values in paths.items()
    )


def outcomes_table(
    outcomes: Mapping[str, Floats], measures: Sequence[str], confidence: float
) -> Columns:
    """The table `outcomes`, from each scenario's array (runs, measures)."""
    tables = (({"measure": measures} | bands(v, confidence), name) for name, v in outcomes.items())
    return stack(keyed(table, scenario=name) for table, name in tables)


def paired_difference(values: Floats, reference: Floats, confidence: float) -> dict[str, float]:
    """The mean of run-by-run differences with its t test, over the runs that have both.

    A difference that is the same in every run has an error of 0, and no test. What only rounding
    tells apart counts as the same, or a test would find rounding errors significant.
    """
    both = np.isfinite(values - reference)
    changes, n = values[both] - reference[both], int(both.sum())
    rounding = _ROUNDING * np.abs([values[both], reference[both]]).max(initial=0)
    if np.all(abs(changes) <= rounding):
        changes = np.zeros(n)
    mean, error = changes.sum() / np.float64(n), np.nan
    if n > 1:
        error = changes.std(ddof=1) / np.sqrt(n) if np.ptp(changes) > rounding else 0.0
    with np.errstate(all="ignore"):
        test = inference(np.array([mean]), np.array([error]), confidence, max(n - 1, 1))
    row = {name: column[0] for name, column in test.items()} | {"n_replications": n}
    return row if error else row | {"statistic": np.nan, "p_value": np.nan}


def differences_table(
    outcomes: Mapping[str, Floats], measures: Sequence[str], confidence: float
) -> Columns:
    """The table `differences`: each later scenario less the first, from arrays (runs, measures)."""
    (first, reference), *others = outcomes.items()
    return from_rows(
        {"scenario": name, "measure": measure, "reference": first}
        | paired_difference(values[:, j], reference[:, j], confidence)
        for name, values in others
        for j, measure in enumerate(measures)
    )
