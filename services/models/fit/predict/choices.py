"""The probability of one level of an ordered or a multinomial outcome."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from schemas.terms import Call, Name, parse_term
from services.models.core.data.design import CONST, factor_groups
from services.models.core.data.windows import Window
from services.models.core.estimation.equation import Choice, Equation
from services.models.core.estimation.inference import critical_value
from services.models.core.estimation.kept import KeptEstimates
from services.models.core.numerics.arrays import Floats
from services.models.fit.predict.links import INVERSE_LINKS
from services.models.fit.predict.rows import level_key


def is_level(window: Window, y: str, level: Any) -> Floats:
    """1 where the outcome has this level, 0 where it has another, and NaN where it has none."""
    tree = parse_term(y)
    groups = factor_groups(window, Call("C", tree))
    matches = [level_key(label) == level_key(level) for label in groups.labels]
    found = np.array([*matches, np.nan], float)[groups.codes]
    return found if isinstance(tree, Name) else np.where(np.isinf(window.values(y)), np.nan, found)


def level_probability(
    equation: Equation,
    kept: KeptEstimates,
    columns: Mapping[str, Floats],
    level: str,
    confidence: float,
) -> dict[str, Floats]:
    """The probability with its error. The interval is formed on its logit, to stay in (0, 1)."""
    assert equation.choice
    compute = _ordered if equation.choice.kind == "ordered" else _multinomial
    p, jacobian = compute(equation, kept, columns, equation.variants.index(level))
    errors = kept.take(range(len(kept.names))).errors_of(jacobian)
    spread = np.where((p > 0) & (p < 1), errors / (p * (1 - p)), 0)
    margin = critical_value(confidence) * spread
    return {
        "prediction": p,
        "std_error": errors,
        "ci_lower": special.expit(special.logit(p) - margin),
        "ci_upper": special.expit(special.logit(p) + margin),
    }


def _matrix(columns: Mapping[str, Floats], names: list[str]) -> Floats:
    x = np.column_stack([columns[name] for name in names])
    return np.where(np.isfinite(x).all(axis=1, keepdims=True), x, np.nan)


def _ordered(
    equation: Equation, kept: KeptEstimates, columns: Mapping[str, Floats], level: int
) -> tuple[Floats, Floats]:
    """F(c_j - x'b) - F(c_(j-1) - x'b), from the slopes and then the cuts."""
    k = kept.names.index(f"{Choice.THRESHOLD}:{equation.variants[0]}")
    x = _matrix(columns, [CONST, *kept.names[:k]])
    index, x = x @ np.append(0, kept.values[:k]), x[:, 1:]
    cuts, (cdf, density) = [-np.inf, *kept.values[k:], np.inf], INVERSE_LINKS[equation.link]
    lower, upper = cuts[level] - index, cuts[level + 1] - index
    p = np.where(lower > 0, cdf(-lower) - cdf(-upper), cdf(upper) - cdf(lower))
    by_cuts = np.zeros((len(x), len(cuts)))
    by_cuts[:, level], by_cuts[:, level + 1] = -density(lower), density(upper)
    return p, np.hstack([-by_cuts.sum(axis=1, keepdims=True) * x, by_cuts[:, 1:-1]])


def _multinomial(
    equation: Equation, kept: KeptEstimates, columns: Mapping[str, Floats], level: int
) -> tuple[Floats, Floats]:
    """The softmax of x'b_j, from the coefficients of each level but the first in turn."""
    slopes = kept.values.reshape(len(equation.variants) - 1, -1)
    prefix = f"{equation.variants[1]}:"
    x = _matrix(columns, [name.removeprefix(prefix) for name in kept.names[: slopes.shape[1]]])
    p = special.softmax(np.column_stack([0 * x[:, 0], x @ slopes.T]), axis=1)
    by_index = p[:, level, None] * ((np.arange(p.shape[1]) == level) - p)[:, 1:]
    return p[:, level], (by_index[:, :, None] * x[:, None, :]).reshape(len(x), -1)
