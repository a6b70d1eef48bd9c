"""The tables of one solution, which `dsge.solve` and `dsge.estimate` share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows, grid
from services.models.core.numerics.arrays import Floats, Integers
from services.models.dsge.options import View
from services.models.dsge.solution import moments
from services.models.dsge.solution.calibration import cholesky_factor
from services.models.dsge.solution.economy import Economy, Equilibrium
from services.models.dsge.solution.perturbation import ROOT_MARGIN, Roots, Solution

_FINITE_ROOT = 1e8  # Beyond this and its inverse, a root is infinite or zero but for rounding.


@dataclass(frozen=True)
class Solved:
    """An economy at some parameters, with its shocks' standard deviations and correlations."""

    economy: Economy
    equilibrium: Equilibrium
    std_devs: Floats
    correlation: Floats
    view: View

    @cached_property
    def solution(self) -> Solution:
        """The rule, in logs if that is asked for."""
        in_logs = self.view.loglinear
        return self.economy.in_logs(self.equilibrium) if in_logs else self.equilibrium.solution

    @cached_property
    def factor(self) -> Floats:
        """The columns of the Cholesky factor for the shocks that have a variance."""
        return cholesky_factor(self.std_devs, self.correlation)[:, self.std_devs > 0]

    @property
    def active_shocks(self) -> list[str]:
        """The names of those shocks."""
        return [self.economy.shocks[j] for j in np.flatnonzero(self.std_devs > 0)]

    @property
    def values(self) -> dict[str, float]:
        """Parameters and the steady state, by name."""
        numbers = [*self.equilibrium.constants, *self.equilibrium.steady_state]
        return dict(zip([*self.economy.constants, *self.economy.variables], numbers, strict=True))

    def rows(self, names: list[str]) -> Integers:
        """The places of some variables."""
        return np.array([self.economy.variables.index(name) for name in names], np.int64)

    def moments(self, names: list[str]) -> moments.Moments:
        """The theoretical moments of some variables."""
        rows = self.rows(names)
        return moments.second_moments(self.solution, self.factor, rows, self.view.hp_lambda)

    @property
    def n_cells(self) -> int:
        """About how many cells its tables will have."""
        shown, shocks = len(self.view.variables), len(self.active_shocks)
        return 11 * shown * shocks * (self.view.horizon + 1) + 4 * shown**2


def summary_of(economy: Economy, view: View) -> dict[str, object]:
    """The sizes of a model, and the settings that its file may have supplied."""
    return {
        "n_variables": len(economy.variables),
        "n_shocks": len(economy.shocks),
        "order": 1,
        "horizon": view.horizon,
        "hp_lambda": view.hp_lambda or None,
        "loglinear": view.loglinear,
    }


def require_size(solved: Solved, context: Context) -> None:
    """Refuse a solution whose tables would be too large, before they are made."""
    context.require("max_horizon", solved.view.horizon, "periods")
    context.require("max_result_cells", solved.n_cells, "cells in the result")


def solution_tables(solved: Solved, context: Context) -> dict[str, Columns]:
    """Every table of a solution, without the key `scenario`."""
    require_size(solved, context)
    economy, values = solved.economy, solved.values
    parameters = economy.file.named("parameter")
    _warn(solved, context)
    return {
        "steady_state": {"variable": economy.variables, "value": solved.equilibrium.steady_state},
        "parameters": {"parameter": parameters, "value": [values[name] for name in parameters]},
        "shocks": {
            "shock": economy.shocks,
            "std_dev": solved.std_devs,
            "position": np.arange(len(economy.shocks)) + 1,
        },
        **verdict_tables(economy, "determinate", solved.solution.roots),
        "policy": _policy(solved),
        **_dynamics(solved),
        **_moments(solved),
    }


def verdict_tables(economy: Economy, verdict: str, roots: Roots | None) -> dict[str, Columns]:
    """The tables `determinacy` and `eigenvalues`, which a model without a solution has too."""
    form = economy.form
    forward = dict.fromkeys(form.variables[place][0] for place in form.forward)
    row = {
        "verdict": verdict,
        "n_unstable": roots and len(roots.scale) - roots.n_stable,
        "n_forward": len(form.forward),
        "forward_variables": ", ".join(forward),
        "largest_stable_root": roots and roots.moduli[: roots.n_stable].max(initial=0),
    }
    return {"determinacy": from_rows([row]), "eigenvalues": _eigenvalues(roots) if roots else {}}


