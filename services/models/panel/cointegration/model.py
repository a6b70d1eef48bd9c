"""`panel.cointegration`: from a table and a spec to a labelled result."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.design import Sample, report_dropped_terms
from services.models.core.data.windows import Window
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.estimation.covariance import usual_bandwidth
from services.models.core.estimation.inference import HypothesisTest, run_tests, tabulate_tests
from services.models.core.estimation.linear import COLLINEAR, least_squares
from services.models.core.numerics.arrays import Floats
from services.models.panel.cointegration import pedroni
from services.models.panel.cointegration.kao import kao
from services.models.panel.cointegration.spec import MOST_PEDRONI_REGRESSORS, CointegrationSpec
from services.models.panel.series import Series, unbroken_runs, warn_of_lost

SHORT_PANEL, MANY_ENTITIES = 25, 100
_RIGHT_TAILED = "pedroni_panel_v"


@dataclass(frozen=True)
class _Levels:
    """The series, and [x, y] less their entity means in the table's own rows."""

    series: Series
    names: list[str]
    within: Floats


def estimate(data: Data, spec: CointegrationSpec, context: Context) -> Output:
    """Test the null that y and x are not cointegrated."""
    window = Window(data["main"], spec, context, spec.entity)
    sample = window.sample()
    sample.require([spec.y, *spec.x])
    dropped_rows = sample.report()
    levels, dropped_terms = _levels(sample, _long_series(sample, spec, context), spec)
    series, length = levels.series, levels.series.lengths.mean()
    bandwidth = usual_bandwidth(length) if spec.bandwidth is None else spec.bandwidth
    vector: Columns = {}
    if spec.method == "kao":
        within = levels.within[series.rows]
        slopes = least_squares(within[:, :-1], within[:, -1]).coefficients
        batches = [levels.within[rows] for _, rows in series.batches()]
        statistics = kao(batches, slopes, spec.lags, bandwidth)
        vector = {"term": levels.names, "estimate": slopes}
    else:
        series, statistics = _pedroni(levels, spec, bandwidth)
    why = Message("Left out for too few periods, or for variables that are constant or collinear")
    warn_of_lost(window, series.entities.labels, why, context)
    _warn_of_size(series, spec, context)
    results = run_tests({name: partial(_test, name, z) for name, z in statistics.items()}, context)
    tails: Columns = {"tail": ["right" if name == _RIGHT_TAILED else "left" for name in results]}
    tables = {
        "tests": tabulate_tests(results) | tails if results else {},
        "cointegrating_vector": vector,
        "dropped_rows": dropped_rows,
        "dropped_terms": report_dropped_terms(dropped_terms, context),
    }
    summary = {"n_obs": len(series.rows), "n_entities": len(series), "bandwidth": bandwidth}
    return Output(summary | window.dates(series.rows), tables)


def _long_series(sample: Sample, spec: CointegrationSpec, context: Context) -> Series:
    """The unbroken runs that leave each regression a degree of freedom."""
    series = unbroken_runs(sample.rows, sample.used, Message("the complete rows"), context)
    context.require("max_cells", len(series.rows) * (spec.lags + 2), "cells of lags")
    needed = spec.lags + 3
    if spec.method == "pedroni":
        needed = max(2 * spec.lags + 4, len(sample.expand(spec.x)) + 4)
    if series.lengths.max() < needed:
        raise ModelError(
            f"No entity has the {needed} consecutive periods that these options need. Use fewer "
            "`lags` or terms, or bring more periods." + sample.rows.step_advice,
            code="too_few_rows",
        )
    return series.keep(series.lengths >= needed)


def _levels(
    sample: Sample, series: Series, spec: CointegrationSpec
) -> tuple[_Levels, dict[str, str]]:
    terms, table = sample.expand(spec.x), sample.rows
    raw = np.column_stack([*map(table.evaluate, terms.values()), table.values(spec.y)])[series.rows]
    within = raw - series.entities.means(raw)[series.entities.codes]
    dropped = dependent_columns(list(terms), within[:, :-1], raw[:, :-1]) if terms else {}
    if len(dropped) == len(terms):
        detail = f"None of {listing(spec.x)} varies within the entities."
        raise ModelError(detail, code="no_regressors")
    within = within[:, [*(name not in dropped for name in terms), True]]
    if least_squares(within[:, :-1], within[:, -1]).ssr <= COLLINEAR**2 * np.sum(raw[:, -1] ** 2):
        detail = f"The regressors and effects fit {quoted(spec.y)} exactly, so no residual is left."
        raise ModelError(detail, code="perfect_fit")
    placed = np.zeros((len(table), within.shape[1]))
    placed[series.rows] = within
    return _Levels(series, [name for name in terms if name not in dropped], placed), dropped


def _pedroni(
    levels: _Levels, spec: CointegrationSpec, bandwidth: int
) -> tuple[Series, dict[str, float]]:
    series, k = levels.series, len(levels.names)
    if np.ptp(series.lengths):
        shortest = listing(series.entities.labels[series.lengths < series.lengths.max()])
        raise ModelError(
            f"Pedroni's tests need series of equal length, and {shortest} have fewer than "
            f"{series.lengths.max()} periods. Cut to a balanced panel, or use the method 'kao'.",
            code="unbalanced_panel",
        )
    if k > MOST_PEDRONI_REGRESSORS:
        raise ModelError(f"Pedroni's tests allow at most {MOST_PEDRONI_REGRESSORS} regressors.")
    cube = levels.within[series.rows].reshape(len(series), -1, k + 1)
    residuals, changes, sound = pedroni.entity_residuals(cube, spec.deterministic)
    if not sound.any():
        raise ModelError(
            f"In every entity {listing([spec.y, *levels.names])} and the deterministic terms are "
            "collinear. Leave out a term.",
            code="perfect_fit",
        )
    values = pedroni.pedroni(residuals[sound], changes[sound], spec.lags, bandwidth)
    return series.keep(sound), pedroni.standardize(values, sound.sum(), k, spec.deterministic)


def _warn_of_size(series: Series, spec: CointegrationSpec, context: Context) -> None:
    length = series.lengths.mean()
    if length < SHORT_PANEL:
        detail = Message(
            "With {n:.0f} periods on average the tests find cointegration too often.", n=length
        )
        context.warn("short_panel", detail)
    if spec.method == "kao" and len(series) < MANY_ENTITIES:
        context.warn(
            "over_rejection",
            Message(
                "With {n} entities Kao's tests can reject a true null too often, most of all the "
                "two modified ones.",
                n=len(series),
            ),
        )
    # Each entity's statistic has a bias of order 1/T, which the panel's multiplies by sqrt(N).
    if spec.method == "pedroni" and length < 100 * np.sqrt(len(series)):
        context.warn(
            "over_rejection",
            Message(
                "At this length Pedroni's pp and rho tests can reject a true null too often. The "
                "adf tests keep their size better."
            ),
        )


def _test(name: str, z: float) -> HypothesisTest:
    p_value = special.ndtr(-z if name == _RIGHT_TAILED else z)
    return HypothesisTest(
        statistic=z, p_value=p_value, null_hypothesis=Message("There is no cointegration")
    )
