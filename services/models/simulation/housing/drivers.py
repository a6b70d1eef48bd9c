"""What moves the city from outside, month by month."""

import numpy as np
import pandas as pd
from pydantic import ValidationError

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.numerics.arrays import Floats
from services.models.simulation.housing.spec import ASSET_PREFIX, DRIVERS, HousingSpec


def read_series(table: pd.DataFrame, periods: int) -> dict[str, Floats]:
    """The columns of the role `series` for months 1 to `periods`."""
    if (repeated := table["period"].duplicated()).any():
        raise ModelError(f"`series` repeats the period {listing(table['period'][repeated])}.")
    rows = table.astype(float).set_index("period").reindex(range(1, periods + 1))
    for name in rows:
        if (gaps := ~np.isfinite(rows[name])).any():
            raise ModelError(
                f"`series` has no value of {listing([name])} in the period "
                f"{listing(rows.index[gaps])}. Give every month from 1, or lower `periods`."
            )
    series = {name: rows[name].to_numpy() for name in rows if name in DRIVERS}
    assets = [name for name in rows if name.startswith(ASSET_PREFIX)]
    if assets and "alternative_return_pct" in series:
        raise ModelError(
            "Give `series` either alternative_return_pct or assets' returns, not both."
        )
    if assets:
        series["alternative_return_pct"] = return_index(rows[assets].to_numpy())
    for name, values in series.items():
        _check_range(name, values)
    return series


def return_index(returns: Floats) -> Floats:
    """Assets' returns, weighted by the loadings of their covariance's first principal component.

    The weights sum to 1. They are equal if the loadings differ in sign or nothing varies.
    """
    varying = np.ptp(returns, axis=0) > 0
    if varying.any():
        centred = (returns - returns.mean(axis=0)) * varying
        loadings = np.linalg.svd(centred, full_matrices=False)[2][0]
        weights = loadings / loadings.sum()
        if (weights > -1e-12).all():
            return np.asarray(returns @ weights)
    return np.asarray(returns.mean(axis=1))


def drivers_of(spec: HousingSpec, series: dict[str, Floats]) -> dict[str, Floats]:
    """Each driver in months 1 to `periods`: the spec's, else the data's, else the default."""
    drivers = {}
    for name, default in DRIVERS.items():
        given = getattr(spec, name)
        values = np.atleast_1d(series.get(name, default) if given is None else given)
        drivers[name] = values[np.minimum(np.arange(spec.periods), len(values) - 1)]
    return drivers


def _check_range(name: str, values: Floats) -> None:
    """Hold a column to the range of the spec's field of the same name."""
    try:
        HousingSpec.model_validate({name: values.tolist()})
    except ValidationError as error:
        fault = error.errors()[-1]
        period = int(fault["loc"][-1]) + 1
        raise ModelError(f"In `series`, {name} in period {period}: {fault['msg']}.") from None
