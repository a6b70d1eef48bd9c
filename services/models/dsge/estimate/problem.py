"""What is estimated on which data, once the file's defaults have been filled in."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, unknown
from services.models.core.contract.context import Context
from services.models.core.numerics.arrays import Floats
from services.models.dsge import presets
from services.models.dsge.estimate.spec import MAX_CHAINS, EstimateSpec
from services.models.dsge.estimate.unknowns import Unknown, read_unknowns, warn_of_stale_values
from services.models.dsge.execution.statements import calibrations
from services.models.dsge.language import keywords, limits
from services.models.dsge.language.parser import parse
from services.models.dsge.options import Options, View, require_variables, warn_of_skipped
from services.models.dsge.series import Series
from services.models.dsge.solution.calibration import Calibration
from services.models.dsge.solution.economy import Economy

_FEWEST_KEPT = 10
_HONOURED = """
    order first_obs nobs mh_replic mh_nblocks mh_drop presample prefilter loglinear logdata forecast
"""
# Where the data come from, and how Dynare would have searched, tuned and filtered.
_MOOT = """
    datafile xls_sheet xls_range mode_compute optim silent_optimizer mode_check plot_priors smoother
    mh_jscale mh_init_scale mh_tune_jscale kalman_algo fast_kalman_filter analytic_derivation
    nodiagnostic
"""


@dataclass(frozen=True)
class Sampling:
    """The size of the chains."""

    draws: int
    chains: int
    dropped: int


@dataclass(frozen=True)
class Problem:
    """A model, its unknowns, its data and the method."""

    economy: Economy
    calibration: Calibration
    unknowns: list[Unknown]
    observed: list[str]
    series: Series
    data: Floats
    """(periods, observed), with a row of NaN for a period that the table lacks."""
    presample: int
    demean: bool
    method: str
    sampling: Sampling | None
    view: View
    means: Floats
    """What `demean` has taken from the data."""
    clock: Floats
    """What multiplies a trend's slope: the number of each period's row, centred under `demean`."""
    forecast: int

    @property
    def terms(self) -> list[str]:
        """The names of the unknowns."""
        return [unknown.line.term for unknown in self.unknowns]

    @property
    def weighted(self) -> bool:
        """Whether the priors count."""
        return self.method != "ml" and all(unknown.prior for unknown in self.unknowns)


def prepare(frame: pd.DataFrame, spec: EstimateSpec, context: Context) -> Problem:
    """Read the file and the data, and refuse what cannot be estimated."""
    file = parse(presets.source_of(spec), spec.macros, spec.files)
    for line, word in file.skipped:
        if word in keywords.ESTIMATION_BLOCKS:
            raise limits.unsupported(line, f"'{word}' in an estimation")
    economy = Economy(file)
    (*_, calibration), skipped = calibrations(economy, spec, ["estimation"])
    warn_of_skipped(file, skipped, context)
    unknowns, observed = read_unknowns(file, calibration), list(dict.fromkeys(file.observed))
    for name, trend in file.observation_trends.items():
        if name not in observed:
            raise limits.syntax_error(trend.line, unknown("variable of varobs", name, observed))
    warn_of_stale_values(unknowns, calibration, spec, context)
    options = Options(calibration.command)
    options.warn_of_others([*_HONOURED.split(), *_MOOT.split()], context)
    if not economy.linear:
        options.warn_of_order(1, context)
    view = _view(spec, options, economy)
    series = _sample(frame, spec, options, observed, context)
    presample = options.count("presample", 0) if spec.presample is None else spec.presample
    series.require_periods(presample + 2)
    demean = options.flag("prefilter") if spec.demean is None else spec.demean
    takes_logs = view.loglinear and not options.flag("logdata")
    data = _on_calendar(series.logged() if takes_logs else series, observed, context)
    means = np.nanmean(data, axis=0) * demean
    data -= means
    clock = np.flatnonzero(series.window.order == series.rows[0]) + np.arange(1.0, len(data) + 1)
    forecast = options.count("forecast", 0) if spec.forecast is None else spec.forecast
    context.require("max_horizon", forecast, "periods")
    method = _method(spec, unknowns)
    sampling = _sampling(spec, options, len(unknowns), context) if method == "bayesian" else None
    return Problem(
        economy,
        calibration,
        unknowns,
        observed,
        series,
        data,
        presample,
        demean,
        method,
        sampling,
        view,
        means,
        clock - clock.mean() * demean,
        forecast,
    )


def _view(spec: EstimateSpec, options: Options, economy: Economy) -> View:
    """`estimation` says whether the model is in logs, and `stoch_simul` how it is shown."""
    require_variables(spec.variables or [], economy.variables)
    chosen = {
        "variables": spec.variables or options.command.variables,
        "loglinear": options.flag("loglinear") if spec.loglinear is None else spec.loglinear,
    }
    shown = Options(economy.file.last_commands.get("stoch_simul"))
    return View.of(spec.model_copy(update=chosen), shown, economy.variables)


def _method(spec: EstimateSpec, unknowns: list[Unknown]) -> str:
    lacking = [unknown.line.term for unknown in unknowns if not unknown.prior]
    bayesian = len(lacking) < len(unknowns) or spec.asks_for_sampling
    method = spec.method or ("bayesian" if bayesian else "ml")
    if method == "bayesian" and lacking:
        raise ModelError(
            f"A Bayesian estimation needs a prior for {listing(lacking)}. Add them in "
            "estimated_params, or choose the method 'ml'.",
            code="invalid_parameter",
        )
    return method


def _sampling(spec: EstimateSpec, options: Options, k: int, context: Context) -> Sampling | None:
    draws = options.count("mh_replic", 20_000) if spec.draws is None else spec.draws
    if not draws:
        return None
    chains = spec.chains or options.count("mh_nblocks", 2, 1)
    limits.require(options.command.line, chains, MAX_CHAINS, "chains")
    share = options.number("mh_drop", 0.5, 0, 1) if spec.burn_in is None else spec.burn_in
    context.require("max_draws", draws * chains, "draws")
    context.require("max_cells", draws * chains * k, "values drawn")
    dropped = int(share * draws)
    if draws - dropped < _FEWEST_KEPT:
        detail = f"A chain must keep at least {_FEWEST_KEPT} draws. Raise `draws`, or set it to 0."
        raise ModelError(detail, code="too_few_draws")
    return Sampling(draws, chains, dropped)


def _sample(
    frame: pd.DataFrame, spec: EstimateSpec, options: Options, observed: list[str], context: Context
) -> Series:
    for name in spec.observed:
        if name not in observed:
            raise ModelError(unknown("variable of varobs", name, observed), code="unknown_name")
    terms = [spec.observed.get(name, f"`{name}`") for name in observed]
    series = _within_the_files_limits(Series.read(frame, spec, terms, context), spec, options)
    series.require(~(abs(series.values) > 1e100), "is infinite or too large")
    known = series.trimmed(np.isfinite(series.values).sum(axis=1) > 0)
    if lost := len(series) - len(known):
        detail = Message("{n} rows at the ends have no observed value and were dropped.", n=lost)
        context.warn("rows_dropped", detail, routine=True)
    return known


def _within_the_files_limits(series: Series, spec: EstimateSpec, options: Options) -> Series:
    """`first_obs` and `nobs` count the whole table's rows, and give way to `start` and `end`."""
    order, first = series.window.order, options.count("first_obs", 1, 1)
    last = len(order)
    if spec.end is None and "nobs" in options.command.options:
        last = first + options.count("nobs", 1, 1) - 1
        if last > len(order):
            raise ModelError(
                f"first_obs and nobs at line {options.command.line} reach row {last}, but the data "
                f"have {len(order)}. Give `start` and `end`.",
                code="too_few_rows",
            )
    skipped = first - 1 if spec.start is None else 0
    return series.take(np.isin(series.rows, order[skipped:last]))


