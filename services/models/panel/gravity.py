"""Gravity data: flows between countries, joined to what is known of each side."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import find_name, fold, listing, quoted
from services.models.core.contract.context import Context, Data
from services.models.core.data.groups import groups_of
from services.models.panel.specs import EffectsSpec


def join_countries(data: Data, spec: EffectsSpec, context: Context) -> pd.DataFrame:
    """The main table, with each column c of `countries` as `origin_c` and `destination_c`."""
    flows = data["main"]
    if "countries" not in data or not spec.origin or not spec.destination:
        return flows
    countries = data["countries"]
    time = [name for name in [find_name(spec.time or "", countries.columns[1:])] if name]
    keys = [countries.columns[0], *time]
    row_of = _rows_by_key(countries, keys)
    facts = countries.drop(columns=keys).reset_index(drop=True)
    joined: dict[str, pd.Series] = {}
    unmatched: set[str] = set()
    for side, column in (("origin", spec.origin), ("destination", spec.destination)):
        wanted = groups_of(flows, [column, *time])
        rows = np.array([row_of.get(fold(str(label)), -1) for label in wanted.labels] + [-1])
        unmatched.update(map(str, wanted.parts[0][rows[:-1] < 0]))
        matched = facts.reindex(rows[wanted.codes]).set_axis(flows.index)
        joined |= {f"{side}_{name}": matched[name] for name in matched.columns}
    if clashes := [name for name in joined if name in flows.columns]:
        raise ModelError(f"Joining `countries` would overwrite {listing(clashes)}. Rename these.")
    if unmatched:
        absent = sorted(unmatched)
        detail = Message("The table `countries` lacks {labels:quoted}.", labels=absent)
        if time:
            detail = Message(
                "The table `countries` lacks {labels:quoted} in some or all periods.", labels=absent
            )
        context.warn("unmatched_countries", detail)
    return flows.assign(**joined)


def _rows_by_key(countries: pd.DataFrame, keys: list[str]) -> dict[str, int]:
    groups = groups_of(countries, keys)
    row_of: dict[str, int] = {}
    for row in np.flatnonzero(groups.codes >= 0).tolist():
        label = fold(str(groups.labels[groups.codes[row]]))
        if row_of.setdefault(label, row) != row:
            detail = (
                f"The table `countries` has {quoted(label)} twice. Keep one row, or set `time`."
            )
            raise ModelError(detail, code="duplicate_rows")
    return row_of
