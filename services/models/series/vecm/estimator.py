"""A VECM of a given rank: its relations, adjustment, short run and their errors."""

from functools import cached_property

import numpy as np

from services.models.core.estimation.linear import column_norms, inverse_root, pseudo_inverse
from services.models.core.estimation.responses import impact_matrix
from services.models.core.numerics.arrays import Floats
from services.models.series.equations import Equations
from services.models.series.regularity import positive_definite
from services.models.series.system import System, lag_names
from services.models.series.vecm import restricted, restrictions
from services.models.series.vecm.johansen import Layout, Moments, levels_form
from services.models.series.vecm.restricted import Spaces
from services.models.series.vecm.spec import VecmSpec


def relation_names(rank: int) -> list[str]:
    """`ec1`, `ec2` and so on."""
    return [f"ec{number}" for number in range(1, rank + 1)]


def difference_names(names: list[str], p: int) -> list[str]:
    """The lagged differences of a system of order p in levels."""
    return lag_names([f"diff({name})" for name in names], p - 1)


class Vecm:
    """The maximum-likelihood estimates, with beta normalized."""

    def __init__(
        self, system: System, layout: Layout, moments: Moments, rank: int, spec: VecmSpec
    ) -> None:
        self.system, self.layout, self.moments = system, layout, moments
        self.rank, self.spec = rank, spec
        beta_rules, alpha_rules = (
            restrictions.column_rules(spec, "beta_restrictions", rank, column_norms(moments.r11)),
            restrictions.column_rules(
                spec, "alpha_restrictions", rank, 1 / column_norms(moments.r00)
            ),
        )
        alpha_bases = [rules.span() for rules in alpha_rules]
        self.search = None
        if spec.beta_restrictions or spec.alpha_restrictions:
            self.search = restricted.fit(moments, [r.span() for r in beta_rules], alpha_bases)
            alpha, beta = self.search.model.matrices(self.search.point)
        else:
            beta = moments.canonical()[1][:, :rank]
            alpha = moments.adjustment(beta)
        common = restrictions.are_common(beta_rules) and restrictions.are_common(alpha_rules)
        self.beta, beta_rules = restrictions.normalize(beta, beta_rules, common=common)
        self._beta_moves = Spaces.of([rules.directions() for rules in beta_rules], moments.r11)
        self._alpha_moves = Spaces.of(alpha_bases, moments.whitening)
        self._alpha_free = np.reshape([b.any(axis=1) for b in alpha_bases], (rank, len(alpha)))
        self.pi = alpha @ beta.T
        q, r = np.linalg.qr(moments.r11 @ self.beta)
        self.alpha = (np.linalg.solve(r, q.T @ moments.r11 @ self.pi.T) * self._alpha_free).T
        self.squares, self.short_run = moments.squares(self.pi), moments.short_run(self.pi)
        self.lags = levels_form(self.pi, self.short_run, system.p)

    @cached_property
    def identified(self) -> bool:
        """Whether the restrictions and the normalization leave one beta for each alpha beta'."""
        if not self.search:
            return True
        return len(self._beta_moves.owner) + len(self._alpha_moves.owner) <= self.search.n_free

    def beta_errors(self) -> Floats:
        """From the information alpha' S^-1 alpha kron R1'R1, within the moves left free."""
        moves, r11 = self._beta_moves, self.moments.r11
        weights = self.alpha.T @ np.linalg.solve(self.squares / self.system.n_obs, self.alpha)
        covariance = pseudo_inverse(moves.information(r11.T @ r11, weights))[0]
        errors = np.sqrt(np.einsum("ijj->ij", _cell_covariances(moves, covariance)))
        return np.where((errors > 0) & self.identified, errors, np.nan)

    def equations(self) -> Equations:
        """The equations given beta. Alpha's errors are those of GLS under its restrictions."""
        system, moments, moves = self.system, self.moments, self._alpha_moves
        z2, z1, z0 = self.layout.columns(system.y)
        df = system.n_obs - self.rank - z2.shape[1]
        covariance, relations = self.squares / df, moments.r11 @ self.beta
        information = moves.information(np.linalg.inv(covariance), relations.T @ relations)
        alpha_root = inverse_root(information)
        by_equation = _cell_covariances(moves, alpha_root @ alpha_root.T)
        inverse = np.linalg.inv(moments.r22)
        # The short run is its own regression, less that of the relations times alpha.
        carried = np.vstack([np.eye(self.rank), -inverse @ moments.r21 @ self.beta])
        own = np.pad(inverse @ inverse.T, (self.rank, 0))
        differences = difference_names(system.names, system.p)

        def joint_factor() -> Floats:
            root = np.pad(inverse, ((self.rank, 0), (0, 0)))
            of_alpha = carried @ moves.matrix(alpha_root.T).transpose(1, 2, 0)
            return np.hstack([np.kron(np.linalg.cholesky(covariance), root), np.vstack(of_alpha)])

        return Equations(
            names=system.names,
            terms=relation_names(self.rank) + differences + self.layout.free_names,
            regressors=np.hstack([z1 @ self.beta, z2]),
            outcomes=z0,
            coefficients=np.vstack([self.alpha.T, self.short_run]),
            covariances=[
                covariance[i, i] * own + carried @ of_alpha @ carried.T
                for i, of_alpha in enumerate(by_equation)
            ],
            joint_factor=joint_factor,
            free=np.vstack([self._alpha_free, np.ones(self.short_run.shape)]).astype(bool),
            variances=np.diag(covariance),
            df=df,
        )

    def refit(self, paths: Floats) -> tuple[Floats, Floats]:
        """The lags and impacts of bootstrap paths, at the same rank and restrictions."""
        moments = Moments.of(*self.layout.columns(paths.T))
        blocks = (moments.r22, moments.r11, moments.r00)
        sound = np.all([positive_definite(r.mT @ r) for r in blocks], axis=0)
        moments = Moments(*(r[sound] for r in vars(moments).values()))
        if self.search:
            pi, kept = self.search.refit(moments)
        else:
            beta = moments.canonical()[1][..., : self.rank]
            pi, kept = moments.adjustment(beta) @ beta.mT, np.ones(len(beta), bool)
        covariances = moments.squares(pi) / self.system.n_obs
        kept &= positive_definite(covariances)
        lags = levels_form(pi, moments.short_run(pi), self.system.p)
        return lags[kept], impact_matrix(covariances[kept], self.spec.identification)


def _cell_covariances(spaces: Spaces, covariance: Floats) -> Floats:
    """For each row of a matrix, the covariance of its cells (rows, r, r), from that of weights."""
    jacobian = spaces.matrix(np.eye(len(covariance))).transpose(1, 2, 0)
    return jacobian @ covariance @ jacobian.mT
