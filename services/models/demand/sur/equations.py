"""From a table and a spec to the system of `demand.sur`, and from text to its restrictions."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from schemas.errors import ModelError
from schemas.names import find_name, quoted, unknown
from schemas.specs.fields import columns_of
from schemas.terms import Node, Number, parse_term
from services.models.core.data.design import CONST, Sample
from services.models.core.data.groups import Groups
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.periods import clusters_of_periods, time_order
from services.models.demand.restrictions import Equality
from services.models.demand.rows import Rows
from services.models.demand.sur.equalities import parse_equality
from services.models.demand.sur.spec import SurSpec
from services.models.demand.system import System


@dataclass(frozen=True)
class Equations:
    """A system with its equations' names."""

    names: list[str]
    system: System
    variation: Floats
    """Each outcome's sum of squares round its mean."""
    order: Integers | None
    """Its rows in order of time, if they have one."""

    def read(self, texts: Iterable[str]) -> list[Equality]:
        """Equalities as callers write them, with each coefficient found by its name."""
        equalities = []
        for text in texts:
            combination = parse_equality(text)
            weights: dict[int, float] = {}
            for (equation, term), weight in combination.weights.items():
                position = self._position(equation, term)
                weights[position] = weights.get(position, 0) + weight
            equalities.append(Equality(weights, -combination.constant, text))
        return equalities

    def _position(self, equation: str, term: str) -> int:
        name = find_name(equation, self.names)
        if name is None:
            raise ModelError(unknown("equation", equation, self.names), code="unknown_name")
        own = {t: position for position, (e, t) in enumerate(self.system.names) if e == name}
        unspaced = {t.replace(" ", ""): t for t in own}
        found = find_name(term, own) or unspaced.get(term.replace(" ", ""))
        if found is None:
            detail = f"In the equation {quoted(name)}: {unknown('term', term, own)}"
            raise ModelError(detail, code="unknown_name")
        return own[found]


def read_equations(sample: Sample, spec: SurSpec) -> Equations:
    """The system on the complete rows."""
    return _listed(sample, spec) if spec.equations else _by_entity(sample, spec)


def _listed(sample: Sample, spec: SurSpec) -> Equations:
    terms = (term for equation in spec.equations for term in (equation.y, *equation.x))
    sample.require(terms, columns_of(spec.cluster))
    sample.report()
    designs = [_regressors(sample, e.x, e.deterministic) for e in spec.equations]
    trees = list(dict.fromkeys(tree for design in designs for tree in design.values()))
    names = [equation.name for equation in spec.equations]
    y = sample.matrix(parse_term(equation.y) for equation in spec.equations)
    system = System(
        rows=Rows.of(y, sample.matrix(trees)),
        equation=np.repeat(np.arange(len(names)), [len(design) for design in designs]),
        column=np.array([trees.index(tree) for design in designs for tree in design.values()]),
        names=[(name, term) for name, own in zip(names, designs, strict=True) for term in own],
        clusters=sample.groups(spec.cluster) if spec.cluster else None,
    )
    periods = sample.rows.periods.codes[sample.used] if spec.time else None
    return Equations(names, system, _variation(y), time_order(periods))


def _by_entity(sample: Sample, spec: SurSpec) -> Equations:
    rows = sample.rows
    sample.require([str(spec.y), *spec.x], columns_of(spec.cluster))
    entities = rows.entities.take(sample.used)
    present = np.bincount(rows.periods.codes[sample.used], minlength=len(rows.periods))
    sample.drop(present[rows.periods.codes] < len(entities), "in periods that some entity lacks")
    sample.report()
    design = _regressors(sample, spec.x, spec.deterministic)
    names = [str(label) for label in entities.labels]
    # Rows by period and then by entity, so that a reshape sets the entities side by side.
    order = np.lexsort((rows.entities.codes[sample.used], rows.periods.codes[sample.used]))
    grid = order.reshape(-1, len(names))
    y = sample.values(str(spec.y))[grid]
    system = System(
        rows=Rows.of(y, sample.matrix(design.values())[grid].reshape(len(grid), -1)),
        equation=np.repeat(np.arange(len(names)), len(design)),
        column=np.arange(len(names) * len(design)),
        names=[(name, term) for name in names for term in design],
        clusters=_clusters_of_periods(sample, spec.cluster) if spec.cluster else None,
    )
    return Equations(names, system, _variation(y), np.arange(len(grid)))


def _variation(y: Floats) -> Floats:
    """A constant outcome has none, although its variance may come out as rounding."""
    return np.array([len(outcome) * outcome.var() * (np.ptp(outcome) > 0) for outcome in y.T])


def _clusters_of_periods(sample: Sample, cluster: str) -> Groups:
    return clusters_of_periods(sample.groups(cluster), sample.rows.periods.take(sample.used))


def _regressors(sample: Sample, x: list[str], deterministic: str | None) -> dict[str, Node]:
    constant: dict[str, Node] = {CONST: Number(1)} if deterministic == "constant" else {}
    if regressors := constant | sample.expand(x):
        return regressors
    raise ModelError(f"{quoted(x[0])} has one level only, which leaves nothing to estimate.")
