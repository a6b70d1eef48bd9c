"""`series.accuracy`: forecast errors by horizon, and tests between competitors."""

import itertools

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output, from_rows
from services.models.core.data.windows import SeriesWindow
from services.models.series.accuracy.comparison import diebold_mariano
from services.models.series.accuracy.matching import outcome_rows, read_forecasts
from services.models.series.accuracy.spec import AccuracySpec


def estimate(data: Data, spec: AccuracySpec, context: Context) -> Output:
    """Score each competitor's forecasts."""
    window = SeriesWindow(data["main"], spec, context, traded=[spec.y])
    table = _matched(read_forecasts(data, spec), window, spec, context)
    if spec.benchmark:
        table = pd.concat([table, _no_change(table, window, spec)], ignore_index=True)
    rows = table["row"].to_numpy()
    table = table.assign(
        outcome=window.values(spec.y)[rows],
        position=window.positions[rows],
        place=pd.factorize(table["group"])[0],
    ).sort_values(["place", "horizon", "position"])
    table["error"] = table["outcome"] - table["value"]
    errors: Columns = {name: table[name].to_numpy() for name in ("group", "horizon")}
    errors["time"] = window.labels(table["row"].to_numpy())
    errors |= {name: table[name].to_numpy() for name in ("value", "outcome", "error")}
    return Output(
        {"n_obs": len(np.unique(rows)), **window.dates(rows), "n_forecasts": len(table)},
        {
            "accuracy": _accuracy(table),
            "diebold_mariano": _comparisons(table, spec, context),
            "errors": errors,
        },
    )


def _matched(
    table: pd.DataFrame, window: SeriesWindow, spec: AccuracySpec, context: Context
) -> pd.DataFrame:
    """The forecasts that have an outcome inside the window, each with that outcome's row."""
    rows = outcome_rows(window, table["time"])
    table, found = table.assign(row=rows), rows >= 0
    repeated = table[found & table.duplicated(["group", "horizon", "row"])]
    if len(repeated):
        first = repeated.iloc[0]
        raise ModelError(
            f"{quoted(first['group'])} has two forecasts for {quoted(first['time'])} at horizon "
            f"{first['horizon']}. Name the competitors with `by`, or choose one `variable`.",
            code="duplicate_rows",
        )
    is_wanted = ~found | window.inside[rows]
    is_complete = found & np.isfinite(window.values(spec.y)[rows] + table["value"].to_numpy())
    if not (is_wanted & is_complete).any():
        example = f", such as that for {quoted(table['time'].iloc[0])}," if len(table) else ""
        raise ModelError(
            f"No forecast{example} has an outcome in `main`, whose periods are written like "
            f"{quoted(window.periods.labels[-1])}.",
            code="too_few_rows",
        )
    if lost := int((is_wanted & ~is_complete).sum()):
        detail = Message("{n} forecasts have no outcome or no value, and were left out.", n=lost)
        context.warn("rows_dropped", detail)
    return table[is_wanted & is_complete]


def _no_change(table: pd.DataFrame, window: SeriesWindow, spec: AccuracySpec) -> pd.DataFrame:
    """For each period and horizon that anyone forecast, the outcome at the forecast's origin."""
    pairs = table[["row", "horizon"]].drop_duplicates()
    known = window.values(spec.y)[window.order]
    outcomes = pd.Series(known, window.positions[window.order])
    origins = window.positions[pairs["row"].to_numpy()] - pairs["horizon"].to_numpy()
    pairs = pairs.assign(group=spec.benchmark, value=outcomes.reindex(origins).to_numpy())
    return pairs[np.isfinite(pairs["value"])]


def _accuracy(table: pd.DataFrame) -> Columns:
    return from_rows(
        {
            "group": group,
            "horizon": horizon,
            "n_obs": len(errors),
            "rmse": np.sqrt((errors**2).mean()),
            "mae": errors.abs().mean(),
            "bias": errors.mean(),
        }
        for (group, horizon), errors in table.groupby(["group", "horizon"], sort=False)["error"]
    )


def _comparisons(table: pd.DataFrame, spec: AccuracySpec, context: Context) -> Columns:
    groups = table["group"].unique()
    cells = 7 * len(groups) ** 2 * table["horizon"].nunique()
    context.require("max_result_cells", cells, "cells in the table of comparisons")
    table = table.assign(loss=table["error"].abs() ** (2 if spec.loss == "squared" else 1))
    rows = []
    for horizon, part in table.groupby("horizon"):
        wide = part.pivot(index="position", columns="place", values="loss")
        losses = {place: column.to_numpy() for place, column in wide.items()}
        for (i, own), (j, other) in itertools.permutations(losses.items(), 2):
            gaps = (own - other)[~np.isnan(own - other)]
            statistic, p_value = diebold_mariano(gaps, int(str(horizon)))
            keys = {"group": groups[i], "other": groups[j], "horizon": horizon}
            rows.append(keys | {"n_obs": len(gaps), "statistic": statistic, "p_value": p_value})
    if skipped := sum(np.isnan(row["statistic"]) for row in rows) // 2:
        detail = Message(
            "{n} comparisons have no test: the two share no more periods than the horizon, or "
            "their losses always differ by the same amount.",
            n=skipped,
        )
        context.warn("test_skipped", detail)
    return from_rows(rows)
