"""Models of the variance fitted to three versions of a series, with and without its breaks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from schemas.messages import Message
from services.models.core.contract.context import Context
from services.models.core.contract.output import Columns, from_rows, keyed, stack
from services.models.core.contract.subtask import subtask
from services.models.core.numerics.arrays import Floats
from services.models.volatility.breaks.spec import BreaksSpec
from services.models.volatility.garch.fit import GarchFit
from services.models.volatility.garch.spec import GarchSpec
from services.models.volatility.inference import warn_of_search

# FIGARCH(p,d,q) has p lags of the variance and q of the squares, as its authors write it.
_FIGARCH: dict[str, dict[str, Any]] = {
    "figarch_1d1": {"variance": "figarch"},
    "figarch_0d1": {"variance": "figarch", "garch_lags": 0},
    "figarch_1d0": {"variance": "figarch", "arch_lags": 0},
}
_SHARED = {"y", "ar", "ma", "distribution", "test_lags", "confidence"}
_SHOWN = (
    *("log_likelihood", "n_parameters", "aic", "bic", "hq"),
    *("persistence", "d", "fourth_moment_exists", "converged"),
)


def compare(
    versions: Mapping[str, tuple[Floats, list[int]]], spec: BreaksSpec, context: Context
) -> dict[str, Columns]:
    """The tables `comparison` and `comparison_coefficients`, from each version's y and breaks."""
    rows: list[dict[str, Any]] = []
    coefficients, total = [], len(versions) * len(spec.compare_models)
    for version, (y, breaks) in versions.items():
        for model in spec.compare_models:
            options = spec.model_dump(include=_SHARED) | _FIGARCH.get(model, {"variance": model})
            part = Message("In {model:word} on {version:word}: ", model=model, version=version)
            with subtask(context, part, len(rows), total) as own:
                fit = GarchFit(y, {}, breaks, GarchSpec.model_validate(options), own)
                keys, table = {"version": version, "model": model}, fit.coefficient_table()
                rows.append(keys | _row(fit, table, own))
            coefficients.append(keyed(table, **keys))
    for row in rows:
        rivals = (other for other in rows if other["version"] == row["version"])
        row["preferred"] = row is min(rivals, key=lambda other: other["bic"])
    if any(breaks for _, breaks in versions.values()):
        detail = Message(
            "The breaks were found in these same returns, and the comparison ignores that search."
        )
        context.warn("breaks_estimated", detail)
    return {"comparison": from_rows(rows), "comparison_coefficients": stack(coefficients)}


def _row(fit: GarchFit, table: Columns, context: Context) -> dict[str, Any]:
    # A model that nests a better one is expected to end on a bound.
    warn_of_search(fit.maximum, fit.names, context, bounds_are_routine=True)
    summary, errors = fit.summary(), dict(zip(table["term"], table["std_error"], strict=True))
    p_values = {f"{name}_p_value": test.p_value for name, test in fit.tests(context).items()}
    return (
        {key: summary[key] for key in _SHOWN} | {"d_std_error": errors.get("d", np.nan)} | p_values
    )
