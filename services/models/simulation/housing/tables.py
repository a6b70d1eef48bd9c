"""One scenario's runs as tables."""

import numpy as np

from services.models.core.contract.output import Columns, from_rows, grid
from services.models.core.numerics.arrays import Floats
from services.models.simulation.housing import fit
from services.models.simulation.housing.run import Runs
from services.models.simulation.housing.setting import Setting
from services.models.simulation.runner import bands


def price_tables(runs: Runs, setting: Setting) -> dict[str, Columns]:
    """Prices by district, by size class and by both."""
    spec, city = setting.spec, setting.city
    periods, sizes = range(spec.periods + 1), [size.name for size in spec.size_classes]
    by_district, by_size = runs.district_prices, runs.size_prices
    final = np.where(city.dwellings > 0, runs.final_prices, np.nan)
    x, y = city.positions.T
    return {
        "districts": {"district": city.districts, "x": x, "y": y, "distance": city.distances}
        | _growth(city.starting_prices, by_district[:, :, -1], spec.confidence),
        "segments": grid(district=city.districts, size=sizes)
        | _growth(city.starting_prices[:, None], final, spec.confidence),
        "district_prices": grid(district=city.districts, period=periods)
        | {"x": x.repeat(len(periods)), "y": y.repeat(len(periods))}
        | bands(by_district, spec.confidence),
        "size_prices": grid(size=sizes, period=periods) | bands(by_size, spec.confidence),
    }


def _growth(start: Floats, end: Floats, confidence: float) -> Columns:
    growth = bands(100 * (end / start - 1), confidence)
    return {
        "starting_price": np.broadcast_to(start, end.shape[1:]).ravel(),
        "final_price": end.mean(axis=0).ravel(),
        "growth_pct": growth["mean"],
        "lower": growth["lower"],
        "upper": growth["upper"],
    }


def history_tables(
    smoothed: Floats, observed: Floats | None, setting: Setting
) -> dict[str, Columns]:
    """The city's smoothed price by month and by year, beside the observed one if there is one."""
    spec, yearly = setting.spec, fit.yearly_index(smoothed)
    monthly: Columns = {
        "period": range(spec.periods + 1),
        "simulated": smoothed.mean(axis=0),
        "min": smoothed.min(axis=0),
        "max": smoothed.max(axis=0),
        "simulated_growth_pct": fit.yearly_growth_pct(smoothed).mean(axis=0),
    }
    years: Columns = {"year": range(1, yearly.shape[1] + 1), "simulated": yearly.mean(axis=0)}
    if observed is None:
        return {"city_price": monthly, "yearly_index": years}
    pairs = fit.compared(observed, smoothed)
    actual, simulated = pairs["yearly_index"]
    return {
        "city_price": monthly
        | {"observed": observed, "observed_growth_pct": pairs["growth_pct"][0]},
        "yearly_index": years | {"simulated": simulated.mean(axis=0), "observed": actual},
        "fit": from_rows(
            {"measure": measure} | _fit(*pair, spec.confidence) for measure, pair in pairs.items()
        ),
    }


def _fit(actual: Floats, simulated: Floats, confidence: float) -> dict[str, float]:
    standard, printed = fit.theil(actual, simulated.mean(axis=0))
    single = bands(fit.theil(actual, simulated)[0], confidence)
    return {
        "theil": float(standard),
        "theil_as_printed": float(printed),
        "n_obs": int(np.isfinite(actual).sum()),
    } | {name: values[0] for name, values in single.items()}
