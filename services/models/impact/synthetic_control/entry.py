"""The catalogue entry of `impact.synthetic_control`."""

from typing import Any

from schemas.catalogue import TableInfo
from schemas.figures import Bars, Lines, Markers
from services.models.core.contract import vocabulary
from services.models.core.contract.entry import Model
from services.models.impact import entries
from services.models.impact.synthetic_control.report import REPORT
from services.models.impact.synthetic_control.spec import SyntheticControlSpec


def _example() -> dict[str, Any]:
    spec = {"entity": "district", "time": "year", "y": "employment"}
    districts = entries.simulated_districts([2018] + [2030] * 19)
    return {"data": {"main": districts}, "spec": spec | {"treated": 1, "treatment_start": 2018}}


_FIT = {
    "rmspe_pre": "The root mean squared gap before the treatment.",
    "rmspe_post": "The same from its start.",
    "rmspe_ratio": "The second over the first; null after an exact fit.",
    "rank": "The ratio's place among all entities, 1 the largest. Ties share the worse rank.",
}
_START = [Markers(table="treatment", x="time", label="Start of the treatment")]

MODEL = Model(
    name="impact.synthetic_control",
    title="Synthetic control",
    description="What one treated entity would have done without its treatment, from a weighted "
    "mean of others that tracked it before. Each of those donors is then fitted in the same way, "
    "as a placebo, to show how unusual the gap is.",
    spec=SyntheticControlSpec,
    example=_example,
    report=REPORT,
    roles={"main": entries.PANEL},
    summary={
        "n_obs": "The rows used.",
        "n_donors": "The donors, J.",
        **_FIT,
        "p_value": "The treated entity's rank over J + 1.",
        "mean_gap": "Its mean gap from the treatment's start.",
    }
    | vocabulary.SAMPLE_DATES,
    tables={
        "weights": TableInfo(
            title="Weights of the donors",
            keys={"entity": "A donor."},
            columns={"weight": "At least 0; they sum to 1."},
        ),
        "gaps": TableInfo(
            title="Observed and synthetic",
            keys={"time": "The period."},
            columns={
                "observed": "The treated entity's y.",
                "synthetic": "The weighted mean of the donors'.",
                "gap": "`observed` less `synthetic`.",
            },
        ),
        "placebos": TableInfo(
            title="Placebos", keys={"entity": "The treated entity, then each donor."}, columns=_FIT
        ),
        "treatment": TableInfo(
            title="Start of the treatment",
            keys={"entity": "The treated entity."},
            columns={"time": "Its first treated period, as the data write it."},
        ),
    },
    figures=[
        Lines(
            title="Observed and synthetic",
            table="gaps",
            x="time",
            y=["observed", "synthetic"],
            markers=_START,
        ),
        Lines(title="Gap", table="gaps", x="time", y=["gap"], baseline=0, markers=_START),
        Bars(title="Placebos", table="placebos", x="entity", y=["rmspe_ratio"]),
    ],
    warnings=vocabulary.warnings(
        "bound_outside_data",
        "rows_dropped",
        "entities_dropped",
        weights_not_unique="Other weights may fit the earlier periods as well.",
    ),
    conventions=[
        "The weights minimize the squared gaps in y, unscaled, over all earlier periods. There are "
        "no other predictors.",
        "A placebo is fitted from the other donors, without the treated entity. None is left out "
        "for fitting badly.",
    ],
    references=[
        "Abadie, Diamond and Hainmueller (2010), Synthetic control methods for comparative case "
        "studies, Journal of the American Statistical Association 105."
    ],
)
