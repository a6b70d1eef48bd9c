"""Finding the outcome of each forecast."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import fold, listing, quoted
from schemas.periods import PERIODS_A_YEAR
from services.models.core.contract.context import Data
from services.models.core.data.calendars import coarsened, read_period
from services.models.core.data.groups import column_of
from services.models.core.data.period_codes import read_code
from services.models.core.data.windows import SeriesWindow
from services.models.series.accuracy.spec import AccuracySpec

_AHEAD = re.compile(r"(.+)\+(\d{1,9})")


def read_forecasts(data: Data, spec: AccuracySpec) -> pd.DataFrame:
    """Every role's forecasts, with the columns group, time, horizon and value."""
    tables = [_read_role(role, frame, spec) for role, frame in data.items() if role != "main"]
    names = [name for table in tables for name in table["group"].unique()]
    names += [spec.benchmark] if spec.benchmark else []
    if repeated := [name for name in dict.fromkeys(names) if names.count(name) > 1]:
        detail = f"Two competitors are called {listing(repeated)}. Rename one."
        raise ModelError(detail, code="duplicate_label")
    return pd.concat(tables, ignore_index=True)


def outcome_rows(window: SeriesWindow, times: "pd.Series[Any]") -> Any:
    """The row of `main` that each label names, or -1.

    `<date>+<h>`, as a daily forecast is labelled, is the h-th trading day after that date.
    """
    rows = window.order.tolist()
    by_key = {
        _key(window, label): row
        for row, label in zip(rows, window.labels(window.order), strict=True)
    }
    by_position = dict(zip(window.positions[rows].tolist(), rows, strict=True))

    def find(label: Any) -> int:
        if (row := by_key.get(_key(window, label))) is not None:
            return int(row)
        ahead = _AHEAD.fullmatch(str(label))
        origin = by_key.get(_key(window, ahead[1])) if ahead else None
        if ahead is None or origin is None:
            return -1
        return int(by_position.get(window.positions[origin] + int(ahead[2]), -1))

    found = {label: find(label) for label in times.dropna().unique()}
    return times.map(found).fillna(-1).to_numpy(np.int64)


def _key(window: SeriesWindow, label: Any) -> Hashable:
    """What two spellings of one period share, such as 2020-03 and the date that stands for it."""
    frequency = window.calendar.frequency
    text = str(int(label)) if isinstance(label, float) and label.is_integer() else str(label)
    if frequency is None:
        return fold(text)
    period = read_code(text, frequency) if frequency in ("half", "quarter") else None
    # 2020-03 is a month wherever it stands, and must not be taken for a third quarter.
    if period is None or re.fullmatch(r"\d{4}-\d\d", text):
        period = read_code(text, frequency) if ":" in text else None
        period = period or read_period(text)
    if period is None or "+" in text:
        return fold(text)
    if period.frequency == "day" and frequency in PERIODS_A_YEAR:
        return coarsened(period, frequency, "time")
    return period


def _read_role(role: str, frame: pd.DataFrame, spec: AccuracySpec) -> pd.DataFrame:
    if spec.variable:
        variables = column_of(frame, "variable").astype(str)
        chosen = variables.str.replace(" ", "") == spec.variable.replace(" ", "")
        if not chosen.any():
            raise ModelError(
                f"The role {quoted(role)} has no forecast of {quoted(spec.variable)}, but of "
                f"{listing(list(variables.unique()))}.",
                code="unknown_label",
            )
        frame = frame[chosen]
    table = pd.DataFrame(
        {"time": column_of(frame, "time").astype(object)}
        | {name: column_of(frame, name).astype(float) for name in ("horizon", "value")}
    )
    horizons = table["horizon"].to_numpy()
    if not ((horizons >= 1) & (horizons < 1e9) & (horizons % 1 == 0)).all():
        raise ModelError(
            f"In the role {quoted(role)}, every horizon must be a whole number from 1."
        )
    if role != "forecasts" or not spec.by:
        table["group"] = "all" if role == "forecasts" else role
    elif (groups := column_of(frame, spec.by)).isna().any():
        detail = f"Some forecasts have no {quoted(spec.by)}. Name their competitor."
        raise ModelError(detail, code="missing_value")
    else:
        table["group"] = groups.astype(object)
    return table.astype({"horizon": np.int64})
