"""The groups for which a demand system is reported, and the gathering of their tables."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schemas.messages import Message
from services.models.core.contract.output import Columns, keyed, stack
from services.models.core.data.design import Sample
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.specs import ALL, CLASS, Classes, GoodsSpec

Tables = dict[str, Columns]

_READING_ORDER = (
    *("coefficients", "purchases", "flexibility", "relative_prices"),
    *("expenditure_elasticities", "price_elasticities", "rebound", "compensating_variation"),
    *("slutsky", "tests", "equations", "shares", "groups"),
)


@dataclass(frozen=True)
class Part:
    """A group of rows, or all of them."""

    by: str
    group: str
    rows: Integers | slice

    def keys(self, spec: GoodsSpec) -> dict[str, str]:
        """Its key columns, which a job without groups does not have."""
        return {"by": self.by, "group": self.group} if spec.n_groupings else {}

    @property
    def prefix(self) -> str:
        """What stands before a message about this part."""
        if self.by == ALL:
            return ""
        return Message("For {by:label} = {group:quoted}: ", by=self.by, group=self.group)


WHOLE = Part(ALL, ALL, slice(None))


def read_parts(
    sample: Sample, spec: GoodsSpec, weights: Floats, periods: Groups | None = None
) -> list[Part]:
    """The groups of every grouping. Quantiles are taken within `periods`, if these are given."""
    groupings = {column: sample.groups(column) for column in spec.by}
    if spec.classes:
        values = sample.values(spec.classes.variable)
        numbers = _classes(values, spec.classes, weights, periods or Groups.single(len(values)))
        groupings[CLASS] = Groups.of(pd.Series(numbers + 1))
    return [
        Part(by, str(label), rows)
        for by, groups in groupings.items()
        for label, rows in zip(groups.labels, _rows_of(groups), strict=True)
    ]


def gather(findings: Iterable[tuple[Part, Tables]], spec: GoodsSpec) -> Tables:
    """The parts' tables beneath one another, keyed by `by` and `group` if there are groups."""
    gathered: dict[str, list[Columns]] = {}
    for part, tables in findings:
        for name, table in tables.items():
            if table:
                gathered.setdefault(name, []).append(keyed(table, **part.keys(spec)))
    return {name: stack(gathered[name]) for name in sorted(gathered, key=_READING_ORDER.index)}


def _rows_of(groups: Groups) -> list[Integers]:
    return np.split(np.argsort(groups.codes, kind="stable"), np.cumsum(groups.counts)[:-1])


def _classes(values: Floats, classes: Classes, weights: Floats, periods: Groups) -> Integers:
    if classes.cuts:
        return np.searchsorted(classes.cuts, values, side="right")
    below = np.empty(len(values))
    for rows in _rows_of(periods):
        ranks = np.unique(values[rows], return_inverse=True)[1]
        held = np.concatenate([[0], np.bincount(ranks, weights[rows]).cumsum()])
        below[rows] = held[ranks] / held[-1]
    # Rounding in the sums must not keep down a row that lies exactly on a quantile.
    return np.searchsorted(classes.quantiles or [], below + 1e-12, side="right")
