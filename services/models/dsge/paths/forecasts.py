"""Forecasts by the first-order rule, free or with some variables held on a path."""

import numpy as np
from scipy import special

from schemas.errors import ModelError
from schemas.names import unknown
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.numerics.arrays import Floats
from services.models.dsge.language import limits
from services.models.dsge.options import Options
from services.models.dsge.paths.levels import length, path_table, scheduled, shock_levels
from services.models.dsge.solution.calibration import Calibration, cholesky_factor
from services.models.dsge.tables import Solved


def forecast_table(solved: Solved, at: Calibration, context: Context) -> Columns:
    """The rows of `paths` for the command at a calibration."""
    options, economy = Options(at.command), solved.economy
    conditional = options.command.name == "conditional_forecast"
    honoured = ("periods", "conf_sig", "controlled_varexo", "replic")
    calibrated = options.command.options.get("parameter_set") == "calibration"
    options.warn_of_others(honoured + ("parameter_set",) * calibrated, context)
    periods = length(options, "periods", 40 if conditional else 5, economy, context)
    n, solution = len(economy.variables), solved.solution
    state = np.array([_deviation(solved, at, *dated) for dated in economy.form.state_dates(0)])
    shocks = np.zeros((periods, len(economy.shocks)))
    if conditional:
        shocks = _controlling(solved, at, options, state, periods)
    moved = solution.simulate(state[:, None], shocks[:, :, None])[:, :n, 0]
    start = [_deviation(solved, at, name, 0) for name in economy.variables + economy.shocks]
    deviations = np.vstack([start, np.hstack([moved, shocks])])
    if conditional:
        return path_table(options.command.name, economy, _levels(solved, at, deviations))
    factor = cholesky_factor(at.std_devs(economy.shocks), at.correlation(economy.shocks))
    variances, response = np.zeros_like(deviations), solution.impact @ factor
    for t in range(1, periods + 1):
        variances[t, :n] = variances[t - 1, :n] + (response[:n] ** 2).sum(axis=1)
        variances[t, n:] = (factor**2).sum(axis=1)
        response = solution.transition @ response[solution.states]
    half = special.ndtri((1 + options.number("conf_sig", 0.9, 0, 1)) / 2) * np.sqrt(variances)
    band = _levels(solved, at, deviations - half), _levels(solved, at, deviations + half)
    return path_table("forecast", economy, _levels(solved, at, deviations), band)


def _deviation(solved: Solved, at: Calibration, name: str, period: int) -> float:
    """That of a name in `histval`, which leaves what it omits at 0."""
    economy = solved.economy
    if at.history is None or economy.file.kinds.get(name) not in ("variable", "shock"):
        return 0.0
    level = at.history.get((name, period), 0.0)
    if name in economy.shocks:
        return level - at.values.get(name, 0.0)
    steady = solved.equilibrium.steady_state[economy.variables.index(name)]
    return float(np.log(level / steady) if solved.view.loglinear else level - steady)


def _levels(solved: Solved, at: Calibration, deviations: Floats) -> Floats:
    steady = solved.equilibrium.steady_state
    variables, shocks = np.split(deviations, [len(steady)], axis=1)
    variables = steady * np.exp(variables) if solved.view.loglinear else steady + variables
    return np.hstack([variables, shocks + shock_levels(solved.economy, at.values)])


def _controlling(
    solved: Solved, at: Calibration, options: Options, state: Floats, periods: int
) -> Floats:
    """The surprises (periods, shocks) that put the variables on their paths."""
    economy, solution, line = solved.economy, solved.solution, options.command.line
    held = list(dict.fromkeys(name for name, _, _ in at.conditions))
    controls = options.command.listed("controlled_varexo")
    if strangers := [name for name in controls if name not in economy.shocks]:
        raise limits.syntax_error(line, unknown("shock", strangers[0], economy.shocks))
    if not held or len(controls) != len(held):
        detail = "'controlled_varexo' needs one shock for each of 'conditional_forecast_paths'."
        raise limits.syntax_error(line, detail)
    rows, columns = solved.rows(held), np.array([economy.shocks.index(n) for n in controls])
    levels = scheduled(np.full((periods, len(held)), np.nan), held, at.conditions, line)
    steady = solved.equilibrium.steady_state[rows]
    targets = np.log(levels / steady) if solved.view.loglinear else levels - steady
    shocks = np.zeros((periods, len(economy.shocks)))
    for shock, target, bound in zip(shocks, targets, ~np.isnan(levels), strict=True):
        free = solution.transition @ state
        impact = solution.impact[np.ix_(rows[bound], columns[bound])]
        scale = 1e-10 * abs(solution.impact).max()
        if bound.any() and not np.linalg.svd(impact, compute_uv=False).min() > scale:
            detail = f"Line {line}: the 'controlled_varexo' cannot move those variables on impact."
            raise ModelError(detail, code="rank_condition")
        shock[columns[bound]] = np.linalg.solve(impact, (target - free[rows])[bound])
        state = (free + solution.impact @ shock)[solution.states]
    return shocks
