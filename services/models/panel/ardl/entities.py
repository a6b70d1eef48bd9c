"""Each entity's own regression, and the mean group of Pesaran and Smith (1995)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.data.windows import Window
from services.models.core.estimation.inference import Estimates
from services.models.core.estimation.linear import triangular_factor
from services.models.core.numerics.arrays import Floats, Mask
from services.models.panel.series import Series, regress_each, warn_of_lost


@dataclass(frozen=True)
class EntityFits:
    """Least squares of the last of k + 1 columns on the others, in each of N entities."""

    series: Series
    columns: Floats  # (n, k + 1), in the order of `series.rows`
    triangles: Floats
    """(N, k + 1, k + 1): the R of each entity's QR."""
    independent: Mask
    """(N, k + 1): whether a column adds to those before it."""

    @classmethod
    def of(cls, series: Series, table: Floats) -> "EntityFits":
        """From columns with a row for each of the table's. Every entity has over k rows."""
        size = table.shape[1]
        triangles = np.empty((len(series), size, size))
        independent = np.empty((len(series), size), bool)
        for members, rows in series.batches():
            triangles[members], _, independent[members] = regress_each(table[rows])
        return cls(series, table[series.rows], triangles, independent)

    def keep(self, entities: Mask) -> "EntityFits":
        """The fits of some entities."""
        columns = self.columns[entities[self.series.entities.codes]]
        triangles, independent = self.triangles[entities], self.independent[entities]
        return EntityFits(self.series.keep(entities), columns, triangles, independent)

    def coefficients(self, given: Floats | None = None) -> Floats:
        """Each entity's coefficients (N, k). The last few may be `given`, and the rest refitted."""
        given = np.empty((len(self.series), 0)) if given is None else given
        free = self.triangles.shape[1] - 1 - given.shape[1]
        top = self.triangles[:, :free]
        target = top[:, :, -1:] - top[:, :, free:-1] @ given[:, :, None]
        return np.hstack([np.linalg.solve(top[:, :, :free], target)[:, :, 0], given])

    def residuals(self, coefficients: Floats) -> Floats:
        """The residuals (n) under each entity's coefficients (N, k)."""
        own = coefficients[self.series.entities.codes]
        return np.asarray(self.columns[:, -1] - np.einsum("nk,nk->n", self.columns[:, :-1], own))


def long_enough(window: Window, used: Mask, n_terms: int, context: Context) -> Series:
    """The entities that have more complete rows than coefficients."""
    series = Series.of(window, used)
    series = series.keep(series.lengths > n_terms)
    if len(series) < 2:
        raise ModelError(
            f"Fewer than two entities have the {n_terms + 1} complete periods that their own fit "
            "needs. Use fewer terms or lags, or bring more periods." + window.step_advice,
            code="too_few_rows",
        )
    why = Message("Left out, having fewer than {n} complete periods", n=n_terms + 1)
    warn_of_lost(window, series.entities.labels, why, context)
    return series


def estimable(fits: EntityFits, names: Sequence[str], context: Context) -> EntityFits:
    """The entities in which each of the first columns, which `names` names, adds to the others."""
    independent = fits.independent[:, : len(names)]
    kept = np.asarray(independent.all(axis=1))
    if kept.all():
        return fits
    causes = [name for name, column in zip(names, independent.T, strict=True) if not column.all()]
    detail = Message(
        "Within {entities:quoted}, {terms:quoted} is constant or follows exactly from the other "
        "terms, so those entities have no fit of their own.",
        entities=fits.series.entities.labels[~kept],
        terms=causes,
    )
    if kept.sum() < 2:
        raise ModelError(f"{detail} Fewer than two are left.", code="collinear")
    context.warn("entities_dropped", detail)
    return fits.keep(kept)


def mean_group(names: Sequence[str], own: Floats) -> Estimates:
    """The unweighted mean of the entities' estimates (N, k), with their covariance over N."""
    count, mean = len(own), own.mean(axis=0)
    factor = triangular_factor(own - mean).T / np.sqrt(count * (count - 1))
    return Estimates.from_factor(names, mean, factor)