def _eigenvalues(roots: Roots) -> Columns:
    moduli = roots.moduli
    # Rounded, so that the positive half of a complex pair stays first.
    order = np.argsort(abs(np.log(moduli) - ROOT_MARGIN).round(10), kind="stable")
    order = order[abs(np.log(moduli[order])) < np.log(_FINITE_ROOT)]
    sides = {"stable": order[order < roots.n_stable], "unstable": order[order >= roots.n_stable]}
    return from_rows(
        {
            "side": side,
            "rank": rank,
            "modulus": moduli[i],
            "real": roots.real[i] / roots.scale[i],
            "imaginary": roots.imaginary[i] / roots.scale[i],
        }
        for side, places in sides.items()
        for rank, i in enumerate(places, start=1)
    )


def _policy(solved: Solved) -> Columns:
    economy, solution = solved.economy, solved.solution
    rule = np.hstack([solution.transition, solution.impact])[: len(economy.variables)]
    terms = [*economy.form.state_terms, *economy.shocks]
    return grid(variable=economy.variables, term=terms) | {"coefficient": rule.ravel() + 0.0}


def _dynamics(solved: Solved) -> dict[str, Columns]:
    view, shocks, rows = solved.view, solved.active_shocks, solved.rows(solved.view.variables)
    paths = moments.responses(solved.solution, solved.factor, rows, view.horizon)
    shares = moments.forecast_error_shares(solved.solution, paths[:-1], rows)
    levels = np.ones(len(rows)) if view.loglinear else solved.equilibrium.steady_state[rows]
    percent = 100 * paths / np.where(abs(levels) > 1e-13, levels, np.nan)[:, None]
    horizons = list(range(view.horizon + 1))
    return {
        "irf": grid(shock=shocks, response=view.variables, horizon=horizons)
        | {"value": paths.T.ravel(), "value_pct": percent.T.ravel()},
        "fevd": grid(response=view.variables, shock=shocks, horizon=horizons[1:])
        | {"share": shares.transpose(1, 2, 0).ravel()},
    }


def _moments(solved: Solved) -> dict[str, Columns]:
    names = solved.view.variables
    found = solved.moments(names)
    variances = found.covariance.diagonal()
    std_devs, lags = np.sqrt(variances), range(2, moments.N_LAGS + 1)
    columns = ["autocorrelation", *(f"autocorrelation_{lag}" for lag in lags)]
    return {
        "moments": {
            "variable": names,
            "mean": solved.equilibrium.steady_state[solved.rows(names)],
            "std_dev": std_devs,
            "variance": variances,
            **dict(zip(columns, found.autocovariances.T / variances, strict=True)),
        },
        "correlations": grid(variable=names, other=names)
        | {"correlation": (found.covariance / np.outer(std_devs, std_devs)).ravel()},
        "variance_decomposition": grid(variable=names, shock=solved.active_shocks)
        | {"share": (found.by_shock / variances[:, None]).ravel()},
    }


def warn_of_steady_state(economy: Economy, equilibrium: Equilibrium, context: Context) -> None:
    """Say where the point of the approximation is not what it seems."""
    at = equilibrium.constants, equilibrium.steady_state
    if lines := economy.graphs.lines_with_ties(*at):
        detail = Message(
            "At the steady state `max` or `min` is at its kink (line {lines}). The slopes are "
            "those of its second argument, so the bound is not respected.",
            lines=", ".join(map(str, lines[:40])),
        )
        context.warn("kink_at_steady_state", detail)
    if economy.file.unchecked and economy.leaves_residuals(*at):
        detail = Message(
            "The given steady state does not solve the equations. It is used all the same, "
            "because the file says `steady(nocheck)`."
        )
        context.warn("steady_state_unchecked", detail)
    if free := economy.free_variables(equilibrium):
        detail = Message(
            "The equations do not fix the steady state of {variables:quoted}, so it depends on "
            "the guesses. Give it in `steady_state_model`, or send the model's steady-state file.",
            variables=free,
        )
        context.warn("steady_state_free", detail)


def _warn(solved: Solved, context: Context) -> None:
    warn_of_steady_state(solved.economy, solved.equilibrium, context)
    if np.count_nonzero(solved.factor) > len(solved.active_shocks):
        detail = Message(
            "The shocks are correlated, so responses and decompositions depend on their order: "
            "{shocks:quoted}. Each takes what it shares with those after it.",
            shocks=solved.active_shocks,
        )
        context.warn("correlated_shocks", detail)
    if solved.solution.has_unit_root:
        wandering = moments.stationary_part(solved.solution).wandering
        names = [name for name, w in zip(solved.economy.variables, wandering, strict=False) if w]
        detail = Message(
            "A unit root drives {variables:quoted}: shocks have lasting effects on them, and they "
            "have no unfiltered moments.",
            variables=names,
        )
        context.warn("unit_root", detail)
