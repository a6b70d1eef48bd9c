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
    return descriptives(
        (name, sample.rows.evaluate(tree)[sample.used]) for name, tree in terms.items()
    )


def _describe(values: Floats) -> dict[str, float]:
    known = values[np.isfinite(values)]
    if not len(known):
        return {"n_obs": 0}
    return {
        "n_obs": len(known),
        "mean": known.mean(),
        "median": _median(known),
        "std_dev": known.std(ddof=1) if len(known) > 1 else np.nan,
        "min": known.min(),
        "max": known.max(),
    }


def _median(values: Floats) -> float:
    """NumPy's median selects twice and looks for NaN; one selection is several times faster."""
    middle = len(values) // 2
    parted = np.partition(values, middle)
    return float(
        parted[middle] if len(values) % 2 else (parted[:middle].max() + parted[middle]) / 2
    )
