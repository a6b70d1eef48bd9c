"""Checking the five input tables, and giving their labels one spelling."""

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import find_name, listing, quoted, unknown
from services.models.core.contract.context import Data
from services.models.core.data.matrix import label_key, labels_of

LARGEST = 1e15
# For each role: its labels, the one of them that may be absent, and its numbers.
_LAYOUT = {
    "farms": (["farm", "material"], "material", ["capacity", "fixed_cost"]),
    "plants": (["plant", "product"], None, ["capacity", "fixed_cost"]),
    "demand": (["customer", "product"], None, ["demand"]),
    "inbound": (["farm", "plant", "material"], "material", ["distance", "unit_cost"]),
    "outbound": (["plant", "customer", "product"], "product", ["distance", "unit_cost"]),
}
# For each label, the roles that may introduce one.
_SOURCES = {
    "farm": ["farms"],
    "material": ["farms"],
    "plant": ["plants"],
    "customer": ["demand"],
    "product": ["plants", "demand"],
}


def read_tables(data: Data) -> dict[str, pd.DataFrame]:
    """The tables with their optional columns filled in. An arc for all items has a null item."""
    tables = {role: _read(role, data[role]) for role in _LAYOUT}
    tables["farms"]["material"] = tables["farms"]["material"].fillna("raw")
    for label, sources in _SOURCES.items():
        _unify(label, sources, tables)
    for role, table in tables.items():
        keys = table[_LAYOUT[role][0]]
        if keys.duplicated().any():
            repeated = listing(keys[keys.duplicated()].iloc[0].dropna())
            raise ModelError(
                f"In '{role}', {repeated} stands on more than one row. Keep one of them.",
                code="duplicate_rows",
            )
    _require_one_fixed_cost("farm", tables["farms"])
    _require_one_fixed_cost("plant", tables["plants"])
    return tables


def _read(role: str, given: pd.DataFrame) -> pd.DataFrame:
    labels, optional, numbers = _LAYOUT[role]
    names = {find_name(name, given.columns): name for name in labels + numbers}
    table = given.rename(columns=names).reindex(columns=labels + numbers).reset_index(drop=True)
    table = table.astype(dict.fromkeys(labels, object) | dict.fromkeys(numbers, float))
    for name in labels:
        if name != optional and table[name].isna().any():
            row = table[name].isna().argmax() + 1
            raise ModelError(f"Row {row} of '{role}' has no {name}. Fill it in.")
    for name in numbers:
        values = table[name].fillna(0) if name == "fixed_cost" else table[name]
        if (bad := ~values.between(0, LARGEST)).any():
            row = table[bad].iloc[0]
            fault = "missing" if np.isnan(row[name]) else "negative" if row[name] < 0 else "huge"
            raise ModelError(
                f"In '{role}', the {name} of {listing(row[labels].dropna())} is {fault}. "
                f"Give a number from 0 to {LARGEST:g}."
            )
    return table


def _keys(labels: pd.Series) -> list[str]:
    """The form in which labels are compared, in which the number 7 and the text `7` are one."""
    return [label_key(label) for label in labels_of(labels)]


def _unify(label: str, sources: list[str], tables: dict[str, pd.DataFrame]) -> None:
    """Spell each label as the table that introduces it does, and refuse those that none has."""
    introduced = pd.concat([tables[role][label].drop_duplicates() for role in sources])
    known: dict[str, object] = {}
    for key, name in zip(_keys(introduced), introduced, strict=True):
        known.setdefault(key, name)
    for role, table in tables.items():
        if label not in table:
            continue
        given = table[label].dropna().drop_duplicates()
        spelling = {name: known.get(key) for name, key in zip(given, _keys(given), strict=True)}
        for name, found in spelling.items():
            if found is None:
                detail = f"In '{role}': {unknown(label, name, known.values())}"
                raise ModelError(detail, code="unknown_label")
        table[label] = pd.Series([spelling.get(name) for name in table[label]], dtype=object)


def _require_one_fixed_cost(kind: str, table: pd.DataFrame) -> None:
    counts = table.groupby(kind, sort=False)["fixed_cost"].nunique()
    if counts.max() > 1:
        raise ModelError(
            f"The {kind} {quoted(counts.idxmax())} has different values of fixed_cost. "
            "It is paid once, so give the same on all its rows."
        )
