"""The numbers in force at one point of a file."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from schemas.errors import ModelError
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import syntax
from services.models.dsge.language.expressions import names_in

Path = tuple[str, range, Floats]  # A name, some periods, and one value or one for each.

_ROUNDING = 1e-10


@dataclass
class Calibration:
    """The numbers in force at one point of a file."""

    values: dict[str, float]
    """Of parameters and helpers, and the guesses for variables."""
    variances: dict[str, float] = field(default_factory=dict)
    covariances: dict[frozenset[str], float] = field(default_factory=dict)
    correlations: dict[frozenset[str], float] = field(default_factory=dict)
    """As stated. They count where a variance of 0 leaves a covariance nothing to say."""
    std_dev_changes: dict[str, float] = field(default_factory=dict)
    sources: dict[str, set[str]] = field(default_factory=dict)
    """For each parameter or shock, the names from which its value or variance was computed."""
    estimated: list[tuple[syntax.Estimated, dict[str, float]]] = field(default_factory=list)
    command: syntax.Command | None = None
    """The one that stands at that point, with the options that it inherits."""
    initial: dict[str, float] | None = None
    """The `values` as they were before `endval`."""
    history: dict[tuple[str, int], float] | None = None
    """Those of `histval`, by name and period."""
    foreseen: list[Path] = field(default_factory=list)
    surprises: list[Path] = field(default_factory=list)
    conditions: list[Path] = field(default_factory=list)
    failure: ModelError | None = None
    """Why a `steady` on which a path depends, or the search for a rule, has failed."""
    loss: float | None = None
    """That of an optimal simple rule."""
    forecasts: list["Calibration"] = field(default_factory=list)
    """The calibration at each forecast that follows this run."""

    def copy(self) -> "Calibration":
        """One that later statements leave as it is."""
        parts: dict[str, Any] = {
            n: copy.copy(v) for n, v in vars(self).items() if isinstance(v, dict | list)
        }
        return replace(self, **parts)

    def vector(self, names: Sequence[str], missing: float) -> Floats:
        """The values of some names."""
        return np.array([self.values.get(name, missing) for name in names], float)

    def std_devs(self, names: Sequence[str]) -> Floats:
        """The standard deviations of some shocks or errors of measurement."""
        changed, variances = self.std_dev_changes, self.variances
        return np.array([changed.get(n, math.sqrt(variances.get(n, 0))) for n in names], float)

    def correlation(self, names: Sequence[str]) -> Floats:
        """Their correlation matrix."""
        matrix, places = np.eye(len(names)), {name: i for i, name in enumerate(names)}
        for pair, covariance in self.covariances.items():
            if pair <= places.keys():
                i, j = (places[name] for name in pair)
                scale = math.prod(math.sqrt(self.variances.get(name, 0)) for name in pair)
                stated = math.inf if covariance else self.correlations.get(pair, 0)
                matrix[i, j] = matrix[j, i] = covariance / scale if scale else stated
        return matrix

    def covariance(self, names: Sequence[str]) -> Floats:
        """Their covariance matrix."""
        std_devs = self.std_devs(names)
        factor = cholesky_factor(std_devs, self.correlation(names))
        return factor @ factor.T

    def set_moment(self, moment: syntax.Moment, value: float) -> None:
        """Carry out a line of `shocks`."""
        value, pair = value * value if moment.kind == "stderr" else value, frozenset(moment.names)
        least, most = {"corr": (-1, 1), "covariance": (-1e300, 1e300)}.get(moment.kind, (0, 1e300))
        if not least <= value <= most:
            detail = f"Line {moment.line}: {value:g} is no valid {moment.kind}."
            raise ModelError(detail, code="invalid_covariance")
        if len(pair) == 1:
            self.variances[moment.names[0]] = value
            self.sources[moment.names[0]] = names_in(moment.value)
        elif moment.kind == "covariance":
            self.covariances[pair] = value
        else:
            scale = math.prod(math.sqrt(self.variances.get(name, 0)) for name in pair)
            self.covariances[pair], self.correlations[pair] = value * scale, value


def cholesky_factor(std_devs: Floats, correlation: Floats) -> Floats:
    """The lower triangular L of LL' = the covariance. A shock that adds nothing gets zeros."""
    rest = correlation * np.outer(std_devs != 0, std_devs != 0)
    factor = np.zeros_like(rest)
    for j in range(len(rest)):
        if rest[j, j] > _ROUNDING:
            factor[j:, j] = rest[j:, j] / math.sqrt(rest[j, j])
            rest -= np.outer(factor[:, j], factor[:, j])
    if not np.abs(rest).max(initial=0) < 100 * _ROUNDING:
        raise ModelError(
            "The covariance of the shocks is not positive semi-definite. Correct the covariances "
            "and correlations in `shocks`.",
            code="invalid_covariance",
        )
    return np.asarray(std_devs[:, None] * factor)
