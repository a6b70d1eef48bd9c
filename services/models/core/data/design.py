"""From terms to a matrix of regressors: dummies expanded, unusable rows dropped and counted."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from schemas.errors import ModelError
from schemas.names import listing, quoted
from schemas.terms import Call, Name, Node, Number, Operation, Text, parse_term, walk
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns
from services.models.core.data.groups import Groups
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats, Mask

CONST = "const"


class Sample:
    """The rows that a model uses, and the reasons for which the others went."""

    def __init__(self, rows: Observations, context: Context) -> None:
        self.rows = rows
        self.used: Mask = np.ones(len(rows), bool)
        self._context = context
        self._lost: Counter[str] = Counter()
        self._causes: dict[str, dict[str, None]] = {}
        self.drop(~rows.indexed, "missing", "the entity or the period")

    def __len__(self) -> int:
        return int(self.used.sum())

    def drop(self, unusable: Mask, reason: str, cause: str | None = None) -> int:
        """Drop some of the table's rows, and say how many of them were still in use."""
        lost = int(np.count_nonzero(self.used & unusable))
        if lost:
            self.used = self.used & ~unusable
            self._lost[reason] += lost
            self._causes.setdefault(reason, {}).update(dict.fromkeys(filter(None, [cause])))
        return lost

    def require(self, terms: Iterable[str], sets: Iterable[str | Sequence[str]] = ()) -> None:
        """Drop the rows in which a term or a column is missing, then those not finite."""
        values = {term: self.rows.evaluate(self._any_level(parse_term(term))) for term in terms}
        for columns in sets:
            name = columns if isinstance(columns, str) else ":".join(columns)
            self.drop(self.rows.groups(columns).codes < 0, "missing", name)
        for reason, is_bad in (("missing", np.isnan), ("not_finite", np.isinf)):
            for term, column in values.items():
                self.drop(is_bad(column), reason, term)

    def values(self, term: str) -> Floats:
        """A term in the rows used."""
        return self.rows.values(term)[self.used]

    def groups(self, column_set: str | Sequence[str]) -> Groups:
        """The groups of the rows used."""
        return self.rows.groups(column_set).take(self.used)

    def expand(self, terms: Iterable[str]) -> dict[str, Node]:
        """A tree for each column of regressors. `C(x)` gives `C(x)[b]`, `C(x)[c]`, and so on."""
        columns: dict[str, Node] = {}
        for term in terms:
            tree = parse_term(term)
            factors = _factors(tree)
            levels = [self._levels(factor)[1:] for factor in factors]
            count = math.prod(map(len, levels))
            self._context.require("max_dummies", count, f"dummies from {quoted(term)}")
            for chosen in itertools.product(*levels):
                name = f"{term}[{':'.join(map(str, chosen))}]" if factors else term
                columns[name] = _with_levels(tree, dict(zip(factors, chosen, strict=True)))
        self._context.require("max_cells", len(columns) * len(self.rows), "cells of regressors")
        return columns

    def matrix(self, columns: Iterable[Node]) -> Floats:
        """The columns in the rows used, side by side (n, k)."""
        trees = list(columns)
        matrix = np.empty((len(self), len(trees)), order="F")
        for position, tree in enumerate(trees):
            matrix[:, position] = self.rows.evaluate(tree)[self.used]
        return matrix

    def report(self, advice: str = "") -> Columns:
        """Warn of the rows lost, refuse an empty sample, and give the table `dropped_rows`."""
        losses = "; ".join(
            f"{count:,} {reason}" + (f" in {listing(causes, 5)}" if causes else "")
            for reason, count in self._lost.items()
            for causes in [self._causes[reason]]
        )
        if not self.used.any():
            raise ModelError(
                f"No row is left to estimate on ({losses or 'the table is empty'}). Check the "
                "terms; a lag needs the period that lies that many steps earlier.",
                code="too_few_rows",
            )
        if losses:
            lost = f"{self._lost.total():,} of {len(self.rows):,} rows were dropped: {losses}."
            self._context.warn("rows_dropped", f"{lost} {advice}".strip())
        return {"reason": list(self._lost), "n_rows": list(self._lost.values())}

    def _levels(self, factor: Call) -> list[object]:
        if isinstance(factor.argument, Name):
            groups = self.rows.groups(factor.argument.column)
        else:
            groups = Groups.of(pd.Series(self.rows.evaluate(factor.argument)))
        return list(groups.take(self.used & (groups.codes >= 0)).labels)

    @staticmethod
    def _any_level(tree: Node) -> Node:
        """A dummy is missing in the same rows whatever its level."""
        return _with_levels(tree, dict.fromkeys(_factors(tree), 0))


def report_dropped_terms(dropped: Mapping[str, str], context: Context) -> Columns:
    """Warn of the terms lost, and give the table `dropped_terms`."""
    by_reason = {r: [term for term in dropped if dropped[term] == r] for r in dropped.values()}
    if dropped:
        reasons = "; ".join(f"{reason}: {listing(terms)}" for reason, terms in by_reason.items())
        context.warn(
            "terms_dropped", f"Some terms cannot be estimated and were dropped ({reasons})."
        )
    return {"term": list(dropped), "reason": list(dropped.values())}


def _factors(tree: Node) -> list[Call]:
    return list(dict.fromkeys(n for n in walk(tree) if isinstance(n, Call) and n.function == "C"))


def _with_levels(node: Node, levels: Mapping[Call, object]) -> Node:
    """A tree in which each `C(x)` has become the comparison of x with one level."""
    match node:
        case Call("C", Name() as column):
            return Operation("==", column, Text(str(levels[node])))
        case Call("C", argument):
            return Operation("==", argument, Number(float(str(levels[node]))))
        case Call(_, argument):
            return replace(node, argument=_with_levels(argument, levels))
        case Operation(operator, left, right):
            return Operation(operator, _with_levels(left, levels), _with_levels(right, levels))
    return node
