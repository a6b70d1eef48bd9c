"""The fitted equations of a system, and the tables that VAR and VECM both make of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from services.models.core.contract.output import Arrays, Columns, from_rows, grid
from services.models.core.estimation.criteria import system_criteria
from services.models.core.estimation.inference import (
    Estimates,
    NotApplicableError,
    inference,
    wald_statistic,
)
from services.models.core.estimation.kept import keep_estimates, keep_separate
from services.models.core.numerics.arrays import Floats, Mask

_MOST_KEPT_JOINTLY = 1_000  # Coefficients; their covariance grows with the square.


@dataclass(frozen=True)
class Equations:
    """K equations on the same m regressors, of which lags come in blocks of K."""

    names: list[str]
    terms: list[str]
    regressors: Floats  # (T, m)
    outcomes: Floats  # (T, K)
    coefficients: Floats  # (m, K)
    covariances: Sequence[Floats]
    """For each equation, that of its coefficients (m, m)."""
    joint_factor: Callable[[], Floats]
    """Gives F (Km, w), with FF' the covariance of all coefficients, equation by equation."""
    free: Mask
    """(m, K): the coefficients that no restriction fixes."""
    variances: Floats
    """(K): the error variances behind `covariances`."""
    df: int | None
    """Of the t law; None for the normal."""

    @property
    def residuals(self) -> Floats:
        """(T, K)."""
        return self.outcomes - self.regressors @ self.coefficients

    def coefficient_table(self, confidence: float) -> Columns:
        """The table `coefficients`. A fixed cell has no error."""
        variances = np.array([np.diag(covariance) for covariance in self.covariances])
        errors = np.sqrt(np.where(self.free.T, variances, np.nan)).ravel()
        table = inference(self.coefficients.T.ravel(), errors, confidence, self.df)
        return grid(equation=self.names, term=self.terms) | table

    def kept(self) -> Arrays:
        """What `fit.test` needs. Of a very large system, each equation is kept by itself."""
        if self.free.size <= _MOST_KEPT_JOINTLY:
            factor = self.joint_factor() * self.free.T.reshape(-1, 1)
            terms, values = self.terms * len(self.names), self.coefficients.T.ravel()
            estimates = Estimates.from_factor(terms, values, factor, self.df)
            return keep_estimates(estimates, equation=np.repeat(self.names, len(self.terms)))
        fits = []
        for i, name in enumerate(self.names):
            covariance = self.covariances[i] * np.outer(self.free[:, i], self.free[:, i])
            estimates = Estimates(self.terms, self.coefficients[:, i], covariance, self.df)
            fits.append(keep_estimates(estimates, equation=name))
        return keep_separate(fits, independent=False)

    def fit_table(self, *, centred: bool) -> Columns:
        """The table `equations`. Without a constant, R^2 is taken about zero."""
        n_obs, counts = len(self.outcomes), self.free.sum(axis=0)
        ssr = (self.residuals**2).sum(axis=0)
        unexplained = ssr / ((self.outcomes - centred * self.outcomes.mean(axis=0)) ** 2).sum(0)
        return {
            "equation": self.names,
            "r_squared": 1 - unexplained,
            "r_squared_adjusted": 1 - unexplained * (n_obs - centred) / (n_obs - counts),
            "ssr": ssr,
            "sigma_error": np.sqrt(self.variances),
        } | from_rows(
            system_criteria(np.atleast_2d(total), n_obs, m)
            for total, m in zip(ssr, counts, strict=True)
        )

    def wald(self, equation: int, contrasts: Floats) -> dict[str, float]:
        """The chi-square test that combinations (q, m) of one equation's coefficients are 0."""
        values = contrasts @ self.coefficients[:, equation]
        try:
            statistic = wald_statistic(values, contrasts @ self.covariances[equation] @ contrasts.T)
        except NotApplicableError:
            statistic = np.nan
        df = len(contrasts)
        return {"statistic": statistic, "df": df, "p_value": special.chdtrc(df, statistic)}

    def granger_table(self, first: int, p: int) -> Columns:
        """The table `granger`, for p blocks of lags from the regressor `first` on."""
        k, m = len(self.names), len(self.terms)
        owner = np.full(m, -1)
        owner[first : first + k * p] = np.tile(np.arange(k), p)
        rows = []
        for i, effect in enumerate(self.names):
            causes = {name: owner == j for j, name in enumerate(self.names) if j != i}
            causes.setdefault("all", (owner >= 0) & (owner != i))
            for cause, chosen in causes.items():
                if (tested := chosen & self.free[:, i]).any():
                    test = self.wald(i, 1.0 * (np.flatnonzero(tested)[:, None] == np.arange(m)))
                    rows.append({"cause": cause, "effect": effect} | test | self._f_form(test))
        return from_rows(rows)

    def _f_form(self, test: dict[str, float]) -> dict[str, float]:
        statistic, df = test["statistic"] / test["df"], len(self.outcomes) - len(self.terms)
        p_value = special.fdtrc(test["df"], df, statistic)
        return {"f_statistic": statistic, "df_denominator": df, "f_p_value": p_value}
