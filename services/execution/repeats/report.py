"""What a `repeat` shows: how the main estimates move across its runs."""

from collections.abc import Iterator
from typing import Any

from schemas.figures import Bars, Estimates, Figure, Lines
from schemas.messages import Message
from schemas.repeats import Repeat
from services.jobs.checks import RUNS_TABLE
from services.models.core.contract.entry import Model
from services.models.runner import ModelResult, Told
from services.reports.voice import Voice

_MOST_FINDINGS = 4
_MOST_PANELS = 12
_MOST_DOTS = 60


def figures_across(model: Model, repeat: Repeat, result: ModelResult) -> list[Figure]:
    """The main estimates, each run's forecast, and failing those the summaries."""
    figures: list[Figure] = []
    is_path = (
        bool(repeat.window or repeat.versions) or int(result.summary["n_runs"] or 0) > _MOST_DOTS
    )
    if table := _main_table(model, result):
        figures.append(_estimates_figure(result, table, is_path=is_path))
    forecast = result.heads.get("forecast")
    if (
        forecast
        and {"time", "value"} <= set(forecast.columns)
        and any(result.columns["forecast"]["time"])
    ):
        facets = [key for key in forecast.keys if key not in ("run", "horizon", "time")]
        figures.append(
            Lines(
                title="The forecast of each run",
                table="forecast",
                x="time",
                y=["value"],
                series=["run"],
                facets=facets,
            )
        )
    for name in [] if figures else _moving_summaries(result)[:_MOST_FINDINGS]:
        kind = Lines if is_path else Bars
        figures.append(
            kind(title=Message("The summary across the runs"), table=RUNS_TABLE, x="run", y=[name])
        )
    return figures


def told_across(model: Model, repeat: Repeat, result: ModelResult) -> Told:
    """What was repeated, and the range of each main estimate."""
    table = _main_table(model, result)
    voice = Voice(layout=model.report.layout) if model.report else Voice()
    findings = (
        _estimate_findings(result, table, voice) if table else _summary_findings(result, voice)
    )
    return Told([_subject(repeat, result.summary["n_runs"])], list(findings)[:_MOST_FINDINGS])


def _subject(repeat: Repeat, n: Any) -> Message:
    if repeat.by:
        return Message(
            "Run once for each value of {column:label}: {n} in all.", column=repeat.by, n=n
        )
    if repeat.leave_out:
        return Message(
            "Run once without each value of {column:label}: {n} in all.",
            column=repeat.leave_out,
            n=n,
        )
    if repeat.window and repeat.expanding:
        return Message(
            "Run on expanding windows of at least {length} periods: {n} in all.",
            length=repeat.window,
            n=n,
        )
    if repeat.window:
        return Message(
            "Run on rolling windows of {length} periods: {n} in all.", length=repeat.window, n=n
        )
    if repeat.vary:
        return Message(
            "Run for each combination of {fields}: {n} in all.", fields=list(repeat.vary), n=n
        )
    return Message("Run on versions of the data: {n} in all.", n=n)


def _main_table(model: Model, result: ModelResult) -> str | None:
    """The first table of estimates, in the order of the model's own report."""
    first = [main.table for main in model.report.layout.main_tables] if model.report else []
    names = (name for name in [*first, *result.heads] if name in result.heads)
    return next(
        (n for n in names if result.heads[n].n_rows and "estimate" in result.heads[n].columns), None
    )


def _by_estimate(result: ModelResult, table: str) -> dict[tuple[Any, ...], list[dict[str, Any]]]:
    """The rows of each estimate across the runs, without the constant if there are others."""
    keys, rows = result.heads[table].keys[1:], dict[tuple[Any, ...], list[dict[str, Any]]]()
    for row in result.rows(table):
        if row["estimate"] is not None:
            rows.setdefault(tuple(row[key] for key in keys), []).append(row)
    return {key: found for key, found in rows.items() if "const" not in key} or rows


def _estimates_figure(result: ModelResult, table: str, *, is_path: bool) -> Figure:
    head = result.heads[table]
    keys, shown = head.keys[1:], list(_by_estimate(result, table))[:_MOST_PANELS]
    where = {key: list(dict.fromkeys(one[j] for one in shown)) for j, key in enumerate(keys)}
    has_band = "ci_lower" in head.columns
    common: dict[str, Any] = {
        "title": Message("The estimates across the runs"),
        "table": table,
        "where": where,
        "facets": [key for key in keys if len(where[key]) > 1] or keys[-1:],
        "lower": "ci_lower" if has_band else None,
        "upper": "ci_upper" if has_band else None,
    }
    return (
        Lines(x="run", y=["estimate"], **common) if is_path else Estimates(label=["run"], **common)
    )


def _estimate_findings(result: ModelResult, table: str, voice: Voice) -> Iterator[Message]:
    keys = result.heads[table].keys[1:]
    for key, rows in _by_estimate(result, table).items():
        parts = [
            _named(value, is_ours=voice.is_coded(table, column))
            for column, value in zip(keys, key, strict=True)
            if value not in ("all", None)
        ]
        what = parts[0] if parts else Message("the estimate")
        for part in parts[1:]:
            what = Message("{first}, {second}", first=what, second=part)
        span = _span(what, rows, "estimate", voice.per_cent_scale(table, "estimate", rows[0]))
        tested = [row for row in rows if row.get("p_value") is not None]
        if not tested:
            yield span
            continue
        significant = [row["estimate"] for row in tested if row["p_value"] < 0.05]
        yield Message(
            "{span} At the 5% level it is significantly positive in {n_positive} of {n} runs, and "
            "significantly negative in {n_negative}.",
            span=span,
            n=len(tested),
            n_positive=sum(estimate > 0 for estimate in significant),
            n_negative=sum(estimate < 0 for estimate in significant),
        )


def _named(value: Any, *, is_ours: bool) -> Message:
    if is_ours:
        return Message("{name:word}", name=value)
    return Message("{name:label}", name=value)


def _summary_findings(result: ModelResult, voice: Voice) -> Iterator[Message]:
    for name in _moving_summaries(result):
        rows = [row for row in result.rows(RUNS_TABLE) if row[name] is not None]
        yield _span(_named(name, is_ours=True), rows, name, voice.per_cent_scale("summary", name))


def _span(what: Message, rows: list[dict[str, Any]], column: str, per_cent_scale: int) -> Message:
    def shown(number: float) -> Message | float:
        return Message("{n:pct}", n=number * per_cent_scale / 100) if per_cent_scale else number

    low, high = (pick(rows, key=lambda row: row[column]) for pick in (min, max))
    return Message(
        "For {what}, the runs range from {low} ({low_run:label}) to {high} ({high_run:label}).",
        what=what,
        low=shown(low[column]),
        low_run=low["run"],
        high=shown(high[column]),
        high_run=high["run"],
    )


def _moving_summaries(result: ModelResult) -> list[str]:
    columns = result.columns[RUNS_TABLE].items()
    numbers = {name: {v for v in values if isinstance(v, float)} for name, values in columns}
    return [name for name, values in numbers.items() if len(values) > 1 and name != "run"]
