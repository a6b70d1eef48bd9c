"""`simulation.housing`: from tables and a spec to runs, and from runs to the result."""

from collections.abc import Mapping

import numpy as np

from schemas.figures import Scatter
from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.numerics.arrays import Floats
from services.models.simulation import runner
from services.models.simulation.housing import fit
from services.models.simulation.housing.city import read_city, synthetic_districts
from services.models.simulation.housing.drivers import drivers_of, read_series
from services.models.simulation.housing.run import Runs, simulate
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

    found = runner.replicate(
        spec, lambda name, rng, tick: simulate(settings[name], rng, tick), context
    )
    runs = {name: Runs.from_arrays(arrays) for name, arrays in found.items()}
    _warn_of_inputs(data, variants, context)

    paths = {name: own.paths for name, own in runs.items()}
    parts, outcomes = {}, {}
    for name, setting in settings.items():
        _warn_of_runs(name, paths[name], context)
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
        "max_accounting_error": max(own.accounting_error.max() for own in runs.values()),
    }
    if observed is not None:
        summary["theil"] = tables["fit"]["theil"][0]
    return Output(summary, tables, [_price_map(spec.periods)])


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


def _warn_of_inputs(data: Data, variants: Mapping[str, HousingSpec], context: Context) -> None:
    if "districts" not in data:
        detail = Message(
            "The city is invented and describes no real place. Give `districts` for your own."
        )
        context.warn("synthetic_city", detail, routine=True)
    elif any(None in (own.income_mean, own.wealth_mean) for own in variants.values()):
        detail = Message(
            "Mean income or wealth was set from the city's prices. Give your own `income_mean` and "
            "`wealth_mean`."
        )
        context.warn("assumed_means", detail)


def _warn_of_runs(scenario: str, paths: Mapping[str, Floats], context: Context) -> None:
    nothing_sold = ~paths["sales"][:, -12:].any(axis=1)
    collapsed = (paths["price_index"][:, -1] < COLLAPSED_INDEX) | nothing_sold
    if collapsed.any():
        detail = Message(
            "In {n} of {total} runs of {scenario:quoted}, prices ended below a tenth of their "
            "start or nothing sold in the last year. Check incomes and wealth against prices, and "
            "population against dwellings.",
            n=collapsed.sum(),
            total=len(collapsed),
            scenario=scenario,
        )
        context.warn("market_collapsed", detail)
    unhoused = np.mean(paths["unhoused"][:, -1] / paths["households"][:, -1])
    if unhoused > MANY_UNHOUSED:
        detail = Message(
            "In {scenario:quoted}, {share:.0%} of households end outside the market. Rents follow "
            "prices and do not fall to fill vacancies: see `rental_yield_pct`.",
            scenario=scenario,
            share=unhoused,
        )
        context.warn("many_unhoused", detail)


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
