"""Replications of scenarios on common random numbers, and what they show together."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows, grid, keyed, stack
from services.models.core.estimation.inference import inference
from services.models.core.numerics.arrays import Floats
from services.models.simulation.specs import SimulationSpec

Variant = TypeVar("Variant", bound=SimulationSpec)
Run = TypeVar("Run")


def replicate(
    spec: Variant,
    simulate: Callable[[Variant, np.random.Generator, Callable[[float], None]], Run],
    context: Context,
) -> dict[str, list[Run]]:
    """Each scenario's runs, from `simulate(its spec, a generator, progress within the run)`.

    Run r starts from the same stream in every scenario, and that stream depends on the seed and r
    alone. So differences are paired, and a further scenario or run changes none of the others.
    """
    variants, runs = spec.variants(), dict[str, list[Run]]()
    total = len(variants) * spec.replications
    context.require("max_draws", total, "scenarios times replications")

    def after(done: int) -> Callable[[float], None]:
        return lambda fraction: context.progress((done + fraction) / total)

    for place, (name, variant) in enumerate(variants.items()):
        runs[name] = []
        for number in range(spec.replications):
            stream = np.random.default_rng(np.random.SeedSequence(context.seed, spawn_key=[number]))
            progress = after(place * spec.replications + number)
            runs[name].append(simulate(variant, stream, progress))
            progress(1)
    return runs


def counts(spec: SimulationSpec) -> dict[str, Any]:
    """The entries with which every simulation's summary starts."""
    return {"n_scenarios": len(spec.scenarios), "n_replications": spec.replications}


def bands(values: Floats, confidence: float) -> Columns:
    """`mean`, `median`, `lower` and `upper` over the runs, which are the first axis.

    A run in which a value is not finite is passed over there.
    """
    known = np.where(np.isfinite(values), values, np.nan).reshape(len(values), -1)
    levels = 0.5, (1 - confidence) / 2, (1 + confidence) / 2
    with warnings.catch_warnings(action="ignore"):  # Of a value that no run has.
        median, lower, upper = np.quantile(known, levels, axis=0)
        gaps = np.isnan(median)
        if gaps.any():
            median[gaps], lower[gaps], upper[gaps] = np.nanquantile(known[:, gaps], levels, axis=0)
        return {"mean": np.nanmean(known, axis=0), "median": median, "lower": lower, "upper": upper}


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
    """The mean of run-by-run differences with its t test, over the runs that have both."""
    changes = (values - reference)[np.isfinite(values - reference)]
    n = len(changes)
    mean, error = (
        changes.sum() / np.float64(n),
        changes.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan,
    )
    test = inference(np.array([mean]), np.array([error]), confidence, max(n - 1, 1))
    return {name: column[0] for name, column in test.items()} | {"n_replications": n}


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
