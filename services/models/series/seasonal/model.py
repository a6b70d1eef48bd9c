"""`series.seasonal`: calendar effects if asked for, and the decomposition of what is left."""

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.kept import keep_estimates
from services.models.core.numerics.arrays import Floats, Integers
from services.models.series import design
from services.models.series.arma import ArimaRegression, ArmaOrders, Differencing
from services.models.series.arma_fit import fit_orders, require_estimable
from services.models.series.calendar_effects import calendar_regressors
from services.models.series.seasonal.census import x11
from services.models.series.seasonal.spec import SeasonalSpec
from services.models.series.stl import seasonal_strength, stl

_FEWEST_YEARS = 3
_AIRLINE = ArmaOrders(ar=0, ma=1, seasonal_ar=0, seasonal_ma=1)


def estimate(data: Data, spec: SeasonalSpec, context: Context) -> Output:
    """Adjust one series. All the work is on parts that add up: in logs, if they multiply."""
    window = SeriesWindow(data["main"], spec, context, traded=[spec.y])
    rows = window.span([spec.y])
    observed = window.series([spec.y], rows)[:, 0]
    seasons, in_logs = _seasons(window, len(rows), spec), spec.mode == "multiplicative"
    if in_logs and (observed <= 0).any():
        time = window.labels(rows)[np.argmax(observed <= 0)]
        raise ModelError(
            f"{quoted(spec.y)} is not positive at {quoted(time)}, so its parts cannot multiply. "
            "Use the mode additive."
        )
    y = np.log(observed) if in_logs else observed
    calendar, estimates = _calendar(y, window, rows, seasons, spec, context)
    if spec.method == "stl":
        trend, seasonal = stl(
            y - calendar, seasons, spec.seasonal_window, spec.trend_window, robust=spec.robust
        )
    else:
        first = window.calendar.season(window.periods.codes[rows[0]], seasons) or 1
        given = np.exp(y - calendar) if in_logs else y - calendar
        trend, seasonal = x11(given, seasons, first, in_logs=in_logs)
        if in_logs:
            trend, seasonal = np.log(trend), np.log(seasonal)
    adjusted = y - calendar - seasonal
    parts = {"trend": trend, "seasonal": seasonal, "irregular": adjusted - trend}
    parts |= {"calendar": calendar} if spec.calendar else {}
    parts["adjusted"] = adjusted
    components: Columns = {"time": window.labels(rows), "value": observed}
    components |= {name: np.exp(part) if in_logs else part for name, part in parts.items()}
    summary = {
        "n_obs": len(y),
        **window.dates(rows),
        "seasons": seasons,
        "seasonal_strength": seasonal_strength(seasonal, adjusted - trend, y),
    }
    if estimates is None:
        return Output(summary, {"components": components})
    tables = {"components": components, "coefficients": estimates.table(spec.confidence)}
    return Output(summary, tables, kept=keep_estimates(estimates))


def _seasons(window: SeriesWindow, n_obs: int, spec: SeasonalSpec) -> int:
    seasons = spec.seasons or design.seasons_of(window)
    if seasons == 1:
        detail = "The periods do not show how long a cycle is. Give `seasons`, such as 12."
        raise ModelError(detail, code="invalid_time")
    if n_obs < _FEWEST_YEARS * seasons:
        raise ModelError(
            f"Seasonal adjustment needs {_FEWEST_YEARS} years, or {_FEWEST_YEARS * seasons} "
            f"periods, and the sample has {n_obs}.",
            code="too_few_rows",
        )
    if spec.trend_window and spec.trend_window <= seasons:
        detail = f"`trend_window` must be longer than a cycle, which has {seasons} periods."
        raise ModelError(detail, code="invalid_time")
    return seasons


def _calendar(
    y: Floats,
    window: SeriesWindow,
    rows: Integers,
    seasons: int,
    spec: SeasonalSpec,
    context: Context,
) -> tuple[Floats, Estimates | None]:
    """The calendar's part of y, from a regression with the airline model's errors.

    Each regressor is centred on its mean in the same season, so that its fixed pattern stays in the
    seasonal part and the level of the adjusted series does not move.
    """
    season = np.arange(len(y)) % seasons
    columns = {
        name: values - (np.bincount(season, values) / np.bincount(season))[season]
        for name, values in calendar_regressors(spec.calendar, window, rows[0], len(y)).items()
    }
    if "nowruz" in columns and abs(columns["nowruz"]).max() < 1e-9:
        del columns["nowruz"]
        detail = Message(
            "Nowruz falls in the same period every year, so it is part of the seasonal pattern "
            "and has no coefficient of its own."
        )
        context.warn("terms_dropped", detail, routine=True)
    if not columns:
        return np.zeros(len(y)), None
    names, x = list(columns), np.column_stack(list(columns.values()))
    model = ArimaRegression(y, x, Differencing(1, 1, seasons))
    require_estimable(model, names)
    estimates, converged = fit_orders(model, _AIRLINE).estimates(names)
    if not converged:
        detail = Message("The fit of the calendar effects did not reach a regular maximum.")
        context.warn("not_converged", detail)
    slopes, factor = estimates.values[-len(names) :], estimates.factor[-len(names) :]
    return x @ slopes, Estimates.from_factor(names, slopes, factor)
