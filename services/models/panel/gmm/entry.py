"""The catalogue entry of `panel.gmm`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Estimates
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.panel import entries
from services.models.panel.gmm.report import REPORT
from services.models.panel.gmm.spec import GmmSpec


def _example() -> dict[str, Any]:
    return {
        "data": {"main": entries.simulated_firms(persistence=0.5)},
        "spec": {
            "entity": "firm",
            "time": "year",
            "y": "log(employment)",
            "x": ["log(wage)", "log(capital)"],
        },
    }


MODEL = Model(
    name="panel.gmm",
    title="Dynamic panel GMM",
    description="Difference and system GMM for an outcome that depends on its own past, in a panel "
    "with many entities and few periods, with tests of the instruments and long-run effects.",
    spec=GmmSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The transformed rows; under `system`, the level rows.",
        "n_entities": "The entities that have such a row.",
        "n_instruments": "The rank of the instruments.",
        "spectral_radius": "The largest modulus among the roots of the lags of y.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "coefficients": vocabulary.COEFFICIENTS,
        "tests": vocabulary.TESTS,
        "long_run": TableInfo(
            title="Long-run effects",
            keys={"variable": "A regressor, taken together with its lags."},
            columns=vocabulary.INFERENCE,
        ),
        **entries.CURVES,
        "instruments": TableInfo(
            title="Instruments",
            keys={"equation": "`transformed`, `level` or `both`.", "variable": "Their source."},
            columns={
                "first_lag": "The first lag; null for a variable that instruments itself.",
                "last_lag": "The last lag that the calendar allows.",
                "n_columns": "The columns that it gives.",
            },
        ),
        "elimination": TableInfo(
            title="Terms eliminated",
            keys={"step": "From 1."},
            columns={"term": "The term removed.", "p_value": "Its p-value at the time."},
        ),
        "sample_descriptives": vocabulary.SAMPLE_DESCRIPTIVES,
        **vocabulary.DROPPED,
    },
    figures=[
        vocabulary.COEFFICIENT_PLOT,
        Estimates(title="Long-run effects", table="long_run", label=["variable"]),
        entries.CURVE_PLOT,
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "terms_dropped",
        "test_skipped",
        "perfect_fit",
        "too_many_instruments",
        "unstable_dynamics",
        singular_weights="A weighting matrix is singular. If instruments outnumber entities, the "
        "two-step estimates then depend on the units of the data.",
        serial_correlation="`ar2` rejects at 5%, so lag 2 is no valid instrument.",
        selected_model="Terms were chosen by their p-values, which are therefore too small.",
        missing_main_effect=entries.MISSING_MAIN_EFFECT,
    ),
    conventions=[
        "The default is two steps with Windmeijer's correction; `xtabond2` defaults to one step. "
        "There is no small-sample factor, and p-values are normal.",
        "The first step weights by the inverse of the sum of Z'MM'Z, where M maps level errors to "
        "the stacked rows. Under `system` that includes the blocks between the two equations.",
        "An orthogonal deviation is dated t + 1, as in `xtabond2`, so lag 2 means the same under "
        "both transformations. `xtdpdgmm` calls it lag 1.",
        "An exogenous regressor is one instrument across both equations. Under `system`, time "
        "effects and the constant instrument the level equation only.",
        "`hansen` is the second step's criterion whatever `steps` is, and its degrees of freedom "
        "come from ranks. `ar1` and `ar2` always use first-differenced residuals.",
        "`start` and `end` bound the complete rows, before they are transformed. Instruments "
        "reach further back.",
        "Elimination keeps the rows of the full model. An exogenous term takes its instrument with "
        "it, and lagged instruments go with their variable's last term.",
    ],
    references=[
        "Arellano and Bond (1991), Some tests of specification for panel data, Review of Economic "
        "Studies 58.",
        "Arellano and Bover (1995), Another look at the instrumental variable estimation of "
        "error-components models, Journal of Econometrics 68.",
        "Blundell and Bond (1998), Initial conditions and moment restrictions in dynamic panel "
        "data models, Journal of Econometrics 87.",
        "Windmeijer (2005), A finite sample correction for the variance of linear efficient "
        "two-step GMM estimators, Journal of Econometrics 126.",
    ],
)
