"""`simulation.interbank`: the mechanisms compared, within and across scenarios."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy.special import ndtr

from schemas.figures import Figure, Lines
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.numerics.arrays import Floats
from services.models.simulation.interbank.entry import COMPARED, MEASURES
from services.models.simulation.interbank.experiment import Experiment, read_experiment
from services.models.simulation.interbank.market import Market
from services.models.simulation.interbank.spec import InterbankSpec
from services.models.simulation.runner import (
    bands,
    counts,
    differences_table,
    outcomes_table,
    paired_difference,
    replicate,
    stream,
)

Outcomes = Mapping[str, Mapping[str, Floats]]
"""By scenario, then by mechanism: an array (runs, measures)."""

_NAMES = list(MEASURES)
_COMPARED = [_NAMES.index(name) for name in COMPARED]


def estimate(data: Data, spec: InterbankSpec, context: Context) -> Output:
    """Simulate the sales and what follows them."""
    experiment, variants = read_experiment(data), spec.variants()
    markets = {name: experiment.market(variant) for name, variant in variants.items()}
    runs = replicate(
        spec, lambda name, rng, _: {"totals": experiment.totals(variants[name], rng)}, context
    )
    outcomes: Outcomes = {
        name: dict(zip(variants[name].mechanisms, found["totals"].swapaxes(0, 1), strict=True))
        for name, found in runs.items()
    }
    by_mechanism = {
        mechanism: {
            name: found[mechanism] for name, found in outcomes.items() if mechanism in found
        }
        for mechanism in dict.fromkeys(itertools.chain(*outcomes.values()))
    }
    _warn(outcomes, markets, context)
    tables = {
        "mechanisms": stack(
            keyed(_means(found, variants[name]), scenario=name) for name, found in outcomes.items()
        ),
        "comparison": from_rows(_comparisons(outcomes, spec.confidence)),
        "outcomes": stack(
            keyed(outcomes_table(found, _NAMES, spec.confidence), mechanism=mechanism)
            for mechanism, found in by_mechanism.items()
        ),
        "differences": stack(
            keyed(differences_table(found, _NAMES, spec.confidence), mechanism=mechanism)
            for mechanism, found in by_mechanism.items()
            if len(found) > 1
        ),
        "beliefs": from_rows({"scenario": name} | _beliefs(m) for name, m in markets.items()),
    }
    if spec.allocations or "main" in data:
        tables["allocations"] = _first_run(experiment, variants, context.seed)
    return Output(counts(spec), tables, _trading_cost_figure(list(variants.values())))


def _means(found: Mapping[str, Floats], spec: InterbankSpec) -> Columns:
    values = np.stack(list(found.values()), axis=1)
    means = np.reshape(bands(values, spec.confidence)["mean"], values.shape[1:])
    table: Columns = {"mechanism": list(found)} | dict(zip(_NAMES, means.T, strict=True))
    for name, sign in (("facility_use", 1), ("total_revenue", -1)):
        runs = values[..., _NAMES.index(name)]
        table[f"{name}_std_dev"] = runs.std(0, ddof=1) if len(runs) > 1 else [None] * len(found)
        scores = sign * runs.mean(axis=0)
        rounding = 1e-11 * abs(scores).max()  # Mechanisms that only it tells apart share a rank.
        table[f"{name}_rank"] = 1 + (scores < scores[:, None] - rounding).sum(axis=1)
    design = "trading_cost", "signal_std_dev", "correlation"
    return keyed(table, **{name: getattr(spec, name) for name in design})


def _comparisons(outcomes: Outcomes, confidence: float) -> Iterator[dict[str, Any]]:
    for scenario, found in outcomes.items():
        for (one, other), j in itertools.product(itertools.combinations(found, 2), _COMPARED):
            keys = {"scenario": scenario, "mechanism": one, "other": other, "measure": _NAMES[j]}
            yield keys | paired_difference(found[one][:, j], found[other][:, j], confidence)


def _beliefs(market: Market) -> dict[str, Any]:
    return {
        "n_banks": market.n,
        "requirement_mean": market.mean,
        "requirement_std_dev": np.sqrt(market.variance),
        "target_rate_pct": market.target,
        "prior_weight": market.prior_weight,
        "own_weight": market.own_weight,
        "total_weight": market.total_weight,
        "market_weight": 1 - market.friction,
        "negative_requirement_share": _negative_share(market),
    }


def _negative_share(market: Market) -> float:
    return float(ndtr(-market.mean / np.sqrt(market.variance)))


def _first_run(experiment: Experiment, variants: Mapping[str, InterbankSpec], seed: int) -> Columns:
    """The first run once more, bank by bank, so that no other run has to keep its banks."""
    return stack(
        keyed(experiment.by_bank(variant, stream(seed, 0)), scenario=name)
        for name, variant in variants.items()
    )


def _trading_cost_figure(variants: list[InterbankSpec]) -> list[Figure]:
    """Facility use against eta, if eta varies and each point belongs to one scenario."""
    points = {(v.trading_cost, v.signal_std_dev, v.correlation) for v in variants}
    if len(points) < len(variants) or len({v.trading_cost for v in variants}) == 1:
        return []
    return [
        Lines(
            title="Facility use against the cost of trading",
            table="mechanisms",
            x="trading_cost",
            y=["facility_use_per_bank"],
            series=["mechanism"],
            facets=["signal_std_dev", "correlation"],
        )
    ]


def _warn(outcomes: Outcomes, markets: Mapping[str, Market], context: Context) -> None:
    def having(measure: str) -> list[str]:
        j = _NAMES.index(measure)
        return [
            name for name, found in outcomes.items() if any(v[:, j].any() for v in found.values())
        ]

    if (share := max(map(_negative_share, markets.values()))) > 0.01:
        detail = Message(
            "Up to {share:.0%} of normal requirements with this mean and standard deviation are "
            "negative. They are kept, as the bids are derived for that distribution.",
            share=share,
        )
        context.warn("negative_requirements", detail)
    if names := having("negative_allocation_share"):
        detail = Message(
            "Some banks are allotted negative quantities in {scenarios:quoted}: they lend to the "
            "central bank.",
            scenarios=names,
        )
        context.warn("negative_allocations", detail)
    if names := having("fallback_share"):
        detail = Message(
            "In some runs of {scenarios:quoted} the linearized bids break down, and the uniform or "
            "discriminatory auction allots the competitive quantities.",
            scenarios=names,
        )
        context.warn("competitive_fallback", detail)
