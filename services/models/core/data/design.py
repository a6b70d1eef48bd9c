"""From terms to a matrix of regressors: dummies expanded, unusable rows dropped and counted."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.messages import Message
from schemas.names import quoted
from schemas.terms import Call, Name, Node, Number, Operation, Text, parse_term, substituted, walk
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.groups import Groups
from services.models.core.data.observations import Observations
from services.models.core.data.reach import reach
from services.models.core.numerics.arrays import Floats, Mask

CONST = "const"

Levels = Mapping[Call, Sequence[object]]
"""For each `C(x)` of a term, its levels in order. The first is the base, and has no dummy."""


class Sample:
    """The rows that a model uses, and the reasons for which the others went."""

    def __init__(self, rows: Observations, context: Context) -> None:
        self.rows = rows
        self.used: Mask = np.ones(len(rows), bool)
        self._context = context
        self._lost: Counter[str] = Counter()
        self._causes: dict[str, dict[str, None]] = {}
        self._reach = (0, 0)
        self._lost_rows = np.zeros(len(rows), bool)
        self.drop(~rows.indexed, "missing", Message("the entity or the period"))

    def __len__(self) -> int:
        return int(self.used.sum())

    def drop(self, unusable: Mask, reason: str, cause: str | None = None) -> int:
        """Drop some of the table's rows, and say how many of them were still in use."""
        lost = int(np.count_nonzero(self.used & unusable))
        if lost:
            self._lost_rows |= self.used & unusable
            self.used = self.used & ~unusable
            self._lost[reason] += lost
            self._causes.setdefault(reason, {}).update(dict.fromkeys(filter(None, [cause])))
        return lost

    def require(
        self,
        terms: Iterable[str],
        sets: Iterable[str | Sequence[str]] = (),
        among: Mask | bool = True,
    ) -> None:
        """Drop the rows in which a term or a column is missing, then those not finite.

        The terms are needed only `among` some of the table's rows, if those are given.
        """
        values = {term: self.rows.evaluate(self._any_level(parse_term(term))) for term in terms}
        reaches = [self._reach, *(reach(parse_term(term)) for term in values)]
        self._reach = max(back for back, _ in reaches), max(ahead for _, ahead in reaches)
        for columns in sets:
            name = columns if isinstance(columns, str) else ":".join(columns)
            self.drop(self.rows.groups(columns).codes < 0, "missing", name)
        for reason, is_bad in (("missing", np.isnan), ("not_finite", np.isinf)):
            for term, column in values.items():
                self.drop(is_bad(column) & among, reason, term)

    def require_weight(self, term: str) -> None:
        """Drop the rows whose weight is missing or 0, and refuse a negative weight."""
        self.require([term])
        weights = self.rows.values(term)
        negative = np.flatnonzero(self.used & (weights < 0))
        if negative.size:
            raise ModelError(
                f"The weight {quoted(term)} must be positive or 0, and is not in "
                f"{len(negative):,} of the rows, the first being {self.rows.describe(negative[0])}."
            )
        self.drop(weights == 0, "zero_weight", term)

    def require_indicator(self, term: str) -> Mask:
        """The table's rows in which a term is 1. Refuses a row in use where it is not 0 or 1."""
        values = self.rows.values(term)
        other = np.flatnonzero(self.used & (values != 0) & (values != 1))
        if other.size:
            raise ModelError(
                f"{quoted(term)} must be 0 or 1, and is {values[other[0]]:g} for "
                f"{self.rows.describe(other[0])}. A comparison such as x > 0 gives such a term."
            )
        return np.asarray(values == 1)

    def values(self, term: str) -> Floats:
        """A term in the rows used."""
        return self.rows.values(term)[self.used]

    def groups(self, column_set: str | Sequence[str]) -> Groups:
        """The groups of the rows used."""
        return self.rows.groups(column_set).take(self.used)

    def levels(self, term: str) -> Levels:
        """The levels that each `C(x)` of a term has in the rows used."""
        return {factor: self._levels(factor) for factor in factors_of(parse_term(term))}

    def expand(self, terms: Iterable[str]) -> dict[str, Node]:
        """A tree for each column of regressors. `C(x)` gives `C(x)[b]`, `C(x)[c]`, and so on."""
        columns: dict[str, Node] = {}
        for term in terms:
            levels = self.levels(term)
            count = math.prod(len(known[1:]) for known in levels.values())
            self._context.require("max_dummies", count, f"dummies from {quoted(term)}")
            columns |= expand_term(term, levels)
        self._context.require("max_cells", len(columns) * len(self.rows), "cells of regressors")
        return columns

    def refuse_other_constant(self, terms: Mapping[str, Node]) -> None:
        """Where a model adds `const`, a term of that name must be the column of ones."""
        if CONST in terms and (self.rows.evaluate(terms[CONST])[self.used] != 1).any():
            raise ModelError(
                "The name 'const' is the intercept's, and the column of that name is not all ones. "
                "Write the term as (const).",
                code="invalid_term",
            )

    def matrix(self, columns: Iterable[Node]) -> Floats:
        """The columns in the rows used, side by side (n, k)."""
        trees = list(columns)
        matrix = np.empty((len(self), len(trees)), order="F")
        for position, tree in enumerate(trees):
            matrix[:, position] = self.rows.evaluate(tree)[self.used]
        return matrix

    def report(self, advice: str = "") -> Columns:
        """Refuse an empty sample, warn of the rows lost, and give the table `dropped_rows`."""
        if not self.used.any():
            losses = "; ".join(self._losses()) or "the table is empty"
            raise ModelError(
                f"No row is left to estimate on ({losses}). Check the terms; a lag needs the "
                "period that lies that many steps earlier." + self.rows.step_advice,
                code="too_few_rows",
            )
        return self.report_losses(advice)

    def report_losses(self, advice: str = "") -> Columns:
        """Warn of the rows lost, and give the table `dropped_rows`.

        The warning is routine if the only rows lost are those at the ends of each series, for which
        a lag or a lead cannot exist.
        """
        if self._lost:
            detail = Message(
                "{lost} of {total} rows were dropped: {losses}.",
                lost=self._lost.total(),
                total=self._lost.total() + len(self),
                losses=_joined(self._losses()),
            )
            if advice:
                detail = Message("{first} {second}", first=detail, second=advice)
            self._context.warn("rows_dropped", detail, routine=self._lost_only_to_lags())
        return {"reason": list(self._lost), "n_rows": list(self._lost.values())}

    def _losses(self) -> list[Message]:
        return [_loss(why, count, list(self._causes[why])) for why, count in self._lost.items()]

    def _lost_only_to_lags(self) -> bool:
        rows, (back, ahead) = self.rows, self._reach
        if set(self._lost) != {"missing"} or not (back or ahead) or not rows.indexed.all():
            return False
        owners, positions = rows.entities.codes, rows.positions
        first, last = np.full((2, len(rows.entities)), [[positions.max()], [0]])
        np.minimum.at(first, owners, positions)
        np.maximum.at(last, owners, positions)
        owners, positions = owners[self._lost_rows], positions[self._lost_rows]
        return bool(((positions - back < first[owners]) | (positions + ahead > last[owners])).all())

    def _levels(self, factor: Call) -> list[object]:
        groups = factor_groups(self.rows, factor)
        return list(groups.take(self.used & (groups.codes >= 0)).labels)

    @staticmethod
    def _any_level(tree: Node) -> Node:
        """A dummy is missing in the same rows whatever its level."""
        return _with_levels(tree, dict.fromkeys(factors_of(tree), 0))


