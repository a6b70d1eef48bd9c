"""Tobin's (1958) regression of an outcome that is censored at one or two limits.

With z = (y - x'b)/sigma, a row adds ln(phi(z)/sigma) if y is seen, ln Phi(z) at the lower limit,
and ln Phi(-z) at the upper.
"""

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.numerics.arrays import Floats
from services.models.micro.censored.scaled import NormalFit, ScaledOutcome
from services.models.micro.design import Design
from services.models.micro.likelihood import Index, Likelihood, RowTerms, listed
from services.models.micro.links import normal_log_cdf, normal_log_density
from services.models.micro.separation import no_maximum


def fit_tobit(design: Design, y: Floats, side: Floats, name: str) -> NormalFit:
    """`side` is 1 at the lower limit, -1 at the upper and 0 between. Gives b, then sigma."""
    seen = side == 0
    if not seen.any():
        raise ModelError(
            f"Every value of {quoted(name)} is censored. Check `left` and `right`; null is none.",
            code="too_few_rows",
        )
    outcome, k = ScaledOutcome.of(design, y, name), len(design.terms)

    def rows(side: Floats, z: Floats, h: Floats) -> RowTerms:
        seen = side == 0
        tail, mills, bend = normal_log_cdf(side * z)
        values = np.where(seen, normal_log_density(z) + np.log(h), tail)
        second = {(0, 0): np.where(seen, -1, bend), (1, 1): -(seen / h**2)}
        return RowTerms(values, [np.where(seen, -z, side * mills), seen / h], listed(second))

    likelihood = Likelihood([Index(outcome.columns), Index(np.ones((len(y), 1)), k)], rows, side)
    summit = likelihood.maximize(np.append(np.zeros(k), 1))
    if not summit.converged:
        x = design.standardized()
        signed = np.vstack([x[seen], -x[seen], -side[~seen, None] * x[~seen]])
        raise no_maximum(signed, design.names, name)
    log_likelihood = len(y) * summit.value - seen.sum() * np.log(outcome.scale)
    return NormalFit(likelihood, summit, *outcome.natural(summit.point), log_likelihood)
