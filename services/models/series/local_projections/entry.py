"""The catalogue entry of `series.local_projections`."""

from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.series import entries
from services.models.series import equation_reports as shared
from services.models.series.local_projections.report import REPORT
from services.models.series.local_projections.spec import LocalProjectionsSpec

_IRF = vocabulary.extend(
    vocabulary.IRF,
    columns={"std_error": "Newey and West's.", "n_obs": "The rows of this horizon's regression."},
)

MODEL = Model(
    name="series.local_projections",
    title="Local projections",
    description="Impulse responses from a separate regression at each horizon, with Newey-West "
    "bands. They need no correct model of the dynamics, and are noisier than a VAR's.",
    spec=LocalProjectionsSpec,
    example=lambda: entries.example(
        variables=["rate", "100*diff(log(income))"],
        shock="rate",
        x=["100*diff(log(income))"],
        lags=2,
    ),
    roles={"main": entries.SERIES},
    summary=shared.SUMMARY | {"n_obs": "The rows fitted at horizon 0."},
    tables={
        "irf": _IRF,
        "cumulative_irf": _IRF.model_copy(update={"title": "Cumulative responses"}),
    },
    report=REPORT,
    figures=[
        vocabulary.IRF_PLOT,
        vocabulary.IRF_PLOT.model_copy(
            update={"title": "Cumulative responses", "table": "cumulative_irf"}
        ),
    ],
    warnings=vocabulary.warnings(
        "rows_dropped", "bound_outside_data", "ragged_edge", "perfect_fit", **shared.FEW
    ),
    conventions=[
        entries.SAMPLE,
        "Responses are per unit of the shock, and are causal only if it is as good as random given "
        "the controls. Each horizon uses every row up to `end`. Bands are normal and pointwise, "
        "with no correction for degrees of freedom.",
    ],
    references=[
        "Jordà (2005), Estimation and inference of impulse responses by local projections, "
        "American Economic Review 95.",
    ],
)