def report_dropped_terms(dropped: Mapping[str, str], context: Context) -> Columns:
    """Warn of the terms lost, and give the table `dropped_terms`."""
    by_reason = {r: [term for term in dropped if dropped[term] == r] for r in dropped.values()}
    if dropped:
        reasons = [
            Message("{reason:word}: {terms:quoted}", reason=reason, terms=terms)
            for reason, terms in by_reason.items()
        ]
        detail = Message(
            "Some terms cannot be estimated and were dropped ({reasons}).", reasons=_joined(reasons)
        )
        context.warn("terms_dropped", detail)
    return {"term": list(dropped), "reason": list(dropped.values())}


def _loss(reason: str, count: int, causes: list[str]) -> Message:
    if not causes:
        return Message("{n} {reason:word}", n=count, reason=reason)
    return Message("{n} {reason:word} in {terms:quoted}", n=count, reason=reason, terms=causes)


def _joined(parts: Sequence[Message]) -> Message:
    return reduce(lambda a, b: Message("{first}; {second}", first=a, second=b), parts)


def expand_term(term: str, levels: Levels) -> dict[str, Node]:
    """The columns of one term, by their names: the term itself, or a dummy for each level."""
    tree = parse_term(term)
    columns = {}
    for chosen in itertools.product(*(known[1:] for known in levels.values())):
        name = f"{term}[{':'.join(map(str, chosen))}]" if levels else term
        columns[name] = _with_levels(tree, dict(zip(levels, chosen, strict=True)))
    return columns


def factor_groups(rows: Observations, factor: Call) -> Groups:
    """Each row's level of `C(x)`."""
    if isinstance(factor.argument, Name):
        return rows.groups(factor.argument.column)
    return Groups.of(pd.Series(rows.evaluate(factor.argument)))


def factors_of(tree: Node) -> list[Call]:
    """The distinct `C(x)` of a term, in order."""
    return list(dict.fromkeys(n for n in walk(tree) if isinstance(n, Call) and n.function == "C"))


def _with_levels(node: Node, levels: Mapping[Call, object]) -> Node:
    """A tree in which each `C(x)` has become the comparison of x with one level."""
    return substituted(node, {factor: _is_level(factor, levels[factor]) for factor in levels})


def _is_level(factor: Call, level: object) -> Node:
    if isinstance(factor.argument, Name):
        return Operation("==", factor.argument, Text(str(level)))
    return Operation("==", factor.argument, Number(float(str(level))))
