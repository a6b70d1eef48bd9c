"""The entity and the period of each row of a table, which lags follow."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import quoted
from schemas.specs.fields import columns_of
from services.models.core.data.groups import Groups, column_of, groups_of
from services.models.core.data.timeline import Timeline
from services.models.core.numerics.arrays import Floats, Integers, Mask


class PanelIndex:
    """The rows of a table, in their own order, each with its entity and its place in time.

    Without `entity` the rows are one series, and without `time` they are taken in order.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        entity: str | Sequence[str] | None = None,
        time: str | None = None,
        time_step: int = 1,
    ) -> None:
        self.frame = frame
        self._groups: dict[tuple[str, ...], Groups] = {}
        self._shifts: dict[int, Integers] = {}
        self._entity_columns = columns_of(entity if isinstance(entity, str) else list(entity or []))
        self.entities = self.groups(self._entity_columns)
        self.timeline = Timeline.of(column_of(frame, time), time_step) if time else None
        if entity and time:
            self.require_unique()

    def __len__(self) -> int:
        return len(self.frame)

    def groups(self, column_set: str | Sequence[str]) -> Groups:
        """The groups of a column, or of the interaction of several."""
        columns = (column_set,) if isinstance(column_set, str) else tuple(column_set)
        if columns not in self._groups:
            self._groups[columns] = groups_of(self.frame, columns)
        return self._groups[columns]

    @cached_property
    def periods(self) -> Groups:
        """Each row's period, in order of time. Without `time`, its number in the entity from 1."""
        if self.timeline:
            return self.timeline.periods
        return Groups.of(pd.Series(self.entities.codes).groupby(self.entities.codes).cumcount() + 1)

    @cached_property
    def positions(self) -> Integers:
        """Each row's step on the calendar, from 0."""
        return self.timeline.positions if self.timeline else self.periods.codes

    @cached_property
    def indexed(self) -> Mask:
        """The rows whose entity and period are both known."""
        return (self.entities.codes >= 0) & (not self.timeline or self.periods.codes >= 0)

    @cached_property
    def order(self) -> Integers:
        """The indexed rows, sorted by entity and then by time."""
        self.require_unique()
        rows = np.flatnonzero(self.indexed)
        return rows[np.argsort(self._keys.to_numpy()[rows], kind="stable")]

    @property
    def step_advice(self) -> str:
        """A sentence to add to a refusal, if no period has a predecessor; otherwise empty."""
        if not self.timeline or self.timeline.spacing == 1:
            return ""
        spacing = self.timeline.spacing * self.timeline.time_step
        return (
            f" The periods lie {spacing} apart: to lag by that much, set `time_step` to {spacing}."
        )

    def shift(self, values: Floats, lag: int) -> Floats:
        """The values `lag` periods earlier in the same entity (later if negative), else NaN."""
        if lag not in self._shifts:
            self.require_unique()
            wanted = self.positions - lag
            possible = self.indexed & (wanted >= 0) & (wanted < self._span)
            found = self._keys.get_indexer(self._keys - lag)
            self._shifts[lag] = np.where(possible, found, -1)
        sources = self._shifts[lag]
        return np.where(sources >= 0, values[sources], np.nan)

    def require_unique(self) -> None:
        """Refuse an entity that has a period twice."""
        if self._keys.is_unique:
            return
        repeated = np.flatnonzero(self._keys.duplicated())
        examples = ", ".join(dict.fromkeys(self.describe(row) for row in repeated[:5]))
        remedy = "" if self._entity_columns else ", or name the `entity` that tells them apart"
        raise ModelError(
            f"{len(repeated):,} rows repeat a period: {examples}. Remove the repeats{remedy}.",
            code="duplicate_rows",
        )

    def describe(self, row: int) -> str:
        """A row as a message names it."""
        entity = quoted(self.entities.labels[self.entities.codes[row]])
        if not self.timeline or self.periods.codes[row] < 0:
            return f"row {row + 1}" + (f" ({entity})" if self._entity_columns else "")
        period = quoted(self.periods.labels[self.periods.codes[row]])
        return f"{entity} in {period}" if self._entity_columns else period

    @cached_property
    def _span(self) -> int:
        span = int(self.positions.max(initial=0)) + 1
        if not 0 < span * max(len(self.entities), 1) < 2**62:
            raise ModelError("The time column spans too many periods.", code="invalid_time")
        return span

    @cached_property
    def _keys(self) -> "pd.Index[int]":
        """One number for each entity and period; a negative one of its own for any other row."""
        keys = self.entities.codes * self._span + self.positions
        return pd.Index(np.where(self.indexed, keys, -1 - np.arange(len(self))))
