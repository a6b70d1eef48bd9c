"""The data of an instrumented regression, freed of the effects and weighted."""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from schemas.terms import Node, Number, parse_term
from services.models.core.contract.context import Context
from services.models.core.data.design import CONST, Sample
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.estimation.absorb import Absorber
from services.models.core.estimation.collinearity import dependent_columns
from services.models.core.estimation.covariance import usual_bandwidth
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import column_norms, least_squares, triangular_factor
from services.models.core.estimation.linear_errors import LinearErrors
from services.models.core.estimation.perfect_fit import is_rounding_noise
from services.models.core.numerics.arrays import Floats
from services.models.panel.iv.spec import IvSpec


class IvProblem:
    """The columns D = [W, Z, X, y]: exogenous terms, instruments, endogenous terms and outcome.

    Every variable of every stage is a combination Dc, and is handled as its weights c. With D = QR,
    least squares needs only the small Rc, and the rows are visited just for the sandwiches.
    """

    def __init__(self, spec: IvSpec, sample: Sample, context: Context) -> None:
        self.spec, self.context = spec, context
        self.terms: dict[str, Node] = sample.expand(spec.x)
        if spec.intercept and not spec.effects:
            sample.refuse_other_constant(self.terms)
            self.terms = {CONST: Number(1.0)} | self.terms
        instruments, endogenous = sample.expand(spec.instruments), sample.expand(spec.endogenous)
        context.require("max_instruments", len(instruments), "instruments")
        trees = [*self.terms.values(), *instruments.values(), parse_term(spec.y)]
        context.require("max_cells", len(trees) * len(sample), "cells of regressors")
        self._names = [*self.terms, *instruments, spec.y]
        weights = sample.values(spec.weight) if spec.weight else None
        sets = [sample.groups(effect) for effect in spec.effects or []]
        self.effects = Absorber(sets, weights) if sets else None
        raw = sample.matrix(trees)
        for name, column in zip(self._names, raw.T, strict=True):
            require_usual_size(column, name)
        self.projection = self.effects.project(list(raw.T)) if self.effects else None
        self._data = self.projection.residuals if self.projection else raw
        if weights is not None:
            self._data, raw = (np.sqrt(weights)[:, None] * part for part in (self._data, raw))
        self.norms = column_norms(raw)
        """The lengths that the columns had with the effects in them."""
        self._triangle = triangular_factor(self._data)
        self.dropped: dict[str, str] = {}
        kept = self._independent(list(range(len(self.terms))))
        self.regressors = kept
        """Like the next three: places among the columns."""
        self.exogenous = [j for j in kept if self._names[j] not in endogenous]
        self.endogenous = [j for j in kept if self._names[j] in endogenous]
        outside = list(range(len(self.terms), len(trees) - 1))
        self.instruments = self._independent(self.exogenous + outside)[len(self.exogenous) :]
        self.errors = _errors(spec, sample, self.effects, context)
        self._require_identification()
        self.y = self.pick([len(trees) - 1])[:, 0]
        z = self.pick(self.exogenous + self.instruments)
        self.basis = z @ np.linalg.inv(np.linalg.qr(self.reduced(z), mode="r"))
        """An orthonormal basis of [W, Z]."""
        self.excluded = self.basis[:, len(self.exogenous) :]
        """Its part that spans Z net of W."""
        self.n_moments = self.basis.shape[1]

    def names(self, places: list[int]) -> list[str]:
        """The terms at these places."""
        return [self._names[place] for place in places]

    def pick(self, places: list[int]) -> Floats:
        """The columns at these places, as combinations."""
        return np.eye(len(self._names))[:, places]

    def reduced(self, combinations: Floats) -> Floats:
        """Rc, which has the lengths and angles of Dc."""
        return self._triangle @ combinations

    def rows(self, combinations: Floats) -> Floats:
        """Dc, with each column contiguous."""
        return (combinations.T @ self._data.T).T

    def inner(self, left: Floats, right: Floats) -> Floats:
        """The cross-products of two sets of combinations."""
        return self.reduced(left).T @ self.reduced(right)

    def residual(self, combinations: Floats, basis: Floats) -> Floats:
        """What is left of combinations after their projection on an orthonormal basis."""
        return combinations - basis @ self.inner(basis, combinations)

    def vanishes(self, combination: Floats) -> bool:
        """Whether a residual is nothing but rounding."""
        sizes = np.abs(combination)
        ssr = float(self.inner(combination, combination))
        within = float(np.dot(sizes, column_norms(self._triangle)))
        return is_rounding_noise(ssr, float(np.dot(sizes, self.norms)), within / 10)

    def regress(self, x: Floats, y: Floats, names: list[str]) -> Estimates:
        """An auxiliary least-squares regression on independent columns, with the chosen errors."""
        fit = least_squares(self.reduced(x), self.reduced(y), np.zeros(len(names)))
        residual, df = y - x @ fit.coefficients, self.errors.small_sample(len(names))[1]
        if self.vanishes(residual):
            return Estimates.without_errors(names, fit.coefficients, df)
        factor = self.errors.factor(fit.root, self.rows(x), self.rows(residual), len(names))
        return Estimates.from_factor(names, fit.coefficients, factor, df)

    def _independent(self, places: list[int]) -> list[int]:
        if not places:
            return []
        names = self.names(places)
        lost = dependent_columns(names, self._triangle[:, places], self.norms[None, places])
        self.dropped |= lost
        return [place for place, name in zip(places, names, strict=True) if name not in lost]

    def _require_identification(self) -> None:
        n_endogenous, n_instruments = len(self.endogenous), len(self.instruments)
        if self.errors.df_residual(len(self.exogenous) + max(n_instruments, n_endogenous)) < 1:
            raise ModelError(
                f"{self.errors.n_obs:,} rows are too few for these terms, instruments and effects. "
                "Use fewer of them or more data.",
                code="too_few_rows",
            )
        lost = f" {listing(self.dropped)} went as absorbed or collinear." if self.dropped else ""
        if not n_endogenous:
            raise ModelError(f"No term of `endogenous` is left.{lost}", code="no_regressors")
        if n_instruments < n_endogenous:
            raise ModelError(
                f"There are too few `instruments`: {n_instruments} for {n_endogenous} endogenous "
                f"terms.{lost} Give at least one for each.",
                code="not_identified",
            )


def _errors(
    spec: IvSpec, sample: Sample, effects: Absorber | None, context: Context
) -> LinearErrors:
    kind, clusters = str(spec.covariance), [sample.groups(c) for c in spec.cluster or []]
    if kind != "driscoll_kraay":
        return LinearErrors(kind, len(sample), context, effects, clusters)
    periods = sample.rows.periods.take(sample.used)
    bandwidth = usual_bandwidth(len(periods)) if spec.bandwidth is None else spec.bandwidth
    return LinearErrors(kind, len(sample), context, effects, (), periods, bandwidth)
