"""The logit and the probit: P(y = 1) = F(x'b)."""

import numpy as np

from services.models.core.numerics.arrays import Floats, Mask
from services.models.core.numerics.newton import Summit
from services.models.micro.design import Design
from services.models.micro.likelihood import Index, Likelihood, RowTerms, listed
from services.models.micro.links import Link
from services.models.micro.separation import no_maximum


def fit_binary(
    design: Design, chosen: Mask, link: Link, outcome: str, weights: Floats | None = None
) -> tuple[Likelihood, Summit]:
    """Maximize sum w ln F(q x'b), with q = 2y - 1, in the design's orthonormal basis."""
    signs = 2.0 * chosen - 1

    def rows(q: Floats, index: Floats) -> RowTerms:
        values, first, second = link.log_cdf(q * index)
        return RowTerms(values, [q * first], listed({(0, 0): second}))

    likelihood = Likelihood([Index(design.white)], rows, signs, weights)
    start = np.zeros(len(design.terms))
    start[0] = link.quantile(np.asarray(np.average(chosen, weights=weights)))
    summit = likelihood.maximize(start)
    if not summit.converged:
        raise no_maximum(design.standardized() * signs[:, None], design.names, outcome)
    return likelihood, summit
