"""The rows of a survey: which are usable, what they weigh, and their amounts per adult."""

from collections.abc import Iterable

import numpy as np

from schemas.errors import ModelError
from schemas.names import quoted
from services.models.core.contract.context import Context, Data
from services.models.core.data.design import Sample
from services.models.core.data.magnitudes import require_usual_size
from services.models.core.data.observations import Observations
from services.models.core.numerics.arrays import Floats, Mask
from services.models.welfare.specs import DesignSpec, ScaledSpec, WeightedSpec

# What each further adult and each child adds to a household's needs.
_OECD = {"oecd": (0.7, 0.5), "oecd_modified": (0.5, 0.3)}


def usable_rows(
    data: Data,
    spec: WeightedSpec,
    context: Context,
    terms: Iterable[str],
    columns: Iterable[str] = (),
    inside: Mask | None = None,
) -> Sample:
    """The rows that have everything the job uses, and stand for somebody.

    Those not `inside` a time window do not count as dropped. Call `weights` once no more are to
    be dropped.
    """
    sample = Sample(Observations(data["main"]), context)
    if inside is not None:
        sample.used = sample.used & inside
    children = spec.children if isinstance(spec, ScaledSpec) else None
    design = [spec.strata, spec.cluster, *spec.by] if isinstance(spec, DesignSpec) else []
    sample.require(
        [*terms, *filter(None, [spec.weight, spec.size, children])],
        [*columns, *filter(None, design)],
    )
    had_rows = sample.used.any()
    for term in filter(None, [spec.weight, spec.size]):
        sample.drop(sample.rows.values(term) == 0, "zero_weight", term)
    if had_rows and not sample.used.any():
        raise ModelError("Every row has a weight or a size of 0.")
    return sample


def weights(sample: Sample, spec: WeightedSpec) -> Floats:
    """Each row's weight times its size."""
    sample.report()
    product = np.ones(len(sample))
    for term in filter(None, [spec.weight, spec.size]):
        refuse_where(sample, sample.values(term) < 0, term, "is negative")
        require_usual_size(sample.values(term), term)
        product *= sample.values(term)
    return product


def scaled(
    sample: Sample, term: str, scale: str, size: str | None, children: str | None = None
) -> Floats:
    """An amount over the household's needs."""
    amounts = sample.values(term)
    require_usual_size(amounts, term)
    return amounts if scale == "none" else amounts / needs(sample, scale, size, children)


def needs(sample: Sample, scale: str, size: str | None, children: str | None = None) -> Floats:
    """Each household's equivalence scale. `weights` has refused a negative size.

    With n persons of whom c are children, the needs are n, sqrt(n), or on the OECD scales
    1 + a (n - c - 1) + b c (Hagenaars, de Vos and Zaidi 1994).
    """
    if scale == "none" or size is None:
        return np.ones(len(sample))
    persons = sample.values(size)
    if children is None:
        return persons if scale == "per_capita" else np.sqrt(persons)
    young = sample.values(children)
    refuse_where(sample, (young < 0) | (young > persons), children, "is negative or above `size`")
    adult, child = _OECD[scale]
    return 1 + adult * (persons - young - 1) + child * young


def refuse_where(sample: Sample, is_bad: Mask, term: str, fault: str) -> None:
    """Refuse a term that has a fault in some of the rows used, pointing to the first."""
    if is_bad.any():
        first = np.flatnonzero(sample.used)[is_bad.argmax()]
        raise ModelError(
            f"{quoted(term)} {fault} in {is_bad.sum():,} of the rows, first in row {first + 1}. "
            "Correct the data or the term."
        )
