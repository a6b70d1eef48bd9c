"""The five estimators. Each transforms the data and ends in one least-squares regression."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from services.models.core.data.groups import Groups
from services.models.core.estimation.absorb import TOLERANCE, Absorber, Projection
from services.models.core.estimation.linear import COLLINEAR, LeastSquares, column_norms
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.estimation.tall import reduced_fit, tall_least_squares
from services.models.core.numerics.arrays import Floats, Integers, Mask

_ROUGH, _CLEAR = 1e-8, 100  # Their product, squared, is the relative error in a sum of squares.


@dataclass(frozen=True)
class Variables:
    """The data of a regression: y (n), the slopes' regressors x (n, k), and weights (n)."""

    y: Floats
    x: Floats
    weights: Floats | None = None

    def weigh(self, values: Floats) -> Floats:
        """Rows times the roots of their weights."""
        return values if self.weights is None else (values.T * np.sqrt(self.weights)).T

    @cached_property
    def x_sizes(self) -> Floats:
        """The length of each weighted regressor."""
        return column_norms(self.weigh(self.x))

    @cached_property
    def y_size(self) -> float:
        """The length of the weighted y."""
        return float(np.linalg.norm(self.weigh(self.y)))

    @cached_property
    def variation(self) -> float:
        """The weighted sum of squares of y about its mean."""
        deviations = self.weigh(self.y - np.average(self.y, weights=self.weights))
        return float(deviations @ deviations)

    def total_squares(self, *, centred: bool) -> float:
        """The variation of y against which R² is measured."""
        return self.variation if centred else self.y_size**2

    def design(self, intercept: bool) -> Floats:
        """The regressors, after a column of ones if there is an intercept."""
        if not intercept:
            return self.x
        design = np.empty((len(self.y), self.x.shape[1] + 1), order="F")
        design[:, 0], design[:, 1:] = 1, self.x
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
    projection: Projection | None = None
    """The fixed effects in each regressor, and last in y."""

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


@dataclass(frozen=True)
class RandomFit:
    """Feasible GLS, with its variance components."""

    fit: Fit
    error_variance: float
    entity_variance: float


def pooled(data: Variables, intercept: bool) -> Fit:
    """Least squares on the rows as they are."""
    y, x = data.weigh(data.y), data.weigh(data.design(intercept))
    return Fit(y, x, tall_least_squares(x, y), data.total_squares(centred=intercept), data.y_size)


def fixed(data: Variables, effects: Absorber) -> Fit:
    """Least squares on data freed of the effects, which by Frisch, Waugh and Lovell is the same."""
    projection = effects.project([*data.x.T, data.y])
    within = data.weigh(projection.residuals)
    x, y = within[:, :-1], within[:, -1]
    return Fit(
        y,
        x,
        tall_least_squares(x, y, data.x_sizes),
        data.variation,
        data.y_size,
        absorbed=column_norms(x) <= COLLINEAR * data.x_sizes,
        effects_rank=effects.rank.value,
        projection=projection,
    )


def restricted(data: Variables, effects: Absorber, full: Fit) -> LeastSquares:
    """The sum of squares and the terms kept when only some of the sets of `full` are absorbed.

    An error in the effects enters a sum of squares squared, so they are needed less exactly. That
    holds unless a regressor may be absorbed, or the fit explains nearly everything.
    """
    size = float(np.linalg.norm(data.x_sizes * full.padded_coefficients)) + data.y_size
    is_clear = (
        full.solution.kept.all()
        and np.linalg.norm(data.x_sizes[:, None] * full.solution.root) < _CLEAR
        and size < _CLEAR * np.sqrt(full.solution.ssr)
    )
    tolerance = _ROUGH if is_clear else TOLERANCE
    within = effects.project([*data.x.T, data.y], tolerance).residuals
    return reduced_fit(within[:, :-1], within[:, -1], data.x_sizes, data.weights)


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
    tss = Variables(y, x).total_squares(centred=intercept)
    fit = Fit(y, x, tall_least_squares(x, y), tss, data.y_size)
    return RandomFit(fit, error_variance, float(entity_variance))
