"""Running a `repeat`, and stacking its runs' results into one."""

import contextlib
import logging
import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from schemas.base import Cell, Notice
from schemas.errors import BaravardError, ModelError, StorageFullError, UnavailableError
from schemas.messages import Message
from schemas.names import quoted
from schemas.repeats import Repeat
from schemas.results import ResultWarning, TableHead
from services.execution.envelope import Draft, draft
from services.execution.frames import frames_of
from services.execution.packing import warning_from_json, warning_to_json
from services.execution.repeats.report import figures_across, told_across
from services.execution.repeats.runs import Run, runs_of
from services.execution.sharing import Codec, Sharing
from services.execution.task import Task
from services.jobs.checks import RUNS_TABLE, read_specs
from services.models.catalogue import find_model
from services.models.core.contract.context import Context, Data
from services.models.core.contract.entry import Model
from services.models.core.contract.output import Columns, from_rows, keyed, stack
from services.models.runner import ModelResult, plain_cells, run_model

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RunResult:
    """What one run gave, in plain cells, or why it failed."""

    error: Notice | None = None
    summary: dict[str, Cell] = field(default_factory=dict)
    tables: dict[str, Columns] = field(default_factory=dict)
    warnings: list[ResultWarning] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)

    def to_bytes(self) -> bytes:
        """The form in which a bundle stores it."""
        return to_json(vars(self) | {"warnings": [warning_to_json(w) for w in self.warnings]})

    @classmethod
    def from_bytes(cls, content: bytes) -> "RunResult":
        """A run as `to_bytes` left it."""
        stored = from_json(content)
        stored["error"] = stored["error"] and Notice(**stored["error"])
        stored["warnings"] = [warning_from_json(warning) for warning in stored["warnings"]]
        return cls(**stored)


def run_repeat(task: Task, repeat: Repeat, sharing: Sharing) -> Draft:
    """Every run has the job's seed, so each equals the job that it would be by itself."""
    model, context = find_model(task.job.model), task.context()
    specs = read_specs(model, task.job.spec, repeat, None)
    data = frames_of(task, next(iter(specs.values())), context)
    runs = runs_of(task, repeat, specs, data, context)
    cells_so_far = 0

    def compute(index: int) -> RunResult:
        nonlocal cells_so_far
        own = replace(
            context, warnings=[], progress=lambda f: task.progress((index + f) / len(runs))
        )
        own.progress(0)
        found = _run(model, runs[index], data, own, repeat.tables)
        cells_so_far += _n_cells(found)
        context.require("max_result_cells", cells_so_far, "cells in the result")
        return found

    known = _windows_at_once(model, repeat, runs, data, context)
    rest = [index for index in range(len(runs)) if index not in known]
    codec = Codec(RunResult.to_bytes, RunResult.from_bytes)
    known |= zip(
        rest, sharing.spread(len(rest), lambda place: compute(rest[place]), codec), strict=True
    )
    results = [known[index] for index in range(len(runs))]
    context.require("max_result_cells", sum(map(_n_cells, results)), "cells in the result")
    stacked = _stacked(model, [run.name for run in runs], results, context)
    stacked = replace(stacked, figures=figures_across(model, repeat, stacked))
    dumps = [spec.model_dump(mode="json") for spec in specs.values()]
    agreed = {n: value for n, value in dumps[0].items() if all(d.get(n) == value for d in dumps)}
    return draft(task, stacked, told_across(model, repeat, stacked), agreed)


def _windows_at_once(
    model: Model, repeat: Repeat, runs: Sequence[Run], data: Data, context: Context
) -> dict[int, RunResult]:
    """By their index, the runs that the model can compute together."""
    if not (repeat.window and model.window_estimator and repeat.tables == ["coefficients"]):
        return {}
    estimator = pkgutil.resolve_name(model.window_estimator)
    with np.errstate(all="ignore"), contextlib.suppress(ModelError):
        outputs = estimator(
            data, runs[0].spec, [run.periods for run in runs], replace(context, warnings=[])
        )
        if done := {index: output for index, output in enumerate(outputs or []) if output}:
            # Such windows all lose the same rows to their lags, which one usual run puts in words.
            usual = _run(model, runs[min(done)], data, replace(context, warnings=[]), repeat.tables)
            if not usual.error and all(warning.routine for warning in usual.warnings):
                return {
                    i: replace(usual, summary=o.summary, tables=o.tables) for i, o in done.items()
                }
    return {}


