"""The catalogue entry of `spatial.autocorrelation`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Lines, Scatter
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.spatial import entries
from services.models.spatial.autocorrelation.report import REPORT
from services.models.spatial.autocorrelation.spec import AutocorrelationSpec


def _example() -> dict[str, Any]:
    spec = {"entity": "region", "time": "year", "variables": ["unemployment"]}
    return {"data": entries.simulated_regions(2), "spec": spec}


_KEYS = {"variable": "A term.", "time": "The period; `all` in a cross-section."}

MORAN_SCATTER = Scatter(
    title="Moran scatter",
    table="local",
    x="centred_value",
    y="centred_lag",
    facets=["variable", "time"],
    x_rule=0,
    y_rule=0,
    fit=True,
)

MODEL = Model(
    name="spatial.autocorrelation",
    title="Spatial autocorrelation: Moran, Geary and Getis-Ord",
    description="Whether neighbours are more alike than chance would make them, over the whole map "
    "and round each place. Each variable and period stands alone. Below, z is a variable less its "
    "mean, m2 the mean of z^2, and S0 the sum of W.",
    spec=AutocorrelationSpec,
    example=_example,
    report=REPORT,
    roles=entries.ROLES,
    summary={
        "moran_i": "Moran's I of the first variable that can be measured, in its last period.",
        "moran_p_value": "Its `p_value`.",
        "n_entities": "The entities in the data.",
        "n_periods": "The periods.",
        "n_links": "The weights that are not 0.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "global": TableInfo(
            title="Global measures",
            keys=_KEYS | {"measure": "`moran`, `geary` or `getis_ord`."},
            columns={
                "value": "I = (N/S0) z'Wz/z'z; C = (N - 1) sum w_ij (x_i - x_j)^2/(2 S0 z'z); or "
                "G = sum w_ij x_i x_j over the sum of x_i x_j for i != j.",
                "expected": "Its mean without autocorrelation.",
                "variance": "Its variance without autocorrelation.",
                "statistic": "(value - expected)/sqrt(variance).",
                "p_value": "Two-sided, from the normal distribution.",
                "permutation_p_value": "2 (1 + shuffles in the nearer tail)/(1 + permutations).",
            },
        ),
        "local": TableInfo(
            title="Local measures",
            keys=_KEYS | {"entity": "The place."},
            columns={
                "value": "The variable, x_i.",
                "spatial_lag": "(Wx)_i.",
                "centred_value": "z_i.",
                "centred_lag": "(Wz)_i.",
                "moran": "z_i (Wz)_i/m2.",
                "statistic": "That, standardised with z_i held fixed. Null for an island.",
                "p_value": "Two-sided, from the normal distribution.",
                "adjusted_p_value": "Benjamini and Hochberg's, within the variable and period.",
                "quadrant": "`high_high`, `high_low`, `low_high` or `low_low`: z_i, then (Wz)_i.",
                "significant": "Whether `adjusted_p_value` is below `significance`.",
                "getis_ord": "Gi* as a z value, with weight 1 on the place and each neighbour.",
            },
        ),
        "neighbours": vocabulary.NEIGHBOURS,
        "outlines": vocabulary.OUTLINES,
    },
    figures=[
        MORAN_SCATTER,
        Lines(
            title="Moran's I by period",
            table="global",
            where={"measure": ["moran"]},
            unless={"time": ["all"]},
            x="time",
            y=["value"],
            series=["variable"],
            baseline=0,
            prominence=1,
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped",
        "bound_outside_data",
        "test_skipped",
        negative_values="Getis and Ord's G is null for a variable with negative values.",
        **vocabulary.NEIGHBOUR_WARNINGS,
    ),
    conventions=[
        entries.WEIGHTS,
        "Where an entity is absent or missing, W is cut down before it is normalized. The table "
        "`neighbours` holds the whole W.",
        "All p-values are two-sided; `spdep` defaults to one side. Clustering makes Geary's "
        "statistic negative, where `spdep` reverses its sign.",
        "G uses the weights before normalizing, and always the moments under randomization.",
        "The local Moran statistic uses the conditional moments whatever `assumption` says.",
    ],
    references=[
        "Cliff and Ord (1981), Spatial Processes: Models and Applications, Pion.",
        "Getis and Ord (1992), The analysis of spatial association by use of distance statistics, "
        "Geographical Analysis 24.",
        "Anselin (1995), Local indicators of spatial association: LISA, Geographical Analysis 27.",
        "Sokal, Oden and Thomson (1998), Local spatial autocorrelation in a biological model, "
        "Geographical Analysis 30.",
    ],
)
