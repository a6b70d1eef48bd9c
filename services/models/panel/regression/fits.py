"""The five estimators. Each transforms the data and ends in one least-squares regression."""

from dataclasses import dataclass, field, replace

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.linear import (
    COLLINEAR,
    LeastSquares,
    column_norms,
    least_squares,
)
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats, Integers, Mask


@dataclass(frozen=True)
class Variables:
    """The data of a regression: y (n), the slopes' regressors x (n, k), and weights (n)."""

    y: Floats
    x: Floats
    weights: Floats | None = None

    def weigh(self, values: Floats) -> Floats:
        """Rows times the roots of their weights."""
        return values if self.weights is None else (values.T * np.sqrt(self.weights)).T

    @property
    def y_size(self) -> float:
        """The length of the weighted y."""
        return float(np.linalg.norm(self.weigh(self.y)))

    def design(self, intercept: bool) -> Floats:
        """The regressors, after a column of ones if there is an intercept."""
        if not intercept:
            return self.x
        design = np.ones((len(self.y), self.x.shape[1] + 1), order="F")
        design[:, 1:] = self.x
        return design


@dataclass(frozen=True)
class Fit:
    """The regression that was run, on transformed and weighted data."""

    y: Floats
    x: Floats
    solution: LeastSquares
    tss: float
    """The variation of y against which R² is measured."""
    y_size: float
    """The length of y before it was transformed, to which its rounding is proportional."""
    absorbed: Mask = field(default_factory=lambda: np.empty(0, bool))
    effects_rank: int = 0
    rows: Integers | slice = field(default_factory=lambda: slice(None))
    """For each row of the regression, the row of the data that gives its entity and period."""

    @property
    def rank(self) -> int:
        """K, the rank of all regressors and dummies."""
        return len(self.solution.coefficients) + self.effects_rank

    @property
    def df_residual(self) -> int:
        """N - K."""
        return len(self.y) - self.rank

    @property
    def error_variance(self) -> float:
        """SSR/(n - K)."""
        return self.solution.ssr / self.df_residual if self.df_residual > 0 else np.nan

    @property
    def is_perfect(self) -> bool:
        """Whether the residuals are nothing but rounding."""
        size = self.y_size + self.solution.terms_size
        return is_rounding_noise(
            self.solution.ssr, size, float(np.linalg.norm(self.y - self.y.mean()))
        )

    @property
    def padded_coefficients(self) -> Floats:
        """The coefficients, with 0 for each column that was dropped."""
        padded = np.zeros(self.x.shape[1])
        padded[self.solution.kept] = self.solution.coefficients
        return padded

    def scores(self) -> Floats:
        """Each row's x times its residual."""
        kept = self.solution.kept
        return (self.x if kept.all() else self.x[:, kept]) * self.solution.residuals[:, None]


@dataclass(frozen=True)
class RandomFit:
    """Feasible GLS, with its variance components."""

    fit: Fit
    error_variance: float
    entity_variance: float


def pooled(data: Variables, intercept: bool) -> Fit:
    """Least squares on the rows as they are."""
    y, x = data.weigh(data.y), data.weigh(data.design(intercept))
    return Fit(y, x, least_squares(x, y), _total_squares(data, centred=intercept), data.y_size)


def fixed(data: Variables, effects: Absorber) -> Fit:
    """Least squares on data freed of the effects, which by Frisch, Waugh and Lovell is the same."""
    y, x = data.weigh(effects.demean(data.y)), data.weigh(effects.demean(data.x))
    norms = column_norms(data.weigh(data.x))
    absorbed = column_norms(x) <= COLLINEAR * norms
    tss = _total_squares(data, centred=True)
    return Fit(y, x, least_squares(x, y, norms), tss, data.y_size, absorbed, effects.rank.value)


def between(data: Variables, entities: Groups, intercept: bool) -> Fit:
    """Least squares on the entities' unweighted means."""
    rows = np.empty(len(entities), np.int64)
    rows[entities.codes] = np.arange(len(data.y))
    means = Variables(entities.means(data.y), entities.means(data.x))
    return replace(pooled(means, intercept), rows=rows)


def first_difference(data: Variables, previous: Integers, intercept: bool) -> Fit:
    """Least squares on changes. `previous` is each row's row a period earlier, or -1."""
    rows = np.flatnonzero(previous >= 0)
    changes = Variables(
        data.y[rows] - data.y[previous[rows]], data.x[rows] - data.x[previous[rows]]
    )
    absorbed = column_norms(changes.x) <= COLLINEAR * column_norms(data.x)
    changes.x[:, absorbed] = 0
    flags = np.concatenate([np.zeros(int(intercept), bool), absorbed])
    return replace(pooled(changes, intercept), y_size=data.y_size, absorbed=flags, rows=rows)


def random(data: Variables, entities: Groups, within: Fit, intercept: bool) -> RandomFit:
    """Swamy and Arora's (1972) GLS: least squares on y - theta_i mean_i(y), and likewise x.

    theta_i = 1 - sqrt(se2/(se2 + T_i su2)), with se2 from the within fit and su2 the error variance
    of the between fit less se2 mean(1/T_i), or 0 if that is negative.
    """
    error_variance = within.error_variance
    between_variance = between(data, entities, intercept).error_variance
    if not np.isfinite(error_variance + between_variance):
        raise ModelError(
            "Random effects need more entities than coefficients, and more rows than entities and "
            "coefficients together. Use the method 'pooled' or 'fixed'.",
            code="too_few_rows",
        )
    if within.is_perfect:
        # At theta = 1 the constant would vanish, so the limit is only approached.
        error_variance = max(error_variance, 1e-12 * between_variance, np.finfo(float).tiny)
    entity_variance = max(between_variance - error_variance * np.mean(1 / entities.counts), 0.0)
    theta = 1 - np.sqrt(error_variance / (error_variance + entities.counts * entity_variance))
    design = data.design(intercept)
    y = data.y - (theta * entities.means(data.y))[entities.codes]
    x = design - (theta[:, None] * entities.means(design))[entities.codes]
    tss = _total_squares(Variables(y, x), centred=intercept)
    fit = Fit(y, x, least_squares(x, y), tss, data.y_size)
    return RandomFit(fit, error_variance, float(entity_variance))


def _total_squares(data: Variables, *, centred: bool) -> float:
    deviations = data.weigh(data.y - np.average(data.y, weights=data.weights) * centred)
    return float(deviations @ deviations)
