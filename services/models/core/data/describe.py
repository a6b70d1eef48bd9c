"""Descriptive statistics."""

from collections.abc import Iterable, Mapping

import numpy as np

from schemas.terms import Node
from services.models.core.contract.output import Columns, from_rows
from services.models.core.data.design import Sample
from services.models.core.numerics.arrays import Floats


def descriptives(variables: Iterable[tuple[str, Floats]]) -> Columns:
    """The table `descriptives`, each variable on the rows in which it is finite."""
    return from_rows({"variable": name} | _describe(values) for name, values in variables)


def sample_descriptives(sample: Sample, terms: Mapping[str, Node]) -> Columns:
    """The table `sample_descriptives`: the same figures on the rows that were fitted."""
    rows = slice(None) if sample.used.all() else sample.used
    return descriptives((name, sample.rows.evaluate(tree)[rows]) for name, tree in terms.items())


def _describe(values: Floats) -> dict[str, float]:
    finite = np.isfinite(values)
    known = np.array(values if finite.all() else values[finite], float)  # Worked on in place.
    if not len(known):
        return {"n_obs": 0}
    n, mean, least, greatest = len(known), known.mean(), known.min(), known.max()
    median = _median(known)
    known -= mean
    return {
        "n_obs": n,
        "mean": mean,
        "median": median,
        "std_dev": np.sqrt(known @ known / (n - 1)) if n > 1 else np.nan,
        "min": least,
        "max": greatest,
    }


def _median(values: Floats) -> float:
    """NumPy's median selects twice and looks for NaN; one selection, in place, is far faster."""
    middle = len(values) // 2
    values.partition(middle)
    return float(
        values[middle] if len(values) % 2 else (values[:middle].max() + values[middle]) / 2
    )
