"""Linear restrictions on the columns of beta and alpha, and the normalization of beta."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from schemas.errors import ModelError
from services.models.core.estimation.linear import column_norms, independent_columns
from services.models.core.numerics.arrays import Floats
from services.models.series.vecm.spec import VecmSpec

_ZERO = 1e-9


@dataclass(frozen=True)
class ColumnRules:
    """R c = q for one column c, whose cells are of like size once multiplied by `scale`."""

    weights: Floats
    values: Floats
    scale: Floats

    def directions(self) -> Floats:
        """A basis of the moves that keep the rules. A cell that they fix has a row of zeros."""
        return _null_space(self.weights, self.scale)

    def span(self) -> Floats:
        """A basis of all multiples of the columns that keep the rules."""
        if not self.values.any():
            return self.directions()
        # Rules with a value fix only ratios, once the first of them is left to set the scale.
        first = int(abs(self.values).argmax())
        ratios = self.weights - np.outer(self.values / self.values[first], self.weights[first])
        ratios[abs(ratios) <= _ZERO * abs(self.weights)] = 0
        return _null_space(ratios, self.scale)

    def fixing(self, rows: list[int], column: Floats) -> "ColumnRules":
        """These rules, and that some cells stay as they are in `column`."""
        weights = np.vstack([self.weights, np.eye(len(column))[rows]])
        return ColumnRules(weights, np.concatenate([self.values, column[rows]]), self.scale)


def column_rules(spec: VecmSpec, field: str, rank: int, scale: Floats) -> list[ColumnRules]:
    """The rules of each relation, from `beta_restrictions` or `alpha_restrictions`."""
    given = getattr(spec, field)
    if any((restriction.relation or 1) > rank for restriction in given):
        raise ModelError(f"`{field}` names a relation that rank {rank} does not have. Set `rank`.")
    columns = []
    for relation in range(1, rank + 1):
        own = [rule for rule in given if rule.relation in (None, relation)]
        weights = np.reshape([spec.weights_of(rule, field) for rule in own], (-1, len(scale)))
        rules = ColumnRules(weights, np.array([rule.value for rule in own], float), scale)
        if rules.span().shape[1] <= (rules.directions().shape[1] if rules.values.any() else 0):
            raise ModelError(
                f"`{field}` contradict each other in relation {relation}, or leave it only zeros.",
                code="invalid_restrictions",
            )
        columns.append(rules)
    return columns


def are_common(columns: list[ColumnRules]) -> bool:
    """Whether any mixture of the relations keeps the rules too."""
    first = columns[0].directions() if columns else np.empty(0)
    return all(
        not rules.values.any()
        and rules.directions().shape == first.shape
        and (abs(rules.weights @ first) <= _ZERO * abs(rules.weights) @ abs(first)).all()
        for rules in columns
    )


def leading_rows(beta: Floats, scale: Floats) -> list[int]:
    """The first r rows of beta that form a regular block."""
    basis = np.linalg.qr(beta * scale[:, None])[0]
    return np.flatnonzero(independent_columns(basis.T, np.ones(len(beta)))).tolist()


def with_identity(beta: Floats, rows: list[int]) -> Floats:
    """The same relations, mixed so that these rows are I."""
    mixed = np.asarray(np.linalg.solve(beta[rows].T, beta.T)).T
    mixed[rows] = np.eye(len(rows))
    return mixed


def normalize(
    beta: Floats, columns: list[ColumnRules], *, common: bool
) -> tuple[Floats, list[ColumnRules]]:
    """Beta as it is reported, and each relation's rules with that normalization among them."""
    if common and columns:
        rows = leading_rows(beta, columns[0].scale)
        beta = with_identity(beta, rows)
        return beta, [rules.fixing(rows, b) for rules, b in zip(columns, beta.T, strict=True)]
    beta, fixed = beta.copy(), []
    for column, rules in zip(beta.T, columns, strict=True):
        if rules.values.any():
            first = abs(rules.values).argmax()
            column *= rules.values[first] / (rules.weights[first] @ column)
            fixed.append(rules)
        else:
            rows = leading_rows(column[:, None], rules.scale)
            column /= column[rows[0]]
            fixed.append(rules.fixing(rows, column))
    return beta, fixed


def _null_space(weights: Floats, scale: Floats) -> Floats:
    scaled = weights[weights.any(axis=1)] / scale
    if not len(scaled):
        return np.diag(1 / scale)
    basis = linalg.null_space(scaled / column_norms(scaled.T)[:, None], rcond=1e-13)
    basis[column_norms(basis.T) < 1e-14] = 0
    return np.asarray(basis / scale[:, None])