def _run(
    model: Model, run: Run, data: Data, context: Context, wanted: list[str] | None
) -> RunResult:
    try:
        # Each run gets frames of its own, since an estimator may add columns to them.
        frames = {
            role: frame.copy(deep=False)
            for role, frame in data.items()
            if role != "main" or not run.main
        }
        if run.main:
            frames["main"] = run.main()
            if not len(frames["main"]):
                raise ModelError("The run has no rows.", code="empty_table")
        result = run_model(model, frames, run.spec, context)
    except (UnavailableError, StorageFullError):
        raise
    except BaravardError as error:
        return RunResult(Notice(code=error.code, detail=error.detail))
    except MemoryError:
        raise
    except Exception as error:  # One group of a thousand must not cost the others their results.
        log.exception("run_crashed", extra={"model": model.name, "run": run.name})
        detail = f"The model met a {type(error).__name__} that it should have foreseen."
        return RunResult(Notice(code="internal_error", detail=detail))
    tables: dict[str, Columns] = {
        name: {column: plain_cells(result.columns[name][column]) for column in head.columns}
        for name, head in result.heads.items()
        if wanted is None or name in wanted
    }
    return RunResult(None, result.summary, tables, result.warnings, result.labels)


def _n_cells(run: RunResult) -> int:
    return sum(len(column) for table in run.tables.values() for column in table.values())


def _stacked(
    model: Model, names: Sequence[Cell], results: Sequence[RunResult], context: Context
) -> ModelResult:
    runs = list(zip(names, results, strict=True))
    failed = [(name, run.error) for name, run in runs if run.error]
    if len(failed) == len(runs):
        name, error = failed[0]
        raise ModelError(
            f"Every run failed. The run {quoted(name)}: {error.detail}", code=error.code
        )
    if failed:
        detail = Message(
            "{n} of the {total} runs failed: {runs}. The table of runs has each one's error.",
            n=len(failed),
            total=len(runs),
            runs=[str(name) for name, _ in failed],
        )
        context.warn("runs_failed", detail)
    _gather_warnings(runs, context)
    heads, tables = {}, {}
    for table in dict.fromkeys(table for run in results for table in run.tables):
        tables[table] = stack(
            _with_run(run.tables[table], name) for name, run in runs if table in run.tables
        )
        info = model.tables[table]
        heads[table] = _head(
            info.title, [key for key in info.keys if key in tables[table]], tables[table]
        )
    tables[RUNS_TABLE] = from_rows(_overview(name, run) for name, run in runs)
    heads[RUNS_TABLE] = _head("Runs", [], tables[RUNS_TABLE])
    summary: dict[str, Cell] = {"n_runs": len(runs), "n_failed": len(failed)}
    labels = {name: label for run in results for name, label in run.labels.items()}
    return ModelResult(summary, heads, tables, [], context.warnings, labels, {}, {})


def _with_run(table: Columns, name: Cell) -> Columns:
    if "run" in table:
        detail = "A table has a column `run`, which `repeat` needs for itself. Rename it first."
        raise ModelError(detail, code="duplicate_columns")
    return keyed(table, run=name)


def _head(title: str, keys: list[str], table: Columns) -> TableHead:
    keys = ["run", *keys]
    columns = keys + [name for name in table if name not in keys]
    return TableHead(title=title, keys=keys, columns=columns, n_rows=len(table["run"]))


def _overview(name: Cell, run: RunResult) -> dict[str, Any]:
    """A run's row. A summary that has a `status` of its own, as a solver's does, keeps it."""
    own = {
        "run": name,
        "status": "failed" if run.error else "succeeded",
        "error": run.error and run.error.detail,
    }
    return own | {
        f"model_{key}" if key in own else key: value for key, value in run.summary.items()
    }


def _gather_warnings(runs: Sequence[tuple[Cell, RunResult]], context: Context) -> None:
    """One warning for each code, with the runs that raised it and the words of the first."""
    raised: dict[tuple[str, bool], dict[str, ResultWarning]] = {}
    for name, run in runs:
        for warning in run.warnings:
            raised.setdefault((warning.code, warning.routine), {}).setdefault(str(name), warning)
    for (code, routine), by_run in raised.items():
        name, first = next(iter(by_run.items()))
        if len(by_run) == 1:
            detail = Message("In the run {run}: {detail}", run=name, detail=first.detail)
        else:
            detail = Message(
                "In {n} of the {total} runs ({runs}), as in {run}: {detail}",
                n=len(by_run),
                total=len(runs),
                runs=list(by_run),
                run=name,
                detail=first.detail,
            )
        context.warn(code, detail, routine=routine)
