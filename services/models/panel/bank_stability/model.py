"""`panel.bank_stability`: Z = (ROA + equity/assets)/sd(ROA), with rankings."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.indexers import BaseIndexer

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.contract.output import Columns, Output
from services.models.core.data.groups import Groups, column_of
from services.models.core.data.windows import Window
from services.models.core.numerics.arrays import Floats, Integers
from services.models.panel.bank_stability.spec import BankStabilitySpec


def estimate(data: Data, spec: BankStabilitySpec, context: Context) -> Output:
    """Score and rank every bank in every period."""
    rows = Window(data["main"], spec, context, spec.entity)
    _refuse_empty_banks(rows, spec.assets)
    sample = rows.sample()
    sample.require([spec.profit, spec.assets, spec.equity])
    dropped_rows = sample.report()
    used = rows.order[sample.used[rows.order]]
    banks, periods = rows.entities.take(used), rows.periods.take(used)
    profit, assets, equity = (rows.values(t)[used] for t in (spec.profit, spec.assets, spec.equity))
    scores = pd.DataFrame({"roa": profit / assets, "equity_ratio": equity / assets})
    windows = _windows(banks, rows.positions[used], spec.window)
    scores["roa_std_dev"] = spread = _std_dev(scores.roa, windows, spec.min_periods)
    scores["z_score"] = (scores.roa + scores.equity_ratio) / np.where(spread > 0, spread, np.nan)
    if (undefined := scores.z_score.isna().to_numpy()).any():
        context.warn(
            "undefined_scores",
            Message(
                "{n} scores are null, because the window has under {least} returns or these never "
                "vary: {banks:quoted}.",
                n=undefined.sum(),
                least=spec.min_periods,
                banks=banks.take(undefined).labels,
            ),
        )
    keys: Columns = {"entity": banks.labels[banks.codes], "time": periods.labels[periods.codes]}
    carried: Columns = {name: column_of(rows.frame, name).to_numpy()[used] for name in spec.carry}
    tables = {
        "scores": keys | _arrays(scores) | _ranks(scores.groupby(periods.codes)) | carried,
        "periods": _by_period(scores, periods),
        "entities": _by_bank(scores, banks),
        "dropped_rows": dropped_rows,
    }
    summary = {"n_obs": len(used), "n_entities": len(banks), "n_scores": int((~undefined).sum())}
    return Output(summary | rows.dates(used), tables)


def _refuse_empty_banks(rows: Window, term: str) -> None:
    if (bad := np.flatnonzero(rows.indexed & rows.inside & (rows.values(term) <= 0))).size:
        where = ", ".join(rows.describe(row) for row in bad[:5])
        raise ModelError(
            f"The assets {quoted(term)} must be positive, and are not in {len(bad):,} of the rows: "
            f"{where}. Correct these or leave them empty."
        )


def _windows(banks: Groups, positions: Integers, window: str | int) -> tuple[Integers, Integers]:
    """Where each row's window starts and stops, among rows sorted by bank and period."""
    stops = np.cumsum(banks.counts)[banks.codes]
    starts = stops - banks.counts[banks.codes]
    if isinstance(window, int):
        keys = banks.codes * (positions.max() + 1) + positions
        starts = np.maximum(starts, np.searchsorted(keys, keys - window + 1))
    return starts, stops if window == "full" else np.arange(1, len(stops) + 1)


def _std_dev(roa: pd.Series, windows: tuple[Integers, Integers], min_periods: int) -> Floats:
    """The standard deviation in each window: 0 where returns differ only by rounding."""

    class Windows(BaseIndexer):  # type: ignore[misc]
        def get_window_bounds(
            self,
            num_values: int,
            min_periods: int | None,
            center: bool | None,
            closed: str | None,
            step: int | None,
        ) -> tuple[Integers, Integers]:
            return windows

    rolling = roa.rolling(Windows(), min_periods=min_periods)
    most, least = rolling.max(), rolling.min()
    return np.where(most - least <= 1e-13 * most.abs(), 0.0, rolling.std())


def _ranks(scores: Any) -> Columns:
    """Places from the highest down, in a table or within its groups. Ties share the best."""
    ranks = scores[["roa", "z_score"]].rank(method="min", ascending=False).astype("Int64")
    roa, z_score = ranks.to_numpy(object, na_value=None).T
    return {"roa_rank": roa, "z_rank": z_score}


def _by_period(scores: pd.DataFrame, periods: Groups) -> Columns:
    values = scores[["roa", "z_score"]]
    means = values.groupby(periods.codes).mean()
    centres = means.to_numpy()[periods.codes]
    above = (values > centres + 1e-13 * np.abs(centres)).groupby(periods.codes).sum()
    negative = (values < 0).groupby(periods.codes).sum()
    counts = {
        "n_scores": values.z_score.groupby(periods.codes).count(),
        "mean_roa": means.roa,
        "mean_z_score": means.z_score,
        "n_above_mean_roa": above.roa,
        "n_above_mean_z": above.z_score,
        "n_negative_roa": negative.roa,
        "n_negative_z": negative.z_score,
    }
    return {"time": periods.labels, "n_obs": periods.counts} | _arrays(counts)


def _by_bank(scores: pd.DataFrame, banks: Groups) -> Columns:
    means = scores[["roa", "z_score"]].groupby(banks.codes).mean()
    table: Columns = {"entity": banks.labels, "n_obs": banks.counts}
    return table | _arrays(means.add_prefix("mean_")) | _ranks(means)


def _arrays(columns: pd.DataFrame | dict[str, pd.Series]) -> Columns:
    return {name: values.to_numpy() for name, values in columns.items()}
