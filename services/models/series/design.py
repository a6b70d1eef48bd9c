"""The sample and the regressors of an equation for one unbroken series."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from schemas.periods import PERIODS_A_YEAR
from schemas.specs.base import Spec
from schemas.terms import Node
from services.models.core.contract.context import Context
from services.models.core.contract.output import Arrays
from services.models.core.data.magnitudes import require_usual_size, require_variation
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.equation import Trend, equation_of
from services.models.core.estimation.linear import LeastSquares, least_squares
from services.models.core.numerics.arrays import Floats, Integers

Named = dict[str, Floats]
"""Columns by their names."""

_FEW_DEGREES_OF_FREEDOM = 20


def expanded(window: SeriesWindow, y: str, x: Sequence[str]) -> dict[str, Node]:
    """A tree for each regressor, with `C()` as dummies for the levels that the sample has."""
    sample = window.sample()
    sample.require([y, *x])
    return sample.expand(x)


def evaluated(window: SeriesWindow, trees: Mapping[str, Node]) -> Named:
    """Regressors in every row of the table."""
    return {name: window.evaluate(tree) for name, tree in trees.items()}


def known_span(window: SeriesWindow, columns: Named) -> Integers:
    """The rows inside, from the first to the last in which all these columns are known."""
    missing = np.isnan([values[window.rows] for values in columns.values()]).any(axis=0)
    known = np.flatnonzero(~missing)
    if not len(known):
        raise ModelError(
            f"No row between `start` and `end` has a value of {listing(list(columns))}."
            + window.step_advice,
            code="too_few_rows",
        )
    return window.rows[known[0] : known[-1] + 1]


def unbroken_span(window: SeriesWindow, columns: Named) -> Integers:
    """The same rows, refusing a hole or an absent period among them."""
    rows = known_span(window, columns)
    window.require_unbroken(rows)
    matrix_of(window, columns, rows)
    return rows


def matrix_of(window: SeriesWindow, columns: Named, rows: Integers) -> Floats:
    """Columns side by side in these rows (T, k). Refuses a cell that is not finite."""
    matrix = np.empty((len(rows), len(columns)))
    for place, values in enumerate(columns.values()):
        matrix[:, place] = values[rows]
    window.require_finite(matrix, list(columns), rows)
    for name, column in zip(columns, matrix.T, strict=True):
        require_usual_size(column, name)
    return matrix


def outcome_of(window: SeriesWindow, y: str, rows: Integers) -> Floats:
    """The dependent variable in these rows. Refuses one that never varies."""
    values = window.values(y)[rows]
    require_variation(values, y)
    return values


def lags_of(window: SeriesWindow, name: str, values: Floats, count: int) -> Named:
    """`lag(name, 1)` to `lag(name, count)`. They follow the calendar and reach before `start`."""
    if count >= len(window):
        detail = f"{count:,} lags of {quoted(name)} leave no row to fit. Use fewer."
        raise ModelError(detail, code="too_few_rows")
    return {f"lag({name}, {lag})": window.shift(values, lag) for lag in range(1, count + 1)}


def with_lags(rows: Integers, lags: Named) -> Integers:
    """The rows from the first one in which all these lags are known."""
    if not lags:
        return rows
    known = np.flatnonzero(~np.isnan([values[rows] for values in lags.values()]).any(axis=0))
    if not len(known):
        detail = "The lags leave no row to fit. Use fewer lags, or a longer sample."
        raise ModelError(detail, code="too_few_rows")
    return rows[known[0] :]


def deterministic_terms(window: SeriesWindow, kind: str, first_row: int) -> Named:
    """`const`, and for a trend also `trend`, which is 1 in the first fitted row."""
    if kind == "none":
        return {}
    terms = {"const": np.ones(len(window))}
    if kind.endswith("trend"):
        terms["trend"] = window.positions - window.positions[first_row] + 1.0
    return terms


def joined(*groups: Named) -> Named:
    """Several groups of regressors as one. Refuses a name that stands twice."""
    columns: Named = {}
    for group in groups:
        if repeated := [name for name in group if name in columns]:
            raise ModelError(
                f"The model has {listing(repeated)} twice among its terms. Leave it out, or if it "
                "is a column of your own with a name that the model uses, put it in parentheses.",
                code="collinear",
            )
        columns |= group
    return columns


def require_rows(n_obs: int, n_parameters: int) -> None:
    """Refuse a sample that leaves no degree of freedom."""
    if n_obs <= n_parameters:
        raise ModelError(
            f"There are {max(n_obs, 0):,} rows to fit and {n_parameters:,} parameters. Use fewer "
            "terms or lags, or a longer sample.",
            code="too_few_rows",
        )


def full_rank_fit(x: Floats, y: Floats, names: Sequence[str]) -> LeastSquares:
    """Least squares. Refuses too few rows, and collinear terms by name."""
    require_rows(*x.shape)
    fit = least_squares(x, y)
    if not fit.kept.all():
        lost = [name for name, kept in zip(names, fit.kept, strict=True) if not kept]
        raise ModelError(
            f"In the sample, {listing(lost)} is constant or collinear with the terms before it. "
            "Leave it out.",
            code="collinear",
        )
    return fit


def warn_if_few(df_residual: int, context: Context) -> None:
    """Warn `few_observations` below 20 degrees of freedom."""
    if df_residual < _FEW_DEGREES_OF_FREEDOM:
        detail = Message(
            "The fit has only {n} degrees of freedom, so tests and intervals may mislead.",
            n=df_residual,
        )
        context.warn("few_observations", detail)


def seasons_of(window: SeriesWindow) -> int:
    """The periods in a year of the labels; 1 if they do not say."""
    frequency = window.calendar.frequency
    per_year = PERIODS_A_YEAR.get(frequency, 1) if frequency else 1
    seasons, remainder = divmod(per_year, window.calendar.time_step)
    return 1 if remainder else seasons


def gaussian_log_likelihood(ssr: float, n_obs: int) -> float:
    """-T/2 (1 + ln 2pi + ln(SSR/T))."""
    return float(-n_obs / 2 * (1 + np.log(2 * np.pi * ssr / n_obs)))


def kept_equation(
    window: SeriesWindow,
    rows: Integers,
    spec: Spec,
    *,
    y: str,
    x: Sequence[str],
    has_trend: bool,
    **rest: Any,
) -> Arrays:
    """What `fit.predict` needs of a regression on these rows."""
    sample = window.sample()
    sample.used = np.isin(np.arange(len(window)), rows)
    trend = Trend(name="trend", last_value=len(rows)) if has_trend else None
    return equation_of(sample, spec, y=y, x=x, trend=trend, **rest).kept()
