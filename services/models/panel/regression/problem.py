"""One regression problem, with each fit that its result needs computed once and on demand."""

from functools import cached_property

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.design import CONST, Sample
from services.models.core.data.groups import Groups
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.covariance import (
    usual_bandwidth,
)
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear_errors import LinearErrors
from services.models.core.estimation.perfect_fit import warn_of_perfect_fit
from services.models.core.numerics.arrays import Integers
from services.models.panel.regression import fits
from services.models.panel.regression.spec import TREND, RegressionSpec


class Regression:
    """A spec and its sample, as arrays and fits."""

    def __init__(self, spec: RegressionSpec, sample: Sample, context: Context) -> None:
        self.spec, self.sample, self.context = spec, sample, context
        self._sets: dict[str | tuple[str, ...], Groups] = {}
        self.terms = sample.expand(spec.x)
        self.intercept = spec.intercept and spec.method != "fixed"
        if self.intercept:
            sample.refuse_other_constant(self.terms)
            self.terms.pop(CONST, None)
        weights = sample.values(spec.weight) if spec.weight else None
        x = sample.matrix(self.terms.values())
        self.slopes = list(self.terms)
        if spec.deterministic == "trend":
            positions = sample.rows.positions[sample.used]
            x = np.column_stack([x, positions - positions.min() + 1.0])
            self.slopes.append(TREND)
        self.data = fits.Variables(sample.values(spec.y), x, weights)
        self.names = [CONST] * self.intercept + self.slopes

    @cached_property
    def entities(self) -> Groups:
        """The entity of each row used."""
        return self.sample.rows.entities.take(self.sample.used)

    @cached_property
    def periods(self) -> Groups:
        """The period of each row used."""
        return self.sample.rows.periods.take(self.sample.used)

    @cached_property
    def effects(self) -> Absorber:
        """The sets that `fixed` absorbs; for `random`, the entity."""
        sets = [self._groups(effect) for effect in self.spec.effects or []]
        return Absorber(sets or [self.entities], self.data.weights)

    @cached_property
    def pooled(self) -> fits.Fit:
        """The fit with a constant and no effects, against which effects are tested."""
        return fits.pooled(self.data, intercept=True)

    @cached_property
    def within(self) -> fits.Fit:
        """The fit with fixed effects."""
        return fits.fixed(self.data, self.effects)

    @cached_property
    def random(self) -> fits.RandomFit:
        """The fit with random entity effects."""
        intercept = self.intercept or self.spec.method == "fixed"
        return fits.random(self.data, self.entities, self.within, intercept)

    @cached_property
    def fit(self) -> fits.Fit:
        """The fit that the spec asks for."""
        fit = {
            "pooled": lambda: fits.pooled(self.data, self.intercept),
            "fixed": lambda: self.within,
            "random": lambda: self.random.fit,
            "between": lambda: fits.between(self.data, self.entities, self.intercept),
            "first_difference": lambda: fits.first_difference(
                self.data, self._previous_rows(), self.intercept
            ),
        }[str(self.spec.method)]()
        if not fit.solution.kept.any():
            raise ModelError(
                f"No regressor is left: each of {listing(self.spec.x)} is absorbed by the effects "
                "or never varies. Absorb fewer effects, or use terms that vary within them.",
                code="no_regressors",
            )
        if fit.df_residual < 1:
            raise ModelError(
                f"{len(fit.y):,} rows are too few for {fit.rank:,} coefficients and effects. "
                "Use fewer terms or more data.",
                code="too_few_rows",
            )
        return fit

    @cached_property
    def dropped_terms(self) -> dict[str, str]:
        """The reason for each term that has no coefficient."""
        if self.fit.solution.kept.all():
            return {}
        absorbed = set(np.flatnonzero(self.fit.absorbed))
        return {
            self.names[position]: "absorbed" if position in absorbed else "collinear"
            for position in np.flatnonzero(~self.fit.solution.kept)
        }

    @cached_property
    def clusters(self) -> list[Groups]:
        """The sets of clusters, over the rows of the regression."""
        sets = [self._groups(columns) for columns in self.spec.cluster or []]
        if self.spec.method == "between" and not all(map(self.entities.is_nested_in, sets)):
            raise ModelError("The method 'between' needs each entity to lie within one cluster.")
        return [self.in_fit(groups) for groups in sets]

    @cached_property
    def estimates(self) -> Estimates:
        """The coefficients with the covariance that the spec asks for."""
        names = [name for name in self.names if name not in self.dropped_terms]
        solution, df = self.fit.solution, self.small_sample[1]
        values = solution.coefficients
        if self.is_perfect:
            warn_of_perfect_fit(self.context, self.spec.y)
            return Estimates.without_errors(names, values, df)
        x = self.fit.x if solution.kept.all() else self.fit.x[:, solution.kept]
        factor = self.errors.factor(solution.root, x, solution.residuals, len(values))
        return Estimates.from_factor(names, values, factor, df)

    @cached_property
    def is_perfect(self) -> bool:
        """Whether the regressors and the effects, fixed or random, leave nothing of y."""
        return self.fit.is_perfect or (self.spec.method == "random" and self.within.is_perfect)

    @cached_property
    def errors(self) -> LinearErrors:
        """The covariance that the spec asks for, on the rows of the regression."""
        by_period = self.spec.covariance == "driscoll_kraay"
        return LinearErrors(
            str(self.spec.covariance),
            len(self.fit.y),
            self.context,
            effects=self.effects if self.spec.method == "fixed" else None,
            clusters=self.clusters,
            periods=self.in_fit(self.periods) if by_period else None,
            bandwidth=self.bandwidth if by_period else 0,
        )

    @cached_property
    def small_sample(self) -> tuple[float, int]:
        """The factor on the covariance, and the degrees of freedom of t and F."""
        return self.errors.small_sample(len(self.fit.solution.coefficients))

    @cached_property
    def bandwidth(self) -> int:
        """The lags of the Driscoll-Kraay kernel."""
        given = self.spec.bandwidth
        return usual_bandwidth(len(self.in_fit(self.periods))) if given is None else given

    def in_fit(self, groups: Groups) -> Groups:
        """Groups of the rows used, as groups of the regression's rows."""
        return groups if isinstance(self.fit.rows, slice) else groups.take(self.fit.rows)

    def _groups(self, columns: str | list[str]) -> Groups:
        """The groups of the rows used. A set of effects often serves as the clusters too."""
        key = columns if isinstance(columns, str) else tuple(columns)
        if key not in self._sets:
            self._sets[key] = self.sample.groups(columns)
        return self._sets[key]

    def _previous_rows(self) -> Integers:
        used = self.sample.used
        numbers = np.where(used, np.cumsum(used) - 1, np.nan)
        previous = self.sample.rows.shift(numbers, 1)[used]
        if np.isnan(previous).all():
            detail = "No entity has two consecutive periods to difference."
            raise ModelError(detail + self.sample.rows.step_advice, code="too_few_rows")
        return np.nan_to_num(previous, nan=-1).astype(np.int64)
