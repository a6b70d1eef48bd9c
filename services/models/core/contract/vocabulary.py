"""The tables, columns and warnings that mean the same in every family's catalogue."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from schemas.catalogue import Role, TableInfo
from schemas.figures import Estimates, Lines

ESTIMATE = {"estimate": "The point estimate.", "std_error": "Its standard error."}
INTERVAL = {
    "ci_lower": "The lower end of the interval at `confidence`.",
    "ci_upper": "Its upper end.",
}
INFERENCE = (
    ESTIMATE
    | {"statistic": "The estimate over its error.", "p_value": "Two-sided, against 0."}
    | INTERVAL
)
BAND = {"lower": "The lower edge of the band at `confidence`.", "upper": "Its upper edge."}
TEST = {
    "statistic": "The test statistic.",
    "df": "Its degrees of freedom.",
    "df_denominator": "Those of the denominator, for an F test.",
    "p_value": "The probability, under the null, of a statistic this extreme.",
    "null_hypothesis": "What the test takes as true.",
}
SAMPLE_DATES = {
    "sample_start": "The first period that was used, if the data are dated.",
    "sample_end": "The last one.",
}
FORECAST_TIME = {
    "time": "The period that is forecast. Trading days are not known ahead, so after daily dates "
    "it is the last date with the horizon, as in `2024-05-03+2`."
}

COEFFICIENTS = TableInfo(
    title="Coefficients",
    keys={"term": "A regressor as it was typed, or `const`."},
    columns=INFERENCE,
)
TESTS = TableInfo(title="Tests", keys={"test": "The test's name."}, columns=TEST)
DESCRIPTIVES = TableInfo(
    title="Descriptive statistics",
    keys={"variable": "A term."},
    columns={
        "n_obs": "The rows in which it is known.",
        "mean": "Its mean.",
        "median": "Its median.",
        "std_dev": "Its standard deviation, with divisor n - 1.",
        "min": "Its least value.",
        "max": "Its greatest value.",
    },
)
SAMPLE_DESCRIPTIVES = DESCRIPTIVES.model_copy(
    update={"title": "Descriptive statistics of the estimation sample"}
)
IRF = TableInfo(
    title="Impulse responses",
    keys={"shock": "What moves.", "response": "What responds.", "horizon": "0 is impact."},
    columns={"value": "The response."} | BAND,
)
FEVD = TableInfo(
    title="Forecast error variance decomposition",
    keys={"response": "What is forecast.", "shock": "The source.", "horizon": "1 is impact."},
    columns={"share": "The shock's share of the variance, from 0 to 1."},
)
DROPPED = {
    "dropped_rows": TableInfo(
        title="Rows dropped",
        keys={
            "reason": "`missing`, `not_finite`, `zero_weight`, `singleton`, `all_zero` or "
            "`separated`."
        },
        columns={"n_rows": "How many went for this reason."},
    ),
    "dropped_terms": TableInfo(
        title="Terms dropped",
        keys={"term": "A regressor that has no coefficient."},
        columns={"reason": "`absorbed`, `collinear` or `separated`."},
    ),
}

NEIGHBOURS_ROLE = Role(
    description="W, in place of coordinates or borders. An edge list has the entity in its first "
    "column, a column `neighbour` (empty for an island) and perhaps `weight`. Any other table is a "
    "matrix, with labels in its first column and its header, in any order; an empty cell is 0. "
    "Labels are compared as text.",
    required=False,
)
BORDERS_ROLE = Role(
    description="The regions' polygons, as a GeoJSON file or a zipped shapefile uploads: a column "
    "of labels, and `geometry` in WKT. Every region of the data must have a valid one.",
    required=False,
)
OUTLINES = TableInfo(
    title="Outlines of the regions",
    keys={"entity": "A region."},
    columns={"geometry": "With the role `borders`: its polygons in WKT, simplified for maps."},
)
NEIGHBOURS = TableInfo(
    title="Spatial weights",
    keys={"entity": "The row of W.", "neighbour": "The column."},
    columns={"weight": "The weight that was used."},
)
TOTALS = (
    "A line is left out as a total if it is, within 0.1%, the sum of a run of two or more lines "
    "beside it, of the sectors, or of all the others; if its label has a word such as جمع or کل, "
    "within 2%; and if its label is only such a word or begins with 'total', whatever its cells. "
    "A label that is both a row and a column must be a sum both ways. A line stays if the spec "
    "names it, or if a wider total counts it together with its parts."
)
TOTAL_WARNINGS = {
    "totals_dropped": "Rows or columns were left out as totals; the detail says which and why.",
    "possible_total": "A row or column looks like a total, but was kept.",
}
NEIGHBOUR_WARNINGS = {
    "neighbours_dropped": "Labels that the data lack were removed from W.",
    "asymmetric_neighbours": "A table of neighbours differs between the two directions.",
    "islands": "Some entities have no neighbour, and keep a zero row of W.",
}

COEFFICIENT_PLOT = Estimates(title="Coefficients", table="coefficients", unless={"term": ["const"]})
IRF_PLOT = Lines(
    title="Impulse responses",
    table="irf",
    x="horizon",
    y=["value"],
    lower="lower",
    upper="upper",
    facets=["response", "shock"],
    baseline=0,
)

_WARNINGS = {
    "rows_dropped": "Rows were left out; the detail says how many and why.",
    "terms_dropped": "Terms were left out; the detail says which and why.",
    "entities_dropped": "Entities were left out; the detail says which and why.",
    "test_skipped": "A test could not be computed; the detail says why.",
    "perfect_fit": "The model explains the outcome exactly, so its errors and tests are null.",
    "not_converged": "A search stopped before it reached its tolerance.",
    "parameter_at_bound": "An estimate lies on the edge of its range.",
    "unstable_dynamics": "An estimated root lies on or outside the unit circle.",
    "few_observations": "The sample is too small for the inference to be trusted.",
    "few_clusters": "With fewer than 30 clusters, clustered errors tend to be too small.",
    "short_panel": "There are too few periods for the inference to be trusted.",
    "bound_outside_data": "`start` or `end` lies far outside the data, and so has no effect.",
    "ragged_edge": "Some series end before the others, so the last periods could not be used.",
    "bootstrap_draws_failed": "Some draws could not be fitted, and the bands rest on the others.",
    "too_many_instruments": "There are at least as many instruments as entities.",
}


def warnings(*shared: str, **own: str) -> dict[str, str]:
    """A model's warnings: shared ones by their codes, and its own with their meanings."""
    return {code: _WARNINGS[code] for code in shared} | own


def extend(
    table: TableInfo,
    *,
    keys: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> TableInfo:
    """A shared table with further keys in front and further columns behind."""
    update = {
        "keys": {**(keys or {}), **table.keys},
        "columns": {**table.columns, **(columns or {})},
    }
    return table.model_copy(update=update)


def inline(**columns: Any) -> dict[str, Any]:
    """Arrays as the inline table of an example, with floats cut to a readable length."""
    arrays = {name: np.ravel(values) for name, values in columns.items()}
    return {
        "columns": {
            name: (values.round(4) if values.dtype.kind == "f" else values).tolist()
            for name, values in arrays.items()
        }
    }
