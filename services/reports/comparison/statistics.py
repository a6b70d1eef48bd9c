"""The foot of a comparison: how each result was specified, its size and fit, and its tests."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from schemas.base import Cell
from schemas.errors import InputError
from schemas.names import unknown
from services.reports.comparison.lines import MOST_ROWS
from services.reports.source import ResultSource

EFFECTS, P_VALUE = "effects:", "_p_value"
"""The beginning of the name of a row for fixed effects, and the end of that of a row for a test."""

_SETTINGS = ("y", "method", "covariance")
_SUMMARY = ["n_obs", "n_entities", "n_clusters", "n_instruments", "r_squared"]
_SUMMARY += ["r_squared_within", "log_likelihood", "aic", "bic"]
_TESTS = ["hansen", "sargan", "ar1", "ar2", "hausman", "hausman_robust", "hausman_lr"]
_DUMMIES = re.compile(r"C\(\s*`?([^()`]+?)`?\s*\)")


def statistics(
    sources: Sequence[ResultSource], asked: Sequence[str], *, are_regressions: bool
) -> dict[str, list[Cell]]:
    """The rows that are asked for, or else the usual ones for which some result has a value."""
    heads = [source.head for source in sources]
    effects = _effects([(head.model, head.spec) for head in heads])
    p_values = [_p_values(source) for source in sources]
    summary = list({name: 0 for head in heads for name in head.summary})
    tests = list({test: 0 for found in p_values for test in found})
    known: dict[str, list[Cell]] = {
        "model": [head.model for head in heads],
        **{name: [_text(head.spec.get(name)) for head in heads] for name in _SETTINGS},
        **effects,
        "cluster": [_clusters(head.model, head.spec) for head in heads],
        **{test + P_VALUE: [found.get(test) for found in p_values] for test in tests},
        **{name: [head.summary.get(name) for head in heads] for name in summary},
    }
    for name in asked:
        if name not in (*known, "effects"):
            raise InputError.at("/statistic", unknown("statistic", name, [*known, "effects"]))
    if asked:
        names = (row for name in asked for row in (effects if name == "effects" else [name]))
        return {name: known[name] for name in names}
    usual = ["model", *_SETTINGS, *effects, "cluster", *(_SUMMARY if are_regressions else summary)]
    usual += [test + P_VALUE for test in _TESTS]
    return {name: known[name] for name in usual if set(known.get(name, [])) - {None}}


def _effects(specs: Sequence[tuple[str, Mapping[str, Any]]]) -> dict[str, list[Cell]]:
    """Whether each result has each set of fixed effects; null where its spec does not tell."""
    removed = [_removed(model, spec) for model, spec in specs]
    dummies = [
        {m[1] for term in spec.get("x") or [] if (m := _DUMMIES.fullmatch(str(term)))}
        for _, spec in specs
    ]
    sets = [name for found in removed for name in found or []]
    sets += [
        spec[role]
        for (_, spec), columns in zip(specs, dummies, strict=True)
        for role in ("entity", "time")
        if isinstance(spec.get(role), str) and spec[role] in columns
    ]
    names = {frozenset(name.split(" × ")): name for name in reversed(sets)}

    def has(parts: frozenset[str], found: list[str] | None, columns: set[str]) -> bool | None:
        if parts in [frozenset(name.split(" × ")) for name in (*(found or []), *columns)]:
            return True
        return None if found is None else False

    return {
        EFFECTS + name: [has(parts, *pair) for pair in zip(removed, dummies, strict=True)]
        for parts, name in sorted(names.items(), key=lambda item: sets.index(item[1]))
    }


def _removed(model: str, spec: Mapping[str, Any]) -> list[str] | None:
    """The fixed effects that an estimator absorbs or differences away."""
    if model == "panel.gmm":
        return [spec["entity"], *[spec["time"]] * bool(spec.get("time_effects"))]
    if "effects" not in spec or not isinstance(spec["effects"], list | None):
        return None
    if spec.get("method") == "random" or spec.get("random_effects"):
        return []
    if spec.get("method") == "first_difference":
        return [_set_name(spec["entity"])] if spec.get("entity") else None
    return [_set_name(columns) for columns in spec["effects"] or []]


def _clusters(model: str, spec: Mapping[str, Any]) -> Cell:
    """What the errors are clustered by, if they are."""
    covariance = spec.get("covariance")
    if cluster := spec.get("cluster"):
        return ", ".join(map(_set_name, cluster)) if isinstance(cluster, list) else str(cluster)
    # The robust covariance of GMM sums each entity's moments first.
    by_entity = covariance == "cluster" or (model == "panel.gmm" and covariance == "robust")
    return _set_name(spec["entity"]) if by_entity and spec.get("entity") else None


def _p_values(source: ResultSource) -> dict[str, Cell]:
    """The p-value of each test that a result made just once."""
    head = source.head.tables.get("tests")
    if head is None or not {"test", "p_value"} <= set(head.columns):
        return {}
    found: dict[str, list[Cell]] = {}
    for row in islice(source.rows("tests"), MOST_ROWS):
        found.setdefault(str(row["test"]), []).append(row["p_value"])
    return {test: values[0] for test, values in found.items() if len(values) == 1}


def _set_name(columns: str | list[str]) -> str:
    return columns if isinstance(columns, str) else " × ".join(columns)


def _text(value: object) -> Cell:
    return value if isinstance(value, str) else None
