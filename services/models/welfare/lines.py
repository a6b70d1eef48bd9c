"""Poverty lines, given or estimated."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.design import Sample
from services.models.core.estimation.linear import least_squares
from services.models.core.numerics.arrays import Floats, Integers
from services.models.welfare.distribution import Distribution
from services.models.welfare.specs import CalorieLine, RelativeLine
from services.models.welfare.statistics import Statistic

LineSpec = float | str | RelativeLine | CalorieLine


@dataclass(frozen=True)
class Line:
    """A line for the whole sample. Its derivative, if it has one, is in the order of y."""

    level: Statistic
    details: dict[str, float] = field(default_factory=dict)


def terms_of(line: LineSpec) -> list[str]:
    """The terms that a line needs."""
    parts = [line.calories, line.requirement] if isinstance(line, CalorieLine) else [line]
    return [part for part in parts if isinstance(part, str)]


def line_rule(
    spec: float | RelativeLine | CalorieLine,
    sample: Sample,
    y: Floats,
    order: Integers | None = None,
) -> Callable[[Floats], Line]:
    """The line as a function of the weights. `order` sorts y, if the caller has it at hand."""
    if isinstance(spec, RelativeLine):
        rising = np.argsort(y) if order is None else order
        return lambda w: _relative(spec, Distribution(y[rising], w[rising]))
    if isinstance(spec, CalorieLine):
        asked = spec.requirement
        need = sample.values(asked) if isinstance(asked, str) else asked
        calories = sample.values(spec.calories)
        return lambda w: _calorie(spec, y, calories, float(np.sum(w * need) / w.sum()), w)
    return lambda _: Line(Statistic(spec))


def require_usable(line: Line) -> float:
    """The level of a line that people can be measured against."""
    if not line.details.get("calorie_slope", 1) > 0:
        raise ModelError(
            "Calories do not rise with y in these data, so no level of y meets the requirement. "
            "Give the `line` as a number.",
            code="no_poverty_line",
        )
    if not 0 < line.level.value < np.inf:
        detail = f"The poverty line comes out as {line.level.value:g}. Give `line` as a number."
        raise ModelError(detail, code="no_poverty_line")
    return line.level.value


def _relative(spec: RelativeLine, everyone: Distribution) -> Line:
    base = everyone.median() if spec.of == "median" else everyone.mean()
    by_base = base.derivative
    return Line(Statistic(spec.share * base.value, by_base and (lambda: spec.share * by_base())))


def _calorie(spec: CalorieLine, y: Floats, calories: Floats, need: float, w: Floats) -> Line:
    """The food-energy-intake method of Greer and Thorbecke (1986), by weighted least squares."""
    used = y > 0
    root, log_y = np.sqrt(w[used]), np.log(y[used])
    left, right = (log_y, calories[used]) if spec.regress == "log_y" else (calories[used], log_y)
    a = b = level = np.nan
    if used.any():
        fit = least_squares(np.column_stack([root, root * right]), root * left)
        a, b = fit.coefficients if fit.kept.all() else (a, b)
    if b > 0:
        level = np.exp(a + b * need if spec.regress == "log_y" else (need - a) / b)
    details = {"calorie_intercept": a, "calorie_slope": b, "calorie_requirement": need}
    return Line(Statistic(float(level)), details)
