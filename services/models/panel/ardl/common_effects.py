"""Common correlated effects (Pesaran 2006): period means stand in for unobserved common shocks.

y_it = a_i + b_i'x_it + c_i'(ybar_t, xbar_t) + e_it
"""

import numpy as np

from schemas.errors import ModelError
from schemas.names import listing
from services.models.core.contract.context import Context
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import (
    column_norms,
    independent_columns,
    least_squares,
    triangular_factor,
)
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.ardl.entities import EntityFits, estimable, long_enough, mean_group
from services.models.panel.ardl.spec import ArdlSpec
from services.models.panel.series import Series


def entity_fits(window: Window, used: Mask, spec: ArdlSpec, context: Context) -> EntityFits:
    """The regressions with period means, which are taken over the entities that are kept."""
    variables = np.column_stack([window.values(term) for term in (*spec.x, spec.y)])
    series = long_enough(window, used, 2 * len(spec.x) + 2, context)
    while True:
        means, names = _period_means(window, series, variables, [*spec.x, spec.y])
        fits = EntityFits.of(series, np.hstack([means, variables]))
        kept = estimable(fits, [*names, *spec.x], context)
        if kept is fits:
            return fits
        series = kept.series


def fit(fits: EntityFits, spec: ArdlSpec) -> tuple[Estimates, Floats]:
    """The slopes and the residuals.

    The pooled slopes have the covariance N/(N - 1) A^-1 (sum A_i d_i d_i' A_i) A^-1, where A_i is
    X_i'X_i net of the means, A their sum, and d_i the entity's slopes less the mean group's.
    """
    k, count = len(spec.x), len(fits.series)
    own = fits.coefficients()
    slopes = own[:, -k:]
    if spec.method == "ccemg":
        return mean_group(spec.x, slopes), fits.residuals(own)
    net = fits.triangles[:, -k - 1 : -1, -k - 1 :]
    x = net[:, :, :k]
    pooled = least_squares(x.reshape(-1, k), net[:, :, k].ravel())
    if not pooled.kept.all():
        raise ModelError(f"{listing(spec.x)} are collinear.", code="collinear")
    gaps = np.einsum("nij,nj->ni", x, slopes - slopes.mean(axis=0))
    scores = np.einsum("nij,ni->nj", x @ pooled.root, gaps)
    factor = pooled.root @ triangular_factor(scores).T * np.sqrt(count / (count - 1))
    residuals = fits.residuals(fits.coefficients(np.tile(pooled.coefficients, (count, 1))))
    return Estimates.from_factor(spec.x, pooled.coefficients, factor), residuals


def _period_means(
    window: Window, series: Series, variables: Floats, names: list[str]
) -> tuple[Floats, list[str]]:
    """A constant and the means, for each row of the table. A mean that adds nothing is left out."""
    periods, values = window.periods.take(series.rows), variables[series.rows]
    means = np.column_stack([np.ones(len(periods)), periods.means(values)])
    sizes = np.append(1, column_norms(values) / np.sqrt(len(values))) * np.sqrt(len(periods))
    kept = independent_columns(means, sizes)
    table = np.zeros((len(window), int(kept.sum())))
    table[series.rows] = means[:, kept][periods.codes]
    labels = ["const", *(f"mean({name})" for name in names)]
    return table, [label for label, is_kept in zip(labels, kept, strict=True) if is_kept]
