"""The filter on each spending series of a job, and its tables."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from schemas.errors import ModelError
from schemas.figures import Lines
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.data.matrix import Axis
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Integers, Labels
from services.models.io.semi_closed.filter import (
    Filtered,
    Parameters,
    maximize_likelihood,
    persistence_std_error,
)
from services.models.io.semi_closed.spec import SemiClosedSpec


@dataclass(frozen=True)
class Budgets:
    """An unbroken run of periods in which everything is known."""

    rows: Integers
    periods: Labels
    income: Floats
    spending: Floats
    """(variable, period)"""


def filter_series(
    frame: pd.DataFrame, spec: SemiClosedSpec, context: Context
) -> tuple[Floats, Output]:
    """Each variable's coefficient in the base period, and the tables `filter` and `states`."""
    window = Window(frame, spec, context)
    budgets = _budgets(window, spec, context)
    periods = Axis(map(str, budgets.periods[1:]), "`base_period` (the first period has no state)")
    base = -1 if spec.base_period is None else periods.place(str(spec.base_period))
    fits, states, coefficients = [], [], []
    for name, spending in zip(spec.variables, budgets.spending, strict=True):
        parameters, std_error = _parameters(name, spending, budgets.income, spec, context)
        path = Filtered(spending, budgets.income, parameters)
        fits.append(
            {"variable": name, "persistence": None, "persistence_std_error": std_error}
            | asdict(parameters)
            | {"log_likelihood": path.log_likelihood, "n_obs": len(path.innovations)}
            | {"ljung_box_p_value": path.ljung_box_p_value()}
        )
        states.append(keyed(_states(path, spending, budgets, spec), variable=name))
        coefficients.append(states[-1][spec.state][base])
        context.progress(len(fits) / (len(spec.variables) + 1))
    tables = {"filter": from_rows(fits), "states": stack(states)}
    output = Output(window.dates(budgets.rows), tables, [_states_figure(spec.state)])
    return np.array(coefficients), output


def _states_figure(state: str) -> Lines:
    """The paths of the chosen state, which is the one that the band belongs to."""
    return Lines(
        title="Endogenous consumption per unit of income",
        table="states",
        x="time",
        y=[state],
        lower="lower",
        upper="upper",
        facets=["variable"],
    )


def _budgets(window: Window, spec: SemiClosedSpec, context: Context) -> Budgets:
    terms = [str(spec.income), *spec.variables]
    values = np.array([window.values(term) for term in terms])
    used = window.rows[np.isfinite(values).all(axis=0)[window.rows]]
    before_gap = used[:-1][np.diff(window.positions[used]) != 1]
    if len(before_gap):
        raise ModelError(
            f"`series` has a gap or a missing value after {window.describe(before_gap[0])}. The "
            "filter needs every period: fill it, or cut the sample with `start` and `end`."
            + window.step_advice,
            code="invalid_time",
        )
    window.warn_if_ragged(terms)
    least = 3 if len(spec.parameters) == len(spec.variables) else 6
    if len(used) < least:
        raise ModelError(f"The filter needs {least} complete periods; `series` has {len(used)}.")
    if dropped := window.inside.sum() - len(used):
        context.warn(
            "rows_dropped", Message("{n} rows of `series` lack a period or a value.", n=dropped)
        )
    without_income = used[1:][values[0, used[1:]] == 0]
    if len(without_income):
        period = window.describe(without_income[0])
        raise ModelError(f"Income is 0 in {period}, so no share of it is defined.")
    return Budgets(used, window.labels(used), values[0, used], values[1:, used])


def _parameters(
    name: str, spending: Floats, income: Floats, spec: SemiClosedSpec, context: Context
) -> tuple[Parameters, float]:
    """Those given, or else the estimates with the standard error of persistence."""
    if name in spec.parameters:
        return Parameters(**spec.parameters[name].model_dump()), np.nan
    best = maximize_likelihood(spending, income)
    if best is None:
        raise ModelError(
            f"{quoted(name)} follows from income and its own lag without error, so it has no "
            "likelihood to maximize. Give its `parameters`, or leave it out."
        )
    for variance in ("noise_variance", "drift_variance"):
        if not getattr(best, variance):
            context.warn(
                "parameter_at_bound",
                Message(
                    "The `{parameter}` of {variable:label} is 0.", parameter=variance, variable=name
                ),
            )
    return best, persistence_std_error(spending, income, best)


def _states(path: Filtered, spending: Floats, budgets: Budgets, spec: SemiClosedSpec) -> Columns:
    estimates = {"filtered": (path.means, path.variances), "smoothed": path.smoothed()}
    means, variances = estimates[spec.state]
    std_error = np.sqrt(np.maximum(variances, 0))
    margin = ndtri((1 + spec.confidence) / 2) * std_error
    return {
        "time": budgets.periods[1:],
        **{state: values for state, (values, _) in estimates.items()},
        "std_error": std_error,
        "lower": means - margin,
        "upper": means + margin,
        "endogenous_share": means * budgets.income[1:] / spending[1:],
    }