def _on_calendar(series: Series, observed: list[str], context: Context) -> Floats:
    periods = int(series.steps[-1]) + 1
    context.require("max_rows", periods, "periods, with those that the table lacks")
    context.require("max_cells", periods * len(observed), "cells of data")
    if series.window.step_advice:
        detail = Message(
            "The rows are evenly spaced several periods apart, and the periods between them are "
            "taken as missing. If one row is one period of the model, set `time_step`."
        )
        context.warn("missing_values", detail)
    data = np.full((periods, len(observed)), np.nan)
    data[series.steps] = series.values
    missing = dict(zip(observed, np.isnan(data).sum(axis=0).tolist(), strict=True))
    if empty := [name for name, count in missing.items() if count == periods]:
        raise ModelError(f"The sample has no value of {listing(empty)}. Check its term.")
    counts = [
        Message("{n} of {variable:label}", n=count, variable=name)
        for name, count in missing.items()
        if count
    ]
    if counts:
        detail = Message("The filter passed over missing values: {counts}.", counts=counts)
        context.warn("missing_values", detail)
    if late := [name for name, value in zip(observed, data[-1], strict=True) if np.isnan(value)]:
        detail = Message(
            "The last period, {last:period}, has no value of {variables:label}. It was used with "
            "the other series.",
            last=str(series.labels[-1]),
            variables=late,
        )
        context.warn("ragged_edge", detail)
    return data
