"""`fit.predict`: E y = g(x'b + effects + offset) in new rows, with delta-method errors."""

from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, stack
from services.models.core.estimation.equation import Equation
from services.models.core.estimation.inference import critical_value
from services.models.core.estimation.kept import KeptEstimates
from services.models.core.numerics.arrays import Floats, Mask
from services.models.fit.predict.choices import is_level, level_probability
from services.models.fit.predict.links import INVERSE_LINKS, censored_mean
from services.models.fit.predict.regressors import Regressors
from services.models.fit.predict.rows import NewRows
from services.models.fit.predict.spec import PredictSpec
from services.models.fit.predict.spillovers import Neighbourhood
from services.models.fit.stored import coefficients_of, equation_of_fit


def estimate(data: Data, spec: PredictSpec, context: Context) -> Output:
    """Predict the outcome of a stored fit in each new row."""
    fit = context.results["fit"]
    kept, equation = coefficients_of(fit), equation_of_fit(fit)
    rows = NewRows(data["main"], equation, spec, context)
    predictor = Predictor(equation, kept, rows, context)
    keys = _keys(rows, equation)
    parts: list[Columns] = []
    for variant in equation.variants or [""]:
        found, observed = predictor.predict(variant, spec.confidence), predictor.observed(variant)
        _warn_of_nulls(rows, ~np.isfinite(found["prediction"]), predictor.regressors, context)
        if observed is not None:
            found |= {"observed": observed, "residual": observed - found["prediction"]}
        parts.append(keyed({**keys, **found}, equation=variant) if variant else {**keys, **found})
    if not equation.unique:
        detail = Message(
            "The fit dropped terms, or its effects are one of many solutions. A prediction holds "
            "only for a row in which the terms and effects are related as they were in the fit."
        )
        context.warn("prediction_not_unique", detail)
    table = parts[0] if len(parts) == 1 else stack(parts)
    summary = {
        "fit_model": fit.model,
        "outcome": f"diff({equation.y})" if equation.differenced else equation.y,
        "n_rows": len(rows.wanted),
    }
    return Output(summary | _accuracy(parts) | rows.dates(), {"predictions": table})


class Predictor:
    """A stored equation on new rows."""

    def __init__(
        self, equation: Equation, kept: KeptEstimates, rows: NewRows, context: Context
    ) -> None:
        self._equation, self._kept, self._rows = equation, kept, rows
        self.regressors = Regressors(rows, equation, context)
        columns = self.regressors.columns
        self._columns = {equation.renamed.get(name, name): x for name, x in columns.items()}
        if spillovers := equation.spillovers:
            self._neighbours = Neighbourhood(spillovers, rows.window, self.regressors, context)
            for name, x in spillovers.lagged.items():
                self._columns[name] = self._neighbours.lag(columns[x])

    def observed(self, variant: str) -> Floats | None:
        """The outcome in the rows wanted, if the table has it."""
        if not self._rows.has_outcome:
            return None
        if choice := self._equation.choice:
            level = variant or choice.levels[-1]
            return is_level(self._rows.window, self._equation.y, level)[self._rows.wanted]
        y = self._rows.window.values(self._equation.y)
        return (self.regressors.change(y) if self._equation.differenced else y)[self._rows.wanted]

    def predict(self, variant: str, confidence: float) -> dict[str, Floats]:
        """The mean, with its standard error and interval, by the coefficients of one variant."""
        if variant and self._equation.choice:
            known = self.regressors.known_part
            columns = {name: (x + known)[self._rows.wanted] for name, x in self._columns.items()}
            return level_probability(self._equation, self._kept, columns, variant, confidence)
        equation, prefix = self._equation, f"{variant}:" if variant else ""
        places = {
            name.removeprefix(prefix): place
            for place, name in enumerate(self._kept.names)
            if name.startswith(prefix)
        }
        index, names, jacobian = self._index(places)
        if censoring := equation.censoring:
            sigma = self._kept.values[places[censoring.sigma]]
            index, by_index, by_sigma = censored_mean(index, sigma, censoring)
            jacobian = np.column_stack([jacobian * by_index[:, None], by_sigma])
            names.append(censoring.sigma)
        estimates = self._kept.take([places[name] for name in names])
        # The covariance of absorbed effects is never computed, so an error would leave theirs out.
        errors = np.full(len(index), np.nan) if equation.effects else estimates.errors_of(jacobian)
        errors[np.isnan(index)] = np.nan
        margin = critical_value(confidence, estimates.df) * errors
        mean, slope = INVERSE_LINKS[equation.link]
        return {
            "prediction": mean(index),
            "std_error": slope(index) * errors,
            "ci_lower": mean(index - margin),
            "ci_upper": mean(index + margin),
        }

    def _index(self, places: dict[str, int]) -> tuple[Floats, list[str], Floats]:
        """The linear index in the rows wanted, and its derivatives by the coefficients named."""
        names = [name for name in self._columns if name in places]
        x = np.column_stack([self._columns[name] for name in names])
        index = x @ self._kept.values[[places[name] for name in names]]
        index += self.regressors.known_part
        index[~np.isfinite(index)] = np.nan
        spillovers = self._equation.spillovers
        if spillovers and spillovers.rho:
            rho = self._kept.values[places[spillovers.rho]]
            index = self._neighbours.spread(index[:, None], rho)[:, 0]
            x = self._neighbours.spread(np.column_stack([x, self._neighbours.lag(index)]), rho)
            names.append(spillovers.rho)
        return index[self._rows.wanted], names, x[self._rows.wanted]


def _keys(rows: NewRows, equation: Equation) -> Columns:
    keys: Columns = {"row": rows.numbers + 1}
    for key, columns in (("entity", equation.entity), ("time", [*filter(None, [equation.time])])):
        if columns and rows.has(columns):
            keys[key] = rows.labels(columns)
    return keys


def _warn_of_nulls(rows: NewRows, null: Mask, regressors: Regressors, context: Context) -> None:
    unexplained = null & ~regressors.has_unknown_level[rows.wanted]
    if unexplained.any():
        detail = Message(
            "{n} rows have no prediction, because a value that they need is missing or not finite "
            "(rows {rows}). A lag needs the earlier period, and a spatial model needs every "
            "entity.",
            n=unexplained.sum(),
            rows=rows.numbers[unexplained][:5] + 1,
        )
        context.warn("undefined_predictions", detail)


def _accuracy(parts: list[Columns]) -> dict[str, Any]:
    """Means are given for one fit only, since those over several quantiles would say nothing."""
    predictions = np.concatenate([part["prediction"] for part in parts])
    known = predictions[np.isfinite(predictions)]
    summary: dict[str, Any] = {"n_predictions": len(known)}
    if len(parts) > 1 or not len(known):
        return summary
    summary["mean_prediction"] = known.mean()
    residuals = np.asarray(parts[0].get("residual", []), float)
    residuals = residuals[np.isfinite(residuals)]
    if len(residuals):
        summary["n_residuals"] = len(residuals)
        summary["mean_residual"] = residuals.mean()
        summary["rmse"] = np.sqrt(np.mean(residuals**2))
    return summary
