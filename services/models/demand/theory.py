"""What consumer theory says of a system's coefficients: adding-up, homogeneity and symmetry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np

from schemas.messages import Message
from services.models.core.data.groups import Groups
from services.models.core.estimation.inference import HypothesisTest
from services.models.core.numerics.arrays import Floats, Integers
from services.models.demand.estimator import Fit
from services.models.demand.reporting import diagonal_covariance, for_testing
from services.models.demand.restrictions import Equality, Restrictions
from services.models.demand.rows import Rows
from services.models.demand.specs import Imposed
from services.models.demand.system import System

EXPENDITURE = "expenditure"
Tests = dict[str, Callable[[], HypothesisTest]]


def price_terms(goods: Sequence[str]) -> list[str]:
    """The names of the price terms."""
    return [f"price:{good}" for good in goods]


@dataclass(frozen=True)
class Layout:
    """Where the coefficients stand in a system of n - 1 equations with the same regressors.

    These are the `own` terms, prices first, once for each group, and then the `shared` ones.
    """

    goods: Sequence[str]
    own: Sequence[str]
    adds_to_one: str
    """The term whose coefficients sum to 1 over the goods; all others sum to 0."""
    shared: Sequence[str] = ()
    n_groups: int = 1

    @property
    def terms(self) -> list[str]:
        """The terms of one group's equation."""
        return [*self.own, *self.shared]

    @property
    def n_columns(self) -> int:
        """The number of regressors."""
        return self.n_groups * len(self.own) + len(self.shared)

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return (len(self.goods) - 1) * self.n_columns

    @cached_property
    def positions(self) -> Integers:
        """The place of each coefficient, by group, equation and term."""
        n_own = self.n_groups * len(self.own)
        shared = np.tile(np.arange(n_own, self.n_columns), (self.n_groups, 1))
        columns = np.hstack([np.arange(n_own).reshape(self.n_groups, -1), shared])
        starts = np.arange(0, self.size, self.n_columns)
        return np.asarray(columns[:, None, :] + starts[:, None])

    def system(self, rows: Rows, clusters: Groups | None) -> System:
        """The system on rows that hold the outcomes of all goods but the last."""
        terms = [*self.own] * self.n_groups + [*self.shared]
        equation, column = np.divmod(np.arange(self.size), self.n_columns)
        names = [(good, term) for good in self.goods[:-1] for term in terms]
        return System(rows, equation, column, names, clusters)

    def homogeneity(self) -> list[Equality]:
        """Each equation's price coefficients sum to 0."""
        rows = self.positions[..., : len(self.goods)].reshape(-1, len(self.goods))
        return [Equality(dict.fromkeys(row, 1)) for row in rows.tolist()]

    def symmetry(self) -> list[Equality]:
        """g_ij = g_ji among the estimated equations; with homogeneity, that covers the last."""
        pairs = list(combinations(range(len(self.goods) - 1), 2))
        return [Equality({g[i, j]: 1, g[j, i]: -1}) for g in self.positions for i, j in pairs]

    def equal_groups(self) -> list[Equality]:
        """Every group has the coefficients of the first."""
        first, *others = self.positions[..., : len(self.own)].reshape(self.n_groups, -1)
        return [
            Equality({a: 1, b: -1}) for other in others for a, b in zip(first, other, strict=True)
        ]

    def restrictions(self, impose: Imposed) -> Restrictions:
        """What an option of `impose` stands for."""
        homogeneity = self.homogeneity() if impose != "none" else []
        symmetry = self.symmetry() if impose == "symmetry" else []
        return Restrictions(self.size, homogeneity + symmetry)

    def complete(self, coefficients: Floats, group: int = 0) -> Floats:
        """A group's coefficients (n, terms), with the last good's from adding-up."""
        estimated = coefficients[self.positions[group]]
        totals = np.array(self.terms) == self.adds_to_one
        return np.vstack([estimated, totals - estimated.sum(axis=0)])

    def complete_slopes(self, basis: Floats, group: int = 0) -> Floats:
        """How `complete` moves (n, terms, f) along each direction of a basis (p, f)."""
        estimated = basis[self.positions[group]]
        return np.concatenate([estimated, -estimated.sum(axis=0, keepdims=True)])


def theory_tests(layout: Layout, fitter: Callable[[Imposed], Fit], *, with_lr: bool) -> Tests:
    """The tests of homogeneity and symmetry, from the three nested fits."""
    free = for_testing(partial(fitter, "none"))
    homogeneous = for_testing(partial(fitter, "homogeneity"))
    symmetric = for_testing(partial(fitter, "symmetry"))
    homogeneity = Message("Each good's price coefficients sum to 0.")
    symmetry = Message("The price coefficients are symmetric, given homogeneity.")
    both = Message("The price coefficients are homogeneous and symmetric.")
    tests: Tests = {
        "homogeneity": lambda: free().wald(layout.homogeneity(), homogeneity),
        "symmetry": lambda: homogeneous().wald(layout.symmetry(), symmetry),
        "homogeneity_and_symmetry": lambda: free().wald(
            layout.restrictions("symmetry").equalities, both
        ),
        # With the same regressors in every equation, the unrestricted fit is least squares.
        "diagonal_covariance": lambda: diagonal_covariance(free()),
    }
    if with_lr:
        tests["homogeneity_lr"] = lambda: homogeneous().likelihood_ratio(free(), homogeneity)
        tests["symmetry_lr"] = lambda: symmetric().likelihood_ratio(homogeneous(), symmetry)
    return tests
