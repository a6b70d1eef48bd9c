"""`volatility.breaks`: jumps, then breaks and long memory in the raw and the filtered returns."""

from itertools import pairwise

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows, keyed, stack
from services.models.core.data.describe import descriptives
from services.models.core.estimation.serial import shape
from services.models.core.numerics.arrays import Floats, Labels
from services.models.volatility.breaks import icss, jumps
from services.models.volatility.breaks.comparison import compare
from services.models.volatility.breaks.memory import long_memory
from services.models.volatility.breaks.spec import BreaksSpec
from services.models.volatility.returns import read_returns, warn_if_few, window_of


def estimate(data: Data, spec: BreaksSpec, context: Context) -> Output:
    """Search one series, and compare models of its variance."""
    window = window_of(data["main"], spec, context, [spec.y])
    returns = read_returns(window, spec, [spec.y], context)
    raw, times = returns.values[0], returns.times
    warn_if_few(len(raw), context)
    found = jumps.find(raw, spec, context)
    series = {"raw": raw, "filtered": found.filtered}
    breaks, parts = {}, []
    for name, y in series.items():
        breaks[name] = icss.search((y - y.mean()) ** 2, spec.method, spec, context)
        own = _tables(y, breaks[name], times, spec, context)
        parts.append({title: keyed(table, series=name) for title, table in own.items() if table})
    tables = {title: stack(part.get(title, {}) for part in parts) for title in parts[0]}
    tables |= {
        "jump_model": {"term": list(found.estimates), "estimate": list(found.estimates.values())},
        "jumps": found.table(times),
        "series": {"time": times, **series, "statistic": found.statistic},
    }
    if np.isnan(tables["long_memory"]["estimate"]).all():
        detail = Message(
            "Long memory was not estimated: `memory_exponent` leaves too few frequencies."
        )
        context.warn("test_skipped", detail)
    if spec.compare_models:
        versions = {
            "raw": (raw, []),
            "breaks": (raw, breaks["raw"]),
            "filtered_breaks": (found.filtered, breaks["filtered"]),
        }
        tables |= compare(versions, spec, context)
    summary = {
        "n_obs": len(raw),
        **returns.dates(len(raw)),
        "n_jumps": found.count,
        "jump_critical_value": found.critical_value,
    } | {f"n_breaks_{name}": len(positions) for name, positions in breaks.items()}
    return Output(summary, tables)


def _tables(
    y: Floats, breaks: list[int], times: Labels, spec: BreaksSpec, context: Context
) -> dict[str, Columns]:
    e = y - y.mean()
    squares, moments = e**2, descriptives([(spec.y, y)]) | from_rows([shape(y)])
    del moments["variable"]
    measures = {"level": e, "absolute": abs(e), "squared": squares}
    return {
        "descriptives": moments,
        "tests": _tests(squares, spec, context),
        "breaks": icss.table(breaks, times),
        "regimes": from_rows(
            {"regime": number, "start": times[start], "end": times[stop - 1], "n_obs": stop - start}
            | {"variance": np.mean(squares[start:stop])}
            for number, (start, stop) in enumerate(pairwise([0, *breaks, len(y)]), start=1)
        ),
        "long_memory": from_rows(
            {"measure": measure} | row
            for measure, x in measures.items()
            for row in long_memory(x, spec.memory_exponent, spec.confidence)
        ),
    }


def _tests(squares: Floats, spec: BreaksSpec, context: Context) -> Columns:
    tests = {method: icss.cusum(squares, method, spec) for method in icss.METHODS}
    if not all(tests.values()):
        detail = Message(
            "No break was sought: the squares never vary, or are under twice `min_segment`."
        )
        context.warn("test_skipped", detail)
    return from_rows({"test": name} | vars(test) for name, test in tests.items() if test)
