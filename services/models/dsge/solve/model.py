"""`dsge.solve`: each scenario of a model file, with each of its runs."""

from collections.abc import Iterator

import numpy as np

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, keyed, n_rows, stack
from services.models.dsge import presets
from services.models.dsge.cycles import cycles
from services.models.dsge.execution.statements import calibrations
from services.models.dsge.language import keywords, limits
from services.models.dsge.language.parser import parse
from services.models.dsge.options import Options, View, require_variables, warn_of_skipped
from services.models.dsge.series import Series
from services.models.dsge.solution.economy import Economy
from services.models.dsge.solution.perturbation import UnsolvedError
from services.models.dsge.solve.runs import Run, Runner
from services.models.dsge.solve.spec import BASELINE, Scenario, SolveSpec
from services.models.dsge.specs import Changes
from services.models.dsge.tables import Solved, summary_of, verdict_tables


def estimate(data: Data, spec: SolveSpec, context: Context) -> Output:
    """Solve every run. One that has no solution is reported, and fails the job only if all do."""
    runs, runner = list(_runs(spec, context)), Runner(spec, context)
    require_variables(spec.variables or [], {v: None for r in runs for v in r.economy.variables})
    series = _complete_rows(data, spec, context) if spec.observed else None
    output, parts, failures = Output(), [], []
    for done, run in enumerate(runs):
        context.progress(done / len(runs))
        try:
            if run.is_simulation:
                parts.append(runner.simulation(run))
                continue
            solved = runner.solve(run)
        except UnsolvedError as error:
            failures.append(error)
            context.warn("scenario_unsolved", _unsolved(run.name, error))
            parts.append(verdict_tables(run.economy, error.code, error.roots))
            continue
        tables = runner.perturbation(run, solved)
        output.summary = output.summary or summary_of(solved.economy, solved.view)
        comparison = _comparison(solved, list(spec.observed), series) if series else {}
        parts.append(tables | {"moment_comparison": comparison})
    if len(failures) == len(runs):
        raise _explained(failures[0], runs[0].economy)
    if not output.summary:
        economy = runs[0].economy
        output.summary = summary_of(economy, View.of(spec, Options(None), economy.variables))
    for name in {name: None for part in sorted(parts, key=len, reverse=True) for name in part}:
        found = [(run.name, part.get(name, {})) for run, part in zip(runs, parts, strict=True)]
        output.tables[name] = stack(keyed(t, scenario=key) for key, t in found if n_rows(t))
    if series:
        output.summary |= {"n_obs": len(series)} | series.dates
    for economy in dict.fromkeys(run.economy for run in runs):
        output.labels |= economy.file.labels
    return output


def _runs(spec: SolveSpec, context: Context) -> Iterator[Run]:
    """Scenarios that share their macros share one reading of the file, and its derivatives."""
    economies: dict[str, Economy] = {}
    names: set[str] = set()
    for scenario in spec.scenarios or [Scenario(name=BASELINE)]:
        changes = Changes(
            **{name: getattr(spec, name) | getattr(scenario, name) for name in Changes.model_fields}
        )
        if (key := repr(sorted(changes.macros.items()))) not in economies:
            economies[key] = Economy(parse(presets.source_of(spec), changes.macros, spec.files))
        found, skipped = calibrations(economies[key], changes, keywords.RUNS + keywords.FORECASTS)
        warn_of_skipped(economies[key].file, skipped, context)
        for number, calibration in enumerate(found, start=1):
            prefix = f"{scenario.name}." if spec.scenarios else ""
            name = f"{prefix}run_{number}" if len(found) > 1 else scenario.name
            if name in names:
                raise ModelError(f"Two runs are named {quoted(name)}. Rename a scenario.")
            names.add(name)
            line = Options(calibration.command).command.line
            limits.require(line, len(names), limits.MAX_RUNS, "runs, over all its scenarios")
            yield Run(name, economies[key], calibration)


def _unsolved(name: str, error: UnsolvedError) -> Message:
    """What a verdict means. Where the tables have no roots to show, the error names the cause."""
    causes = {
        "indeterminate": Message("many paths are stable, so the model does not pick one"),
        "no_stable_solution": Message("no path is stable"),
        "rank_condition": Message("the equations do not determine every variable"),
        "no_steady_state": Message("no steady state was found"),
    }
    verdict = Message(
        "There is no solution to show for {scenario:quoted}: {cause}.",
        scenario=name,
        cause=causes[error.code],
    )
    if error.roots is not None:
        return verdict
    return Message("{verdict} The solver's error: {error}", verdict=verdict, error=error.detail)


def _explained(error: UnsolvedError, economy: Economy) -> ModelError:
    """The error with what the tables would have shown, since a failed job has none."""
    if error.roots is None:
        return error
    tables = verdict_tables(economy, error.code, error.roots)
    forward = str(tables["determinacy"]["forward_variables"][0])[:300] or "none"
    nearest = sorted(tables["eigenvalues"].get("modulus", []), key=lambda m: abs(np.log(m)))[:8]
    moduli = ", ".join(f"{modulus:.6g}" for modulus in sorted(nearest)) or "none"
    detail = f"{error.detail} Forward-looking: {forward}. Moduli of the roots nearest 1: {moduli}."
    return ModelError(detail, code=error.code)


def _complete_rows(data: Data, spec: SolveSpec, context: Context) -> Series:
    series = Series.read(data["main"], spec, list(spec.observed.values()), context)
    series.window.warn_if_ragged(series.terms)
    complete = series.take(np.isfinite(series.values.sum(axis=1)))
    complete.require_periods(4)
    context.require("max_rows", complete.steps[-1] + 1, "periods, with those that the table lacks")
    if lost := len(series) - len(complete):
        detail = Message("{n} rows lack an observed term and were dropped.", n=lost)
        context.warn("rows_dropped", detail)
    return complete


def _comparison(solved: Solved, names: list[str], series: Series) -> Columns:
    """The model's moments beside the data's, under the same transformation and filter."""
    values = (series.logged() if solved.view.loglinear else series).values
    deviations = cycles(values, solved.view.hp_lambda, series.steps, in_logs=solved.view.loglinear)
    covariances = {
        "model": solved.moments(names).covariance,
        "data": np.atleast_2d(np.cov(deviations, rowvar=False)),
    }
    std_devs = {side: np.sqrt(matrix.diagonal()) for side, matrix in covariances.items()}
    return {
        "variable": names,
        **{f"{side}_std_dev": sd for side, sd in std_devs.items()},
        **{f"{side}_relative_std_dev": sd / sd[0] for side, sd in std_devs.items()},
        **{
            f"{side}_correlation": covariances[side][0] / sd / sd[0]
            for side, sd in std_devs.items()
        },
    }
