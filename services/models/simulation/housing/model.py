"""`simulation.housing`: from tables and a spec to runs, and from runs to the result."""

from collections.abc import Mapping, Sequence

import numpy as np

from schemas.figures import Scatter
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.numerics.arrays import Floats
from services.models.simulation import runner
from services.models.simulation.housing import fit
from services.models.simulation.housing.city import read_city, synthetic_districts
from services.models.simulation.housing.drivers import drivers_of, read_series
from services.models.simulation.housing.run import Run, simulate
from services.models.simulation.housing.setting import prepare
from services.models.simulation.housing.spec import HousingSpec
from services.models.simulation.housing.tables import history_tables, price_tables

FINAL = "price_index", "ownership_rate", "investor_share", "unhoused", "rent", "debt"
COLLAPSED_INDEX = 0.1
MANY_UNHOUSED = 0.25


def estimate(data: Data, spec: HousingSpec, context: Context) -> Output:
    """Simulate every scenario, and compare it with the first and with observed prices."""
    city = read_city(data["districts"] if "districts" in data else synthetic_districts(), spec)
    series = read_series(data["series"], spec.periods) if "series" in data else {}
    observed = (
        fit.read_observed(data["observed"], spec.periods, context) if "observed" in data else None
    )
    variants = spec.variants()
    drivers = {name: drivers_of(variant, series) for name, variant in variants.items()}
    settings = {name: prepare(variants[name], city, drivers[name], context) for name in variants}

    # The runner hands over a scenario's spec, by which its setting is found again.
    by_spec = {setting.spec.model_dump_json(): setting for setting in settings.values()}
    runs = runner.replicate(
        spec, lambda own, rng, tick: simulate(by_spec[own.model_dump_json()], rng, tick), context
    )
    _warn(data, variants, runs, context)

    paths = {name: _paths(own) for name, own in runs.items()}
    parts, outcomes = {}, {}
    for name, setting in settings.items():
        smoothed = fit.moving_average(paths[name]["price_per_m2"], spec.moving_average)
        outcomes[name] = _outcomes(paths[name], smoothed, observed)
        used: Columns = {"period": range(1, spec.periods + 1), **drivers[name]}
        parts[name] = (
            history_tables(smoothed, observed, setting)
            | price_tables(runs[name], setting)
            | {"drivers": used}
        )
    first = next(iter(settings))
    tables = _common_tables(paths, outcomes, spec.confidence) | {
        table: stack(keyed(part[table], scenario=name) for name, part in parts.items())
        for table in parts[first]
    }
    summary = runner.counts(spec) | {
        "city": "given" if "districts" in data else "synthetic",
        "n_districts": len(city.districts),
        "income_mean": settings[first].income_mean,
        "wealth_mean": settings[first].wealth_mean,
        "final_price_index": outcomes[first]["final_price_index"].mean(),
        "max_accounting_error": max(run.accounting_error for own in runs.values() for run in own),
    }
    if observed is not None:
        summary["theil"] = tables["fit"]["theil"][0]
    return Output(summary, tables, [_price_map(spec.periods)])


def _paths(runs: Sequence[Run]) -> dict[str, Floats]:
    return {name: np.array([run.paths[name] for run in runs]) for name in runs[0].paths}


def _outcomes(
    paths: Mapping[str, Floats], smoothed: Floats, observed: Floats | None
) -> dict[str, Floats]:
    index = paths["price_index"]
    outcomes = {f"final_{name}": paths[name][:, -1] for name in FINAL}
    outcomes["price_growth_pct"] = 100 * (index[:, -1] ** (12 / (index.shape[1] - 1)) - 1)
    outcomes["mean_sales"] = paths["sales"][:, 1:].mean(axis=1)
    return outcomes if observed is None else outcomes | {"theil": fit.theil(observed, smoothed)[0]}


def _common_tables(
    paths: Mapping[str, dict[str, Floats]],
    outcomes: Mapping[str, dict[str, Floats]],
    confidence: float,
) -> dict[str, Columns]:
    def arrays(named: Mapping[str, dict[str, Floats]]) -> tuple[dict[str, Floats], list[str]]:
        stacked = {name: np.stack(list(own.values()), axis=1) for name, own in named.items()}
        return stacked, list(next(iter(named.values())))

    return {
        "paths": runner.paths_table(*arrays(paths), confidence),
        "outcomes": runner.outcomes_table(*arrays(outcomes), confidence),
        "differences": runner.differences_table(*arrays(outcomes), confidence),
    }


def _warn(
    data: Data, variants: Mapping[str, HousingSpec], runs: Mapping[str, list[Run]], context: Context
) -> None:
    if "districts" not in data:
        detail = "The city is invented and describes no real place. Give `districts` for your own."
        context.warn("synthetic_city", detail)
    elif any(None in (own.income_mean, own.wealth_mean) for own in variants.values()):
        detail = "income_mean or wealth_mean was set from the city's prices. Give your own of both."
        context.warn("assumed_means", detail)
    for name, own in runs.items():
        if count := sum(map(_has_collapsed, own)):
            context.warn(
                "market_collapsed",
                f"In {count} of {len(own)} runs of {quoted(name)}, prices ended below a tenth of "
                "their start or nothing sold in the last year. Check incomes and wealth against "
                "prices, and population against dwellings.",
            )
        unhoused = np.mean([run.paths["unhoused"][-1] / run.paths["households"][-1] for run in own])
        if unhoused > MANY_UNHOUSED:
            context.warn(
                "many_unhoused",
                f"In {quoted(name)}, {unhoused:.0%} of households end outside the market. Rents "
                "follow prices and do not fall to fill vacancies: see rental_yield_pct.",
            )


def _has_collapsed(run: Run) -> bool:
    return run.paths["price_index"][-1] < COLLAPSED_INDEX or not run.paths["sales"][-12:].any()


def _price_map(periods: int) -> Scatter:
    return Scatter(
        title="Price per square metre by district, at the start and the end",
        table="district_prices",
        where={"period": [0, periods]},
        facets=["scenario", "period"],
        x="x",
        y="y",
        colour="mean",
        size="mean",
        label="district",
    )
