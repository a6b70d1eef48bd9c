"""The ordered and the multinomial likelihood (Wooldridge 2010, chapter 16), beside the binary."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse, special

from services.models.core.numerics.arrays import Floats, Integers
from services.models.core.numerics.newton import Summit
from services.models.micro.binary import fit_binary
from services.models.micro.design import Design
from services.models.micro.likelihood import Index, Likelihood, RowTerms, listed
from services.models.micro.links import Link
from services.models.micro.separation import no_maximum


@dataclass(frozen=True)
class Choices:
    """The data: each row's level, from 0, and weights with mean 1."""

    design: Design
    chosen: Integers
    weights: Floats | None
    outcome: str

    @property
    def shares(self) -> Floats:
        """The weighted share of each level."""
        return np.bincount(self.chosen, self.weights) / len(self.chosen)


@dataclass(frozen=True)
class ChoiceFit:
    """The maximum, in the basis of the search."""

    likelihood: Likelihood
    summit: Summit
    basis: Floats
    """Turns the parameters of the search into those that are reported."""


def binary(data: Choices, link: Link) -> ChoiceFit:
    """The parameters are b, the constant first."""
    found = fit_binary(data.design, data.chosen == 1, link, data.outcome, data.weights)
    return ChoiceFit(*found, data.design.basis)


def ordered(data: Choices, link: Link) -> ChoiceFit:
    """P(y = j) = F(c_j - x'b) - F(c_(j-1) - x'b). The parameters are the slopes, then the cuts."""
    design, n_cuts = data.design, len(data.shares) - 1

    def bounds(x: Floats) -> list[Floats]:
        cuts = (data.chosen[:, None] - below == np.arange(n_cuts) for below in (0, 1))
        return [np.hstack([-x[:, 1:], cut]) for cut in cuts]

    def rows(chosen: Integers, upper: Floats, lower: Floats) -> RowTerms:
        top, bottom = np.where(chosen < n_cuts, upper, np.inf), np.where(chosen > 0, lower, -np.inf)
        # By symmetry the interval can be taken in the left tail, where F has all its digits.
        flip = top + bottom > 0
        near = link.log_cdf(np.where(flip, -bottom, top))[0]
        far = link.log_cdf(np.where(flip, -top, bottom))[0]
        values = near + np.log(-np.expm1(far - near))
        up, down = (np.exp(link.log_density(end) - values) for end in (top, bottom))
        second = {
            (0, 0): up * (link.density_slope(upper) - up),
            (0, 1): up * down,
            (1, 1): -down * (link.density_slope(lower) + down),
        }
        return RowTerms(values, [up, -down], listed(second))

    likelihood = Likelihood(
        [Index(x) for x in bounds(design.white)], rows, data.chosen, data.weights
    )
    k = len(design.terms) - 1
    summit = likelihood.maximize(np.append(np.zeros(k), link.quantile(data.shares.cumsum()[:-1])))
    if not summit.converged:
        upper, lower = bounds(design.standardized())
        names = design.names[1:] + design.names[:1] * n_cuts
        signed = np.vstack([upper[data.chosen < n_cuts], -lower[data.chosen > 0]])
        raise no_maximum(signed, names, data.outcome)
    basis = np.eye(k + n_cuts)
    basis[:k, :k], basis[k:, :k] = design.basis[1:, 1:], -design.basis[0, 1:]
    return ChoiceFit(likelihood, summit, basis)


def multinomial(data: Choices) -> ChoiceFit:
    """P(y = j) is proportional to exp(x'b_j), with b_0 = 0. The parameters are b_1, b_2, ..."""
    design, shares = data.design, data.shares
    k, n_others = len(design.terms), len(shares) - 1

    def rows(chosen: Integers, *indexes: Floats) -> RowTerms:
        everyone = np.arange(len(chosen))
        logs = special.log_softmax(np.vstack([np.zeros(len(everyone)), *indexes]), axis=0)
        p = np.exp(logs[1:])
        # 1 - p comes from the log, so that it does not round to 0 under separation.
        rest = -np.expm1(logs[1:])
        first = [np.where(chosen == j + 1, rest[j], -p[j]) for j in range(n_others)]
        return RowTerms(
            logs[chosen, everyone], first, lambda i, j: p[i] * (-rest[i] if i == j else p[j])
        )

    indexes = [Index(design.white, j * k) for j in range(n_others)]
    likelihood, start = Likelihood(indexes, rows, data.chosen, data.weights), np.zeros(n_others * k)
    start[::k] = np.log(shares[1:] / shares[0])
    summit = likelihood.maximize(start)
    if not summit.converged:
        raise no_maximum(_advantages(data), design.names * n_others, data.outcome)
    return ChoiceFit(likelihood, summit, linalg.block_diag(*[design.basis] * n_others))


def _advantages(data: Choices) -> Floats:
    """The rows x'(b_y - b_j), for each j other than the level chosen. A sparse matrix."""
    x, count = data.design.standardized(), len(data.shares)
    own = sparse.hstack([sparse.csr_array(x * (data.chosen == j)[:, None]) for j in range(count)])
    blocks = [
        (own - sparse.kron(np.eye(count)[[j]], x)).tocsr()[data.chosen != j] for j in range(count)
    ]
    signed: Floats = sparse.csr_array(sparse.vstack(blocks))[:, x.shape[1] :]
    return signed
