"""The sample of a VAR or VECM: its variables, their lags and the regressors that are given."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import listing, quoted
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.data.windows import SeriesWindow
from services.models.core.estimation.linear import independent_columns, triangular_factor
from services.models.core.estimation.unit_root import N_TERMS
from services.models.core.numerics.arrays import Floats, Integers, Labels
from services.models.series.specs import SystemSpec

FEW_DEGREES = 20


@dataclass(frozen=True)
class System:
    """n = p + T periods of K variables. The first p only supply lags."""

    names: list[str]
    y: Floats  # (n, K)
    p: int
    given_names: list[str]
    given: Floats
    """(T, d): deterministic terms, seasons and `x`."""
    rows: Integers
    times: Labels

    @property
    def n_obs(self) -> int:
        """T."""
        return len(self.y) - self.p

    @property
    def terms(self) -> list[str]:
        """The regressors of the VAR in levels."""
        return lag_names(self.names, self.p) + self.given_names

    @property
    def regressors(self) -> Floats:
        """Those regressors (T, Kp + d)."""
        return np.hstack([lagged(self.y, self.p), self.given])


def lagged(y: Floats, p: int) -> Floats:
    """Lags 1..p of series (..., n, K), side by side (..., n - p, Kp)."""
    n = y.shape[-2]
    lags = [y[..., p - j : n - j, :] for j in range(1, p + 1)]
    return np.concatenate([y[..., p:, :0], *lags], axis=-1)


def lag_names(names: list[str], p: int) -> list[str]:
    """The names of the columns of `lagged`."""
    return [f"lag({name}, {j})" for j in range(1, p + 1) for name in names]


class Source:
    """Cuts a table into the sample of any order."""

    def __init__(
        self, frame: pd.DataFrame, spec: SystemSpec, deterministic: str, context: Context
    ) -> None:
        self.window = SeriesWindow(frame, spec, context, traded=spec.variables)
        self._spec, self._context = spec, context
        self._terms = ["const", "trend"][: N_TERMS[deterministic]]
        self._seasons = [f"season_{season}" for season in range(1, spec.seasons or 1)]
        rows, sample = self.window.span(spec.variables), self.window.sample()
        sample.require(spec.x)
        known = np.flatnonzero(sample.used[rows])
        if not len(known):
            detail = f"No row of the sample has a value of {listing(spec.x)}."
            raise ModelError(detail, code="too_few_rows")
        rows = rows[: known[-1] + 1]
        sample.drop(~np.isin(np.arange(len(self.window)), rows), "outside")
        self._x = sample.expand(spec.x)
        self.window.warn_if_ragged(spec.variables, self._x)
        earlier = self._presample(rows[0]) if spec.presample else rows[:0]
        self._rows = np.concatenate([earlier, rows])
        self._first_fitted = len(earlier) + int(known[0])

    def n_obs(self, p: int) -> int:
        """T at this order."""
        return len(self._rows) - max(p, self._first_fitted)

    def degrees(self, p: int) -> int:
        """T - m at this order."""
        given = len(self._terms) + len(self._seasons) + len(self._x)
        return self.n_obs(p) - p * len(self._spec.variables) - given

    def system(self, p: int) -> System:
        """The sample of order p. Refuses one that is too short or collinear."""
        names, n_obs = self._spec.variables, self.n_obs(p)
        width = n_obs - self.degrees(p) + len(names)
        if n_obs < width:
            raise ModelError(
                f"Too few rows: {len(names)} variables with {p} lags need {width} observations "
                f"after the lags, and there are {max(n_obs, 0)}. Lower `lags` or add periods."
                + self.window.step_advice,
                code="too_few_rows",
            )
        self._context.require("max_cells", 4 * n_obs * width, "cells of regressors")
        rows = self._rows[-n_obs - p :]
        y, given = self.window.series(names, rows), self._given(rows[p:], p + 1)
        given_names = [*self._terms, *self._seasons, *self._x]
        self.window.require_finite(given, given_names, rows[p:])
        for name, column in zip(given_names, given.T, strict=True):
            require_usual_size(column, name)
        system = System(names, y, p, given_names, given, rows, self.window.labels(rows))
        _require_independent(system)
        return system

    def future(self, system: System, steps: int) -> Floats:
        """The given regressors in the periods after the sample."""
        table, last = self.window, system.rows[-1]
        wanted = table.positions[last] + np.arange(1, steps + 1)
        later = table.order[np.isin(table.positions[table.order], wanted)]
        if not self._x:
            return self._given(np.full(steps, last), len(system.y) + 1)
        given = self._given(later, len(system.y) + 1)
        if len(later) < steps or not np.isfinite(given).all():
            raise ModelError(
                f"A forecast of {steps} steps needs {listing(self._spec.x)} in as many rows after "
                f"{quoted(system.times[-1])}. Add them, leaving the variables empty.",
                code="missing_value",
            )
        return given

    def dates(self, system: System) -> dict[str, Any]:
        """The first and last fitted period, for the summary."""
        return self.window.dates(system.rows[system.p :])

    def season_table(self, system: System) -> Columns:
        """The table `seasons`: the periods in which each dummy is on."""
        if not self._spec.seasons:
            return {}
        firsts, timeline = system.rows[: len(self._seasons)], self.window.timeline
        seasons = [
            timeline and timeline.season(code, self._spec.seasons)
            for code in self.window.periods.codes[firsts]
        ]
        return {"term": self._seasons, "season": seasons, "first_time": self.window.labels(firsts)}

    def _presample(self, first: int) -> Integers:
        """The unbroken run of complete rows that leads up to this one."""
        window = self.window
        earlier: Integers = window.order[window.positions[window.order] < window.positions[first]]
        values = np.column_stack([window.values(term)[earlier] for term in self._spec.variables])
        adjoins = window.positions[earlier] == window.positions[first] - np.arange(
            len(earlier), 0, -1
        )
        unusable = np.flatnonzero(~(adjoins & np.isfinite(values).all(axis=1)))
        return earlier[int(unusable.max(initial=-1)) + 1 :]

    def _given(self, rows: Integers, first: int) -> Floats:
        """The regressors in rows of which the first is the sample's period number `first`."""
        t, s = first + np.arange(len(rows)), self._spec.seasons or 1
        terms = np.column_stack([np.ones(len(t)), t])[:, : len(self._terms)]
        seasons = ((t[:, None] - 1) % s == np.arange(s - 1)) - 1 / s
        x = [self.window.evaluate(tree)[rows] for tree in self._x.values()]
        return np.column_stack([terms, seasons, *x])


def warn_if_short(degrees: int, context: Context) -> None:
    """Warn of few residual degrees of freedom."""
    if degrees < FEW_DEGREES:
        detail = Message(
            "Each equation has only {n} degrees of freedom, so tests and bands may mislead.",
            n=degrees,
        )
        context.warn("few_observations", detail)


def _require_independent(system: System) -> None:
    names = system.given_names + lag_names(system.names, system.p) + system.names
    current = system.y[system.p :]
    for columns, labels in (
        ((system.given, current), system.given_names + system.names),
        ((system.given, lagged(system.y, system.p), current), names),
    ):
        kept = independent_columns(triangular_factor(*columns))
        if not kept.all():
            raise ModelError(
                f"{quoted(labels[kept.argmin()])} is collinear with the other variables, their "
                "lags, `x` or the deterministic terms. Leave out one of them.",
                code="collinear",
            )
    if len(set(system.terms)) < len(system.terms):
        raise ModelError("A term of `x` has the name of a deterministic term. Rename its column.")
