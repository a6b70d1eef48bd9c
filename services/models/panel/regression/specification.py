"""Tests that choose between pooled, fixed and random effects, and of dependence across entities."""

import numpy as np

from schemas.messages import Message
from services.models.core.data.groups import Groups
from services.models.core.estimation.covariance import robust_factor
from services.models.core.estimation.inference import (
    Estimates,
    HypothesisTest,
    NotApplicableError,
    chi_square_test,
    nested_f_test,
    normal_test,
)
from services.models.core.estimation.linear import LeastSquares, column_norms, least_squares
from services.models.core.numerics.arrays import Floats
from services.models.panel.regression.fits import Fit, RandomFit

MOST_CD_ENTITIES = 2_000
_UNCORRELATED = Message("The entity effects are uncorrelated with the regressors")
_NEGLIGIBLE = 1e-9


def effects_f(restricted: LeastSquares, effects_rank: int, full: Fit, null: str) -> HypothesisTest:
    """The classical F for the effects that `restricted` lacks, on the difference in rank."""
    df = full.rank - len(restricted.coefficients) - effects_rank
    return nested_f_test(restricted.ssr, full.solution.ssr, df, full.df_residual, null)


def hausman(within: Fit, random: RandomFit) -> HypothesisTest:
    """Hausman's (1978) d'(Vf - Vr)^+ d, with both covariances scaled by the within variance.

    The difference is then positive semi-definite by construction.
    """
    contrast, values = _contrast(within, random.fit, within.error_variance)
    used = values > _NEGLIGIBLE
    statistic = float(np.sum(contrast[used] ** 2 / values[used]))
    return chi_square_test(statistic, int(used.sum()), _UNCORRELATED)


def hausman_textbook(within: Fit, random: RandomFit) -> HypothesisTest | None:
    """The same with each fit's own error variance; None if the difference is then indefinite."""
    contrast, values = _contrast(within, random.fit, random.fit.error_variance)
    if (values <= _NEGLIGIBLE).any():
        return None
    return chi_square_test(float(np.sum(contrast**2 / values)), len(values), _UNCORRELATED)


def _contrast(within: Fit, gls: Fit, gls_variance: float) -> tuple[Floats, Floats]:
    """The differences in slopes and in covariances, in a basis where Vf = I and Vr is diagonal."""
    shared = np.zeros(gls.x.shape[1], bool)
    shared[len(shared) - within.x.shape[1] :] = within.solution.kept
    if not shared.any() or not gls.solution.kept[shared].all():
        raise NotApplicableError(
            Message("the two fits have no slopes in common that vary within entities")
        )
    chosen = shared[gls.solution.kept]
    whiten = np.linalg.qr(within.x[:, within.solution.kept], mode="r") / within.error_variance**0.5
    factor = whiten @ gls.solution.root[chosen]
    values, vectors = np.linalg.eigh(gls_variance * factor @ factor.T)
    difference = within.solution.coefficients - gls.solution.coefficients[chosen]
    return vectors.T @ whiten @ difference, 1 - values


def mundlak(within: Fit, random: RandomFit, entities: Groups) -> HypothesisTest:
    """Add the demeaned x to the GLS regression, and test them with errors clustered by entity.

    Mundlak (1978), in the robust form of Arellano (1993).
    """
    x = np.column_stack([random.fit.x, within.x[:, within.solution.kept]])
    solution = least_squares(x, random.fit.y, column_norms(x))
    n, k, g = len(x), len(solution.coefficients), len(entities)
    if n <= k:
        raise NotApplicableError(Message("there are too few rows"))
    added = np.flatnonzero(solution.kept) >= random.fit.x.shape[1]
    scores = entities.sums(x[:, solution.kept] * solution.residuals[:, None])
    factor = robust_factor(solution.root, scores) * np.sqrt(g / (g - 1) * (n - 1) / (n - k))
    names = [str(position) for position in np.flatnonzero(added)]
    statistic = Estimates.from_factor(names, solution.coefficients[added], factor[added]).wald(
        names
    )
    return chi_square_test(statistic, int(added.sum()), _UNCORRELATED)


def breusch_pagan(pooled: Fit, entities: Groups) -> HypothesisTest:
    """The LM test of Breusch and Pagan (1980), in Baltagi and Li's (1990) form for unequal T_i."""
    residuals, n = pooled.solution.residuals, len(pooled.y)
    ratio = np.sum(entities.sums(residuals) ** 2) / (residuals @ residuals)
    statistic = n**2 / (2 * (np.sum(entities.counts**2) - n)) * (ratio - 1) ** 2
    return chi_square_test(float(statistic), 1, Message("The entity effects have no variance"))


def pesaran_cd(residuals: Floats, entities: Groups, periods: Groups) -> HypothesisTest:
    """Pesaran's (2004) CD = sum of sqrt(T_ij) r_ij over sqrt(P), for the P pairs with T_ij >= 3."""
    if len(entities) > MOST_CD_ENTITIES:
        raise NotApplicableError(Message("there are over {n} entities", n=MOST_CD_ENTITIES))
    if len(entities) * len(periods) > max(20 * len(residuals), 10**7):
        raise NotApplicableError(Message("the entities have too few periods in common"))
    errors, present = np.zeros((2, len(entities), len(periods)))
    errors[entities.codes, periods.codes] = residuals
    present[entities.codes, periods.codes] = 1
    common, sums, squares = present @ present.T, errors @ present.T, errors**2 @ present.T
    spread = squares - sums**2 / common
    varies = spread > 1e-12 * (squares + np.mean(residuals**2) * 1e-12)
    pairs = np.triu((common >= 3) & varies & varies.T, 1)
    if not pairs.any():
        raise NotApplicableError(Message("no two entities have 3 periods in common"))
    correlations = (errors @ errors.T - sums * sums.T / common) / np.sqrt(spread * spread.T)
    statistic = np.sum(np.sqrt(common[pairs]) * correlations[pairs]) / np.sqrt(pairs.sum())
    return normal_test(float(statistic), Message("The errors are uncorrelated across entities"))
