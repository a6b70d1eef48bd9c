"""One VAR from table to shocks: its order, reduced form, identification and bootstrap."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, grid, keyed, stack
from services.models.core.estimation import responses
from services.models.core.estimation.dynamics import Dynamics
from services.models.core.numerics.arrays import Floats
from services.models.series.bootstrap import bootstrap
from services.models.series.paths import lag_matrices
from services.models.series.regularity import require_regular
from services.models.series.selection import choose_order
from services.models.series.system import Source, warn_if_short
from services.models.series.var import reduced, short_run
from services.models.series.var.spec import VarSpec


class Scenario:
    """A fitted and identified VAR."""

    def __init__(self, frame: pd.DataFrame, spec: VarSpec, context: Context) -> None:
        self.spec = spec
        self.source = Source(frame, spec, spec.deterministic, context)
        self.p, self.selection = choose_order(self.source, spec, context)
        self.system = self.source.system(self.p)
        self.divisor = self.source.degrees(self.p) if spec.small_sample else self.system.n_obs
        k = len(spec.variables)
        self.block = np.isin(range(k), spec.positions("exogenous_block", spec.exogenous_block))
        self.unrestricted = reduced.least_squares(self.system)
        self.fit = reduced.impose_block(self.unrestricted, self.block, self.p)
        self.equations = reduced.equations_of(self.system, self.fit, self.block, self.divisor)
        lags = lag_matrices(self.fit.coefficients[: k * self.p])
        covariance = self.fit.squares / self.divisor
        require_regular(covariance, spec.variables)
        self.short_run = None
        if spec.identification == "short_run":
            self.short_run = short_run.fit(*spec.patterns(), covariance, self.system.n_obs)
        impact = (
            np.linalg.solve(*self.short_run.matrices)
            if self.short_run
            else self._impacts(lags, covariance)
        )
        self.dynamics = Dynamics(spec.variables, lags, covariance, impact)
        self._warn(context)

    def draws(self, context: Context) -> Floats | None:
        """The responses of the bootstrap."""
        system = self.system
        basis = np.linalg.qr(system.given)[0]
        # A constant absorbs the means, which would otherwise cost the moments their digits.
        y = system.y - ("const" in system.given_names) * system.y.mean(axis=0)

        def refit(paths: Floats) -> tuple[Floats, Floats]:
            fit = reduced.refit_paths(paths, basis, self.p)
            fit = reduced.impose_block(fit, self.block, self.p)
            lags = lag_matrices(fit.coefficients)
            return lags, self._impacts(lags, fit.squares / self.divisor)

        residuals = self.equations.residuals
        return bootstrap(self.dynamics.lags, y, residuals, refit, self.spec, context)

    def structural_table(self) -> Columns:
        """The table `structural`."""
        impact, names = self.dynamics.impact, self.spec.variables
        matrices, errors = {}, {}
        if self.short_run:
            matrices = dict(zip("ab", self.short_run.matrices, strict=True))
            errors = dict(zip("ab", self.short_run.errors, strict=True))
        elif self.spec.identification == "cholesky":
            b = np.diag(np.diag(impact))
            matrices = {"a": np.tril(np.linalg.inv(impact / np.diag(impact))), "b": b}
        total = _long_run_multiplier(self.dynamics.lags) @ impact
        matrices["impact"] = impact
        matrices["long_run"] = np.tril(total) if self.spec.identification == "long_run" else total
        unknown = np.full(impact.shape, np.nan)
        return stack(
            keyed(grid(row=names, column=names), matrix=name)
            | {"estimate": matrix.ravel(), "std_error": errors.get(name, unknown).ravel()}
            for name, matrix in matrices.items()
        )

    def _impacts(self, lags: Floats, covariances: Floats) -> Floats:
        if self.short_run:
            return self.short_run.impacts(covariances)
        if self.spec.identification == "long_run":
            return _blanchard_quah(lags, covariances)
        return responses.impact_matrix(covariances, self.spec.identification)

    def _warn(self, context: Context) -> None:
        if not np.isfinite(self.dynamics.impact).all():
            raise ModelError(
                "The VAR has a unit root, so shocks have no long-run effect to restrict. "
                "Difference the variables.",
                code="not_identified",
            )
        warn_if_short(self.source.degrees(self.p), context)
        if (radius := self.dynamics.spectral_radius) >= 1:
            detail = Message(
                "A root has modulus {radius:.4g}, so responses do not fade and the long run has no "
                "meaning. Difference the variables, or use series.vecm.",
                radius=radius,
            )
            context.warn("unstable_dynamics", detail)
        if self.short_run and not self.short_run.converged:
            detail = Message("No start reached a regular maximum in A and B. Try another pattern.")
            context.warn("not_converged", detail)


def _long_run_multiplier(lags: Floats) -> Floats:
    """(I - A_1 - ... - A_p)^-1; NaN at an exact unit root."""
    identity = np.eye(lags.shape[-1])
    total = identity - lags.sum(axis=-3)
    regular = np.isfinite(np.linalg.slogdet(total)[1])[..., None, None]
    return np.where(regular, np.linalg.inv(np.where(regular, total, identity)), np.nan)


def _blanchard_quah(lags: Floats, covariances: Floats) -> Floats:
    """The rotation of the Cholesky factor whose long-run effects are lower triangular."""
    factor = np.linalg.cholesky(covariances)
    rotation, upper = np.linalg.qr((_long_run_multiplier(lags) @ factor).mT)
    return np.asarray(factor @ rotation * np.sign(np.einsum("...ii->...i", upper))[..., None, :])
